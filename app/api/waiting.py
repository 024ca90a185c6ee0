"""`?wait=`: one query watches the jobs of all waiting callers, who hold neither a thread nor a connection."""

import asyncio
import time
from collections.abc import Awaitable, Callable
from contextlib import suppress

from app.jobs.database import UNAVAILABLE

_LOOK_EVERY_S = 0.025
# A short job is likely to be part of a control loop, in which every hundredth of a second counts.
_AT_FIRST_EVERY_S, _AT_FIRST_FOR_S = 0.008, 1.5


class JobWatcher:
    """Holds callers until their jobs end. `still_open` tells which of some jobs have not."""

    def __init__(self, still_open: Callable[[set[str]], Awaitable[set[str]]]) -> None:
        self._still_open = still_open
        self._waiting: dict[asyncio.Event, str] = {}
        self._last_arrival = 0.0
        self._task: asyncio.Task[None] | None = None
        self._closing = False

    async def wait(self, job_id: str, seconds: float) -> None:
        """Returns when the job has ended or is gone, when the time is up, or when the server shuts down."""
        ended = asyncio.Event()
        self._waiting[ended], self._last_arrival = job_id, time.monotonic()
        if self._task is None or self._task.done():
            self._task = asyncio.create_task(self._watch())
        try:
            with suppress(TimeoutError):
                await asyncio.wait_for(ended.wait(), seconds)
        finally:
            del self._waiting[ended]

    def close(self) -> None:
        """Lets every caller go, now and from now on."""
        self._closing = True

    async def _watch(self) -> None:
        while waiting := dict(self._waiting):
            with suppress(*UNAVAILABLE):  # it may be back before the callers' time is up
                job_ids = set(waiting.values())
                still_open = set() if self._closing else await self._still_open(job_ids)
                for ended, job_id in waiting.items():
                    if job_id not in still_open:
                        ended.set()
            is_early = time.monotonic() - self._last_arrival < _AT_FIRST_FOR_S
            await asyncio.sleep(_AT_FIRST_EVERY_S if is_early else _LOOK_EVERY_S)
