"""Routes that follow, list, stop and delete jobs."""

from typing import Annotated

from fastapi import APIRouter, Query, Request
from pydantic import Field

from app.api.openapi import problems
from app.api.parameters import JobId, Wait
from app.api.service import CurrentService
from app.jobs.job import Job, Kind, Status
from app.model.base import Document

router = APIRouter(tags=["Follow a job"])


class JobFilter(Document):
    """The query of `GET /jobs`."""

    status: Status | None = None
    """Only jobs in this state."""
    kind: Kind | None = None
    """Only jobs of this kind. Without it, the plans of live blocks are left out."""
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
async def list_jobs(request: Request, service: CurrentService, wanted: Annotated[JobFilter, Query()]) -> JobPage:
    """Lists jobs, newest first. Jobs that arrive meanwhile do not shift the later pages."""
    jobs, before = await service.read(service.store.page, wanted.status, wanted.before, wanted.limit, wanted.kind)
    query = request.url.include_query_params(before=before).query
    following = None if before is None else f"{service.settings.root_path}/jobs?{query}"
    return JobPage(jobs=jobs, next=following)


@router.get("/jobs/{id}", responses=problems(404))
async def get_job(job_id: JobId, service: CurrentService, wait: Wait = 0) -> Job:
    """The job's state, its progress and the key figures of its schedule."""
    return await service.wait_for(await service.read(service.store.get, job_id), wait)


@router.post("/jobs/{id}/stop", responses=problems(404))
async def stop_job(job_id: JobId, service: CurrentService, wait: Wait = 0) -> Job:
    """Ends the search. A job with a plan keeps it and succeeds; one without is cancelled; an ended one is left."""
    await service.write(service.store.stop, job_id)
    return await get_job(job_id, service, wait)


@router.delete("/jobs/{id}", status_code=204, responses=problems(404))
async def delete_job(job_id: JobId, service: CurrentService) -> None:
    """Stops the job and removes it with its request and result."""
    await service.write(service.store.delete, job_id)
