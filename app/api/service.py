"""What the routes of one API process share."""

from dataclasses import dataclass
from typing import Annotated, Self

from fastapi import Depends, Request

from app.api.helpers import Helpers
from app.api.waiting import JobWatcher
from app.jobs.database import Database
from app.jobs.store import JobStore
from app.settings import Settings


@dataclass(frozen=True)
class Service:
    settings: Settings
    store: JobStore
    watcher: JobWatcher
    helpers: Helpers

    @classmethod
    def on(cls, database: Database, settings: Settings) -> Self:
        store = JobStore(database, settings.max_queued_jobs)
        return cls(settings, store, JobWatcher(store), Helpers(settings.helper_processes))


async def _service_of(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


CurrentService = Annotated[Service, Depends(_service_of)]
