"""Routes that make a job."""

from functools import partial
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from pydantic import Field
from starlette.concurrency import run_in_threadpool

from app.api import examples
from app.api.openapi import BODY_PROBLEMS, problems, request_body
from app.api.parameters import IdempotencyKey, JobId, Row
from app.api.preparing import prepare_comparison, prepare_replan, prepare_schedule
from app.api.service import CurrentService, Service
from app.api.stored import schedule_to_replan, stored_request
from app.api.uploads import CSV, MULTIPART, XLSX, json_body, task_list_body
from app.jobs.job import Job
from app.jobs.submission import Submission
from app.model.base import Document, Mode
from app.model.changes import Changes
from app.model.comparison import ComparisonRequest
from app.model.request import Request as SchedulingRequest

_LOCATION = {"Location": {"description": "The job's address.", "required": True, "schema": {"type": "string"}}}
_ACCEPTED = {"description": "The job is on disk and will be finished.", "headers": _LOCATION}
router = APIRouter(tags=["Make a job"], responses={202: _ACCEPTED, **problems(*BODY_PROBLEMS, 429)})

_FILE = {"type": "string", "format": "binary"}
_PARTS = {
    "tasks": _FILE | {"description": "The task list as CSV or XLSX, or a whole request as JSON."},
    "inventory": _FILE | {"description": "Every box in the block, as CSV, XLSX or JSON."},
    "settings": {"type": "string", "description": "The rest of the request, as JSON."},
}
_TASK_LISTS = {
    CSV: {"schema": {"type": "string"}, "example": examples.TASKS_CSV},
    XLSX: {"schema": _FILE},
    MULTIPART: {"schema": {"type": "object", "properties": _PARTS, "required": ["tasks"]}},
}


class Options(Document):
    time_limit_s: float | None = Field(None, gt=0, allow_inf_nan=False)
    """Replaces `solver.time_limit_s`, in seconds."""
    encoding: str | None = Field(None, max_length=40)
    """The text encoding of CSV files, such as `cp1252`, where it cannot be told from the file."""


class ScheduleOptions(Options):
    mode: Mode | None = None
    """Replaces the request's `mode`."""


@router.post("/schedule", status_code=202, openapi_extra=request_body(SchedulingRequest, examples.REQUEST, _TASK_LISTS))
async def post_task_list(
    request: Request,
    response: Response,
    service: CurrentService,
    options: Annotated[ScheduleOptions, Query()],
    key: IdempotencyKey = None,
) -> Job:
    """Queues a search for the best schedule. The task list is JSON, CSV or XLSX."""
    limits = service.settings.limits
    uploads = await task_list_body(request, limits.max_body_bytes)
    work = partial(prepare_schedule, uploads, limits, **options.model_dump())
    return await _accept(service, await service.helpers.run(work, size=uploads.size), key, response)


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
    row: Row = None,
) -> Job:
    """Queues a new job that carries on from this job's schedule, given the present time and what has changed."""
    changes = await json_body(request)
    schedule = await run_in_threadpool(schedule_to_replan, service.store, job_id, row=row)
    history = await run_in_threadpool(service.store.document, job_id, "history")
    old_request = await run_in_threadpool(stored_request, service.store, job_id, row=row)
    work = partial(prepare_replan, job_id, old_request, schedule, history, changes, service.settings.limits)
    submission = await service.helpers.run(work, size=len(old_request) + len(schedule) + len(changes))
    return await _accept(service, submission, key, response)


@router.post(
    "/compare", status_code=202, openapi_extra=request_body(ComparisonRequest, examples.COMPARISON, _TASK_LISTS)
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
    uploads = await task_list_body(request, limits.max_body_bytes)
    work = partial(prepare_comparison, uploads, limits, **options.model_dump())
    # Validating may mean trying every layout, which makes it several times the work.
    return await _accept(service, await service.helpers.run(work, size=10 * uploads.size), key, response)


async def _accept(service: Service, submission: Submission, key: str | None, response: Response) -> Job:
    job = await service.write(partial(service.store.submit, submission, key))
    response.headers["Location"] = f"/jobs/{job.id}"
    return job
