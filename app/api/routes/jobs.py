"""Routes that follow, list, stop and delete jobs."""

from functools import partial
from typing import Annotated

from fastapi import APIRouter, Query, Request
from pydantic import Field
from starlette.concurrency import run_in_threadpool

from app.api.openapi import problems
from app.api.parameters import JobId
from app.api.service import CurrentService
from app.jobs.job import ENDED, Job, Status
from app.model.base import Document

router = APIRouter(tags=["Follow a job"])
Wait = Annotated[
    float,
    Query(ge=0, allow_inf_nan=False, description="Hold the answer until the job ends, for at most this many seconds."),
]


class JobFilter(Document):
    status: Status | None = None
    """Only jobs in this state."""
    limit: int = Field(50, ge=1, le=500)
    """Jobs a page."""
    before: int | None = Field(None, ge=1, le=10**15)
    """Where the page begins; take it from `next`."""


class JobPage(Document):
    """Jobs, newest first."""

    jobs: list[Job]
    next: str | None
    """The address of the next page; null on the last."""


@router.get("/jobs")
def list_jobs(request: Request, service: CurrentService, wanted: Annotated[JobFilter, Query()]) -> JobPage:
    """Lists jobs, newest first. Jobs that arrive meanwhile do not shift the later pages."""
    jobs, before = service.store.page(wanted.status, wanted.before, wanted.limit)
    following = None if before is None else f"/jobs?{request.url.include_query_params(before=before).query}"
    return JobPage(jobs=jobs, next=following)


@router.get("/jobs/{id}", responses=problems(404))
async def get_job(job_id: JobId, service: CurrentService, wait: Wait = 0) -> Job:
    """The job's state, its progress and the key figures of its schedule."""
    job = await run_in_threadpool(service.store.get, job_id)
    if wait == 0 or job.status in ENDED:
        return job
    await service.watcher.wait(job_id, min(wait, service.settings.max_wait_s))
    return await run_in_threadpool(service.store.get, job_id)


@router.post("/jobs/{id}/stop", responses=problems(404))
async def stop_job(job_id: JobId, service: CurrentService, wait: Wait = 0) -> Job:
    """Ends the search. A job with a plan keeps it and succeeds; one without is cancelled; an ended one is left."""
    await service.write(partial(service.store.stop, job_id))
    return await get_job(job_id, service, wait)


@router.delete("/jobs/{id}", status_code=204, responses=problems(404))
async def delete_job(job_id: JobId, service: CurrentService) -> None:
    """Stops the job and removes it with its request and result."""
    await service.write(partial(service.store.delete, job_id))
