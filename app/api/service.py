"""What the routes of one API process share."""

import asyncio
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Annotated, TypeVar, TypeVarTuple

import sqlalchemy as sa
from fastapi import Depends, Request

from app.api.process_pool import ProcessPool
from app.api.waiting import JobWatcher
from app.jobs.database import Database, commit_deadline
from app.jobs.job import ENDED, Job
from app.jobs.store import JobStore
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
        self.watcher = JobWatcher(lambda job_ids: self.read(self.store.still_open, job_ids))
        self.pool = ProcessPool(settings.helper_processes)
        self._readers, self._writers = ThreadPoolExecutor(_READERS), ThreadPoolExecutor(_WRITERS)

    async def read(self, query: Callable[[*Arguments], T], *arguments: *Arguments) -> T:
        """Runs a query on a thread."""
        return await self._call(self._readers, lambda: query(*arguments))

    async def write(self, change: Callable[[*Arguments], T], *arguments: *Arguments) -> T:
        """On threads of their own: writes that wait for a lock must not use up those that answer polls."""
        return await self._call(self._writers, lambda: change(*arguments))

    async def wait_for(self, job: Job, seconds: float) -> Job:
        """The job once it has ended, or as it is after so many seconds."""
        if seconds == 0 or job.status in ENDED:
            return job
        await self.watcher.wait(job.id, min(seconds, self.settings.max_wait_s))
        return await self.read(self.store.get, job.id)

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
