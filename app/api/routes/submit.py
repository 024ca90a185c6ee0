"""Routes that make a job."""

from contextlib import suppress
from functools import partial
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from pydantic import Field

from app.api import examples
from app.api.openapi import BODY_PROBLEMS, TASK_LISTS, problems, request_body
from app.api.parameters import WAIT_MEANING, IdempotencyKey, JobId, Row, Wait
from app.api.preparing import are_same_changes, prepare_comparison, prepare_replan, prepare_schedule
from app.api.service import CurrentService, Service
from app.api.stored import documents_to_replan
from app.api.uploads import json_body, task_list_body
from app.jobs.database import UNAVAILABLE
from app.jobs.job import Job
from app.jobs.store import KeyReused, UnknownJob
from app.model.base import Document, Mode
from app.model.changes import Changes
from app.model.comparison import ComparisonRequest
from app.model.request import Request as SchedulingRequest

_LOCATION = {"Location": {"description": "The job's address.", "required": True, "schema": {"type": "string"}}}
ACCEPTED = {"description": "The job is on disk and will be finished.", "headers": _LOCATION}
router = APIRouter(tags=["Make a job"], responses={202: ACCEPTED, **problems(*BODY_PROBLEMS, 429)})


class FileOptions(Document):
    """The query of a route that makes a job from files."""

    wait: float = Field(0, ge=0, allow_inf_nan=False, description=WAIT_MEANING)
    encoding: str | None = Field(None, max_length=40)
    """The text encoding of CSV files, such as `cp1252`, where it cannot be told from the file."""


class Options(FileOptions):
    """The query of a route that takes a task list."""

    time_limit_s: float | None = Field(None, gt=0, allow_inf_nan=False)
    """Replaces `solver.time_limit_s`, in seconds."""


class ScheduleOptions(Options):
    """The query of `POST /schedule`."""

    mode: Mode | None = None
    """Replaces the request's `mode`."""


@router.post("/schedule", status_code=202, openapi_extra=request_body(SchedulingRequest, examples.REQUEST, TASK_LISTS))
async def post_task_list(
    request: Request,
    response: Response,
    service: CurrentService,
    options: Annotated[ScheduleOptions, Query()],
    key: IdempotencyKey = None,
) -> Job:
    """Queues a search for the best schedule. The task list is JSON, CSV or XLSX."""
    limits = service.settings.limits
    uploads = await task_list_body(request)
    work = partial(prepare_schedule, uploads, limits, **options.model_dump(exclude={"wait"}))
    job = await service.write(service.store.submit, await service.pool.run(work, size=uploads.size), key)
    return await accepted(service, job, options.wait, response)


@router.post(
    "/jobs/{id}/replan",
    status_code=202,
    responses=problems(404, 409),
    openapi_extra=request_body(Changes, examples.CHANGES),
)
async def replan_job(
    job_id: JobId,
    request: Request,
    response: Response,
    service: CurrentService,
    key: IdempotencyKey = None,
    wait: Wait = 0,
    row: Row = None,
) -> Job:
    """Queues a new job that carries on from this job's schedule, given the present time and what has changed."""
    changes = await json_body(request)
    if not key or not (job := await _repeated_replan(service, job_id, row, changes, key)):
        documents = await documents_to_replan(service, job_id, row)
        work = partial(prepare_replan, job_id, row, *documents, changes, service.settings.limits)
        submission = await service.pool.run(work, size=sum(len(part or "") for part in (*documents, changes)))
        job = await service.write(service.store.submit, submission, key)
    return await accepted(service, job, wait, response)


@router.post(
    "/compare", status_code=202, openapi_extra=request_body(ComparisonRequest, examples.COMPARISON, TASK_LISTS)
)
async def post_comparison(
    request: Request,
    response: Response,
    service: CurrentService,
    options: Annotated[Options, Query()],
    key: IdempotencyKey = None,
) -> Job:
    """Queues a job that plans one task list in both modes, and in any `variants` of the layout."""
    limits = service.settings.limits
    uploads = await task_list_body(request)
    work = partial(prepare_comparison, uploads, limits, **options.model_dump(exclude={"wait"}))
    # Validating may mean trying every layout, which makes it several times the work.
    job = await service.write(service.store.submit, await service.pool.run(work, size=10 * uploads.size), key)
    return await accepted(service, job, options.wait, response)


async def _repeated_replan(service: Service, parent_id: str, row: int | None, changes: bytes, key: str) -> Job | None:
    """The job that this very call has made before. Finding it needs no parent, which may be deleted by now."""
    if (job := await service.read(service.store.made_with, key)) is None or job.parent_id != parent_id:
        return None
    stored = await service.read(service.store.document, job.id, "changes")
    if stored is not None:
        work = partial(are_same_changes, stored, row, changes, service.settings.limits)
        if await service.pool.run(work, size=len(stored) + len(changes)):
            return job
    try:
        await service.read(service.store.get, parent_id)
    except UnknownJob:
        if stored:
            raise KeyReused from None
        return job  # release 0.1.0 did not store the changes, so the key and the parent must do
    return None  # other words may still ask for the same, which the new request's fingerprint will show


async def accepted(service: Service, job: Job, wait_s: float, response: Response) -> Job:
    """The answer for a job that has just been made."""
    response.headers["Location"] = f"{service.settings.root_path}/jobs/{job.id}"
    with suppress(UnknownJob, *UNAVAILABLE):  # the job was made, and an error would have the caller make another
        job = await service.wait_for(job, wait_s)
    return job
