"""Fetches a job's documents, or says why there is none."""

import json
from functools import partial
from typing import Any, get_args

from app.api.problems import Refusal
from app.api.rendering import render_layout
from app.api.service import Service
from app.jobs.job import ENDED, Job, Kind, Role, StudyKind, row_role
from app.jobs.store import JobStore, UnknownJob
from app.model.base import CRANE_NAMES, CraneName, Document
from app.model.comparison import Comparison, ComparisonRow
from app.model.history import History


class CraneCondition(Document):
    """What holds for a crane after a re-plan's changes and those of the re-plans before it."""

    available_s: float
    out_of_service: bool


class AskedChanges(Document):
    """How a re-plan differs from the job that it follows."""

    row: int | None = None
    """If that job is a comparison, the row whose plan was taken."""
    changes: dict[str, Any] | None = None
    """As they were sent. Null for a job of release 0.1.0."""
    cranes: dict[CraneName, CraneCondition]


async def stored_request(service: Service, job_id: str, row: int | None) -> str:
    """The request as JSON or, for a row of a comparison, that of its layout."""
    request = await service.read(_request, service.store, job_id)
    if row is None:
        return request
    layout = await service.read(_compared_row, service.store, job_id, row)
    return await service.pool.run(partial(render_layout, request, layout), size=len(request))


async def stored_schedule(service: Service, job_id: str, row: int | None, *, best_so_far: bool) -> str:
    """The schedule as JSON, or that of a row of a comparison."""
    return await service.read(_schedule, service.store, job_id, row, best_so_far)


async def documents_to_replan(service: Service, job_id: str, row: int | None) -> tuple[str, str, str | None]:
    """The request, the schedule and the history of a job that has succeeded."""
    job = await service.read(service.store.get, job_id)
    if job.kind == "schedule" and job.status != "succeeded":
        hint = "" if job.status in ENDED else " Wait for it, or stop it once it has a plan."
        raise Refusal(409, f"Only a job that has succeeded can be re-planned; its status is `{job.status}`.{hint}")
    schedule = await stored_schedule(service, job_id, row, best_so_far=False)
    history = await service.read(service.store.document, job_id, "history")
    request = await stored_request(service, job_id, row)  # last, so that it fails if the job is deleted meanwhile
    return request, schedule, history


def stored_changes(store: JobStore, job_id: str) -> AskedChanges:
    """What a re-plan was asked to change."""
    if store.get(job_id).parent_id is None:
        raise Refusal(409, "This job is no re-plan, so it has no changes.")
    history = History.model_validate_json(_document(store, job_id, "history"))
    cranes = {name: history[name].model_dump(include=set(CraneCondition.model_fields)) for name in CRANE_NAMES}
    return AskedChanges.model_validate(json.loads(store.document(job_id, "changes") or "{}") | {"cranes": cranes})


def stored_comparison(store: JobStore, job_id: str) -> str:
    """The comparison as JSON. It is read and written again, which gives a verdict to one of an older release."""
    return _comparison(store, job_id).model_dump_json()


def stored_report(store: JobStore, job_id: str) -> tuple[Kind, str]:
    """The kind of a replay or a simulation, and its report as JSON."""
    job = store.get(job_id)
    if job.kind not in get_args(StudyKind):
        raise Refusal(409, f"This job is no replay or simulation: {_where_to_look(job)}.")
    if job.status != "succeeded":
        raise Refusal(409, _no_result(job, "report"))
    return job.kind, _document(store, job_id, "report")


def _request(store: JobStore, job_id: str) -> str:
    if (request := store.document(job_id, "request")) is None:
        raise Refusal(409, f"This job was not made from a request: {_where_to_look(store.get(job_id))}.")
    return request


def _where_to_look(job: Job) -> str:
    if job.kind == "block_plan":
        return f"see /blocks/{job.name}/schedule"
    return f"see /jobs/{job.id}/" + {"schedule": "schedule", "compare": "comparison"}.get(job.kind, "report")


def _comparison(store: JobStore, job_id: str) -> Comparison:
    job = store.get(job_id)
    if job.kind != "compare":
        raise Refusal(409, f"This job is no comparison: {_where_to_look(job)}.")
    if job.status != "succeeded":
        raise Refusal(409, _no_result(job, "comparison"))
    return Comparison.model_validate_json(_document(store, job_id, "comparison"))


def _schedule(store: JobStore, job_id: str, row: int | None, best_so_far: bool) -> str:
    if row is not None:
        reason = _compared_row(store, job_id, row).reason or "An older release made it, and kept only the figures."
        if (schedule := store.document(job_id, row_role(row))) is None:
            raise Refusal(409, f"Row {row} of this comparison has no plan. {reason}")
        return schedule
    job = store.get(job_id)
    if job.kind == "compare":
        raise Refusal(409, f"This job has a schedule for each layout: {_where_to_look(job)}, or add `?row=`.")
    if job.kind != "schedule":
        raise Refusal(409, f"This job has no schedule: {_where_to_look(job)}.")
    if job.status != "succeeded" and not (best_so_far and job.summary):
        hint = " `?partial=true` gives the best plan so far." if job.summary else ""
        raise Refusal(409, _no_result(job, "schedule") + hint)
    return _document(store, job_id, "schedule")


def _compared_row(store: JobStore, job_id: str, row: int) -> ComparisonRow:
    rows = _comparison(store, job_id).rows
    if row >= len(rows):
        raise Refusal(404, f"This comparison has rows 0 to {len(rows) - 1}.")
    return rows[row]


def _no_result(job: Job, result: str) -> str:
    if job.status not in ENDED:
        return f"The job is {job.status} and has no {result} yet. /jobs/{job.id}?wait=30 answers when it ends."
    if job.error:
        return f"The job failed and has no {result}. {job.error.detail}"
    return f"The job was cancelled before it had a {result}."


def _document(store: JobStore, job_id: str, role: Role) -> str:
    if (content := store.document(job_id, role)) is None:
        raise UnknownJob
    return content
