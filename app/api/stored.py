"""Fetches a job's documents, or says why there is none."""

from app.api.problems import Refusal
from app.jobs.documents import Role, row_role
from app.jobs.job import ENDED, Job
from app.jobs.store import JobStore, UnknownJob
from app.model.comparison import Comparison, ComparisonRequest, ComparisonRow


def stored_request(store: JobStore, job_id: str, *, row: int | None = None) -> str:
    request = _document(store, job_id, "request")
    if row is None:
        return request
    layout = _compared_row(store, job_id, row)
    reaches = layout.reach_bays if layout.mode == "mixed" else (None, None)
    compared = ComparisonRequest.model_validate_json(request)
    return compared.layout(layout.mode, layout.handshake_bays, reaches).model_dump_json()


def stored_schedule(store: JobStore, job_id: str, *, partial: bool = False, row: int | None = None) -> str:
    if row is not None:
        reason = _compared_row(store, job_id, row).reason or "An older release made it, and kept only the figures."
        if (schedule := store.document(job_id, row_role(row))) is None:
            raise Refusal(409, f"Row {row} of this comparison has no plan. {reason}")
        return schedule
    job = store.get(job_id)
    if job.kind != "schedule":
        raise Refusal(409, f"This job has a schedule for each layout: see /jobs/{job_id}/comparison, or add `?row=`.")
    if job.status != "succeeded" and not (partial and job.summary):
        hint = " `?partial=true` gives the best plan so far." if job.summary else ""
        raise Refusal(409, _no_result(job, "schedule") + hint)
    return _document(store, job_id, "schedule")


def schedule_to_replan(store: JobStore, job_id: str, *, row: int | None = None) -> str:
    job = store.get(job_id)
    if job.kind == "schedule" and job.status != "succeeded":
        hint = "" if job.status in ENDED else " Wait for it, or stop it once it has a plan."
        raise Refusal(409, f"Only a job that has succeeded can be re-planned; its status is `{job.status}`.{hint}")
    return stored_schedule(store, job_id, row=row)


def stored_comparison(store: JobStore, job_id: str) -> str:
    job = store.get(job_id)
    if job.kind != "compare":
        raise Refusal(409, f"This job is no comparison: see /jobs/{job_id}/schedule.")
    if job.status != "succeeded":
        raise Refusal(409, _no_result(job, "comparison"))
    # Read and written again, which gives a verdict to one that an older release stored.
    return Comparison.model_validate_json(_document(store, job_id, "comparison")).model_dump_json()


def _compared_row(store: JobStore, job_id: str, row: int) -> ComparisonRow:
    rows = Comparison.model_validate_json(stored_comparison(store, job_id)).rows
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
