"""What the routes of one API process share."""

import asyncio
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Annotated, TypeVar, TypeVarTuple

import sqlalchemy as sa
from fastapi import Depends, Request

from app.api.process_pool import ProcessPool
from app.api.waiting import Watcher
from app.jobs.blocks.change import Receipt
from app.jobs.blocks.store import Awaited, BlockStore
from app.jobs.database import UNAVAILABLE, Database, commit_deadline
from app.jobs.job import ENDED, Job
from app.jobs.store import JobStore
from app.live.answer import Answer
from app.settings import Settings

T = TypeVar("T")
Arguments = TypeVarTuple("Arguments")
_READERS, _WRITERS = 40, 64
_BEFORE_COMMIT = 0.9  # of the timeout; the rest is for the commit itself


class Service:
    """The routes' way to the database, which answers or fails within `database_timeout_s`, and to the process pool."""

    def __init__(self, database: Database, settings: Settings) -> None:
        self.settings = settings
        self.store = JobStore(database, settings.max_queued_jobs)
        self.blocks = BlockStore(database, settings)
        self._job_watcher: Watcher[str] = Watcher(lambda job_ids: self.read(self.store.still_open, job_ids))
        self._block_watcher: Watcher[Awaited] = Watcher(lambda awaited: self.read(self.blocks.still_awaited, awaited))
        self.demonstrations: set[asyncio.Task[None]] = set()  # those that this process drives
        self.pool = ProcessPool(settings.helper_processes)
        self._readers, self._writers = ThreadPoolExecutor(_READERS), ThreadPoolExecutor(_WRITERS)

    async def read(self, query: Callable[[*Arguments], T], *arguments: *Arguments) -> T:
        """Runs a query on a thread."""
        return await self._call(self._readers, lambda: query(*arguments))

    async def write(self, change: Callable[[*Arguments], T], *arguments: *Arguments) -> T:
        """On threads of their own: writes that wait for a lock must not use up those that answer polls."""
        try:
            return await self._call(self._writers, lambda: change(*arguments))
        except sa.exc.TimeoutError:  # its thread may still be waiting, but `/ready` must know now
            self.store.database.has_refused_a_write = True
            raise

    async def wait_for(self, job: Job, seconds: float) -> Job:
        """The job once it has ended, or as it is after so many seconds."""
        if seconds == 0 or job.status in ENDED:
            return job
        await self._job_watcher.wait(job.id, min(seconds, self.settings.max_wait_s))
        return await self.read(self.store.get, job.id)

    async def answer_with_plan(self, name: str, receipt: Receipt, seconds: float) -> Answer:
        """The block's answer once the plan that a change calls for is in it, or as it is after so many seconds."""
        if seconds == 0 or not receipt.is_plan_due:
            return receipt.answer
        await self._block_watcher.wait(Awaited(name, step=receipt.step), min(seconds, self.settings.max_wait_s))
        with suppress(*UNAVAILABLE):  # the change is stored, and only its own answer says what was rejected
            return await self.write(self.blocks.answer_after_waiting, name, receipt)
        return receipt.answer

    async def wait_for_version(self, name: str, after_version: int | None, seconds: float) -> None:
        """Returns when the block has a newer version or is closed, or after so many seconds."""
        if after_version is not None and seconds:
            newer = Awaited(name, version=after_version)
            await self._block_watcher.wait(newer, min(seconds, self.settings.max_wait_s), is_near=False)

    def release_callers(self) -> None:
        """Ends every wait, now and from now on."""
        self._job_watcher.close()
        self._block_watcher.close()

    async def _call(self, threads: ThreadPoolExecutor, work: Callable[[], T]) -> T:
        """Waiting for a thread, a connection, a lock and an answer each has a timeout, but they must not add up."""
        timeout_s = self.settings.database_timeout_s
        deadline = time.monotonic() + _BEFORE_COMMIT * timeout_s

        def work_until_deadline() -> T:
            commit_deadline.set(deadline)
            return work()

        try:
            return await asyncio.wait_for(asyncio.wrap_future(threads.submit(work_until_deadline)), timeout_s)
        except TimeoutError:
            raise sa.exc.TimeoutError(f"no answer within {timeout_s:g} s") from None


async def _service_of(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


CurrentService = Annotated[Service, Depends(_service_of)]
