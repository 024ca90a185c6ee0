"""`?wait=`: one query watches the jobs of all waiting callers, who hold neither a thread nor a connection."""

import asyncio
from contextlib import suppress

from starlette.concurrency import run_in_threadpool

from app.jobs.database import UNAVAILABLE
from app.jobs.store import JobStore

_LOOK_EVERY_S = 0.025


class JobWatcher:
    def __init__(self, store: JobStore) -> None:
        self._store = store
        self._waiting: dict[asyncio.Event, str] = {}
        self._task: asyncio.Task[None] | None = None
        self._closing = False

    async def wait(self, job_id: str, seconds: float) -> None:
        """Returns when the job has ended or is gone, when the time is up, or when the server shuts down."""
        ended = asyncio.Event()
        self._waiting[ended] = job_id
        if self._task is None or self._task.done():
            self._task = asyncio.create_task(self._watch())
        try:
            with suppress(TimeoutError):
                await asyncio.wait_for(ended.wait(), seconds)
        finally:
            del self._waiting[ended]

    def close(self) -> None:
        self._closing = True

    async def _watch(self) -> None:
        while waiting := dict(self._waiting):
            with suppress(*UNAVAILABLE):  # it may be back before the callers' time is up
                job_ids = set(waiting.values())
                still_open = set() if self._closing else await run_in_threadpool(self._store.still_open, job_ids)
                for ended, job_id in waiting.items():
                    if job_id not in still_open:
                        ended.set()
            await asyncio.sleep(_LOOK_EVERY_S)
