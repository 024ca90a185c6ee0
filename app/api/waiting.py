"""`?wait=`: one query watches what all callers wait for. They hold neither a thread nor a connection."""

import asyncio
import time
from collections.abc import Awaitable, Callable, Hashable
from contextlib import suppress
from typing import Generic, TypeVar

from app.jobs.database import UNAVAILABLE

_Awaited = TypeVar("_Awaited", bound=Hashable)
_LOOK_EVERY_S = 0.025
# A short job is likely to be part of a control loop, in which every hundredth of a second counts.
_AT_FIRST_EVERY_S, _AT_FIRST_FOR_S = 0.008, 1.5


class Watcher(Generic[_Awaited]):
    """Holds callers until what they wait for has happened. `still_open` tells for which of them it has not."""

    def __init__(self, still_open: Callable[[set[_Awaited]], Awaitable[set[_Awaited]]]) -> None:
        self._still_open = still_open
        self._waiting: dict[asyncio.Event, _Awaited] = {}
        self._last_arrival = 0.0
        self._task: asyncio.Task[None] | None = None
        self._closing = False

    async def wait(self, awaited: _Awaited, seconds: float, *, is_near: bool = True) -> None:
        """Returns when it has happened, when the time is up, or when the server shuts down.

        With `is_near` it may happen at once, so the watcher looks more often for a while.
        """
        ended = asyncio.Event()
        self._waiting[ended] = awaited
        if is_near:
            self._last_arrival = time.monotonic()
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
                wanted = set(waiting.values())
                still_open = set() if self._closing else await self._still_open(wanted)
                for ended, awaited in waiting.items():
                    if awaited not in still_open:
                        ended.set()
            is_early = time.monotonic() - self._last_arrival < _AT_FIRST_FOR_S
            await asyncio.sleep(_AT_FIRST_EVERY_S if is_early else _LOOK_EVERY_S)
