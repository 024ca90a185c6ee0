"""Fetches a job's documents, or says why there is none."""

from app.api.problems import Refusal
from app.jobs.documents import Role
from app.jobs.job import ENDED, Job
from app.jobs.store import JobStore, UnknownJob


def stored_request(store: JobStore, job_id: str) -> str:
    return _document(store, job_id, "request")


def stored_schedule(store: JobStore, job_id: str, *, partial: bool = False) -> str:
    job = store.get(job_id)
    if job.kind != "schedule":
        raise Refusal(409, f"This job compares modes and has no schedule: see /jobs/{job_id}/comparison.")
    if job.status != "succeeded" and not (partial and job.summary):
        hint = " `?partial=true` gives the best plan so far." if job.summary else ""
        raise Refusal(409, _no_result(job, "schedule") + hint)
    return _document(store, job_id, "schedule")


def schedule_to_replan(store: JobStore, job_id: str) -> str:
    job = store.get(job_id)
    if job.kind == "schedule" and job.status != "succeeded":
        hint = "" if job.status in ENDED else " Wait for it, or stop it once it has a plan."
        raise Refusal(409, f"Only a job that has succeeded can be re-planned; its status is `{job.status}`.{hint}")
    return stored_schedule(store, job_id)


def stored_comparison(store: JobStore, job_id: str) -> str:
    job = store.get(job_id)
    if job.kind != "compare":
        raise Refusal(409, f"This job is no comparison: see /jobs/{job_id}/schedule.")
    if job.status != "succeeded":
        raise Refusal(409, _no_result(job, "comparison"))
    return _document(store, job_id, "comparison")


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
