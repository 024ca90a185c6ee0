"""What the routes of one API process share."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Annotated, Self, TypeVar

from fastapi import Depends, Request

from app.api.helpers import Helpers
from app.api.waiting import JobWatcher
from app.jobs.database import Database
from app.jobs.store import JobStore
from app.settings import Settings

T = TypeVar("T")
_WRITERS = 64


@dataclass(frozen=True)
class Service:
    settings: Settings
    store: JobStore
    watcher: JobWatcher
    helpers: Helpers
    writers: ThreadPoolExecutor

    @classmethod
    def on(cls, database: Database, settings: Settings) -> Self:
        store = JobStore(database, settings.max_queued_jobs)
        return cls(settings, store, JobWatcher(store), Helpers(settings.helper_processes), ThreadPoolExecutor(_WRITERS))

    async def write(self, change: Callable[[], T]) -> T:
        """On threads of their own: writes that wait for a lock must not use up those that answer polls."""
        return await asyncio.wrap_future(self.writers.submit(change))


async def _service_of(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


CurrentService = Annotated[Service, Depends(_service_of)]
