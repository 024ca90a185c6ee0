"""What each kind of job computes. Only workers import this, since it loads the solver."""

import logging
from collections.abc import Callable
from contextlib import suppress

from pydantic import ValidationError

from app import planning
from app.compare import compare
from app.jobs.attempt import Findings, is_fallback
from app.jobs.blocks.states import UnknownBlock
from app.jobs.blocks.store import BlockStore
from app.jobs.documents import NewerFormat
from app.jobs.job import JobError, Role, Summary, row_role
from app.jobs.running_job import RunningJob, SearchFailed
from app.jobs.studies import StudyInput
from app.live import make_plan
from app.model.comparison import ComparisonRequest
from app.model.history import History
from app.model.progress import Progress
from app.model.request import Request
from app.model.schedule import Schedule
from app.model.wording import shown
from app.settings import Settings

log = logging.getLogger(__name__)
_FIGURES = Progress.model_fields.keys() & Schedule.model_fields.keys()


def search(job: RunningJob, settings: Settings, blocks: BlockStore) -> Findings:
    """Runs the job's search to its end."""
    if job.claim.kind == "block_plan":
        return _block_plan(job, settings, blocks)
    if job.claim.kind == "replay" or job.claim.kind == "simulation":
        return _study(job, StudyInput.stored(job.claim.kind, job.document), settings)
    try:
        return (_compare if job.claim.kind == "compare" else _schedule)(job, settings)
    except planning.NoPlan as error:
        raise SearchFailed(JobError(code="no_plan", detail=str(error))) from error


def _block_plan(job: RunningJob, settings: Settings, blocks: BlockStore) -> Findings:
    name, job_id, schedule = str(job.claim.name), job.attempt.job_id, None
    with suppress(UnknownBlock):  # it was closed
        step, asked = job.patiently(lambda: blocks.plan_request(name, job_id))
        plan, schedule = (
            make_plan(asked, threads=settings.threads, should_stop=job.should_stop) if asked else (None, None)
        )
        if plan and plan.failure:
            log.warning("no plan for a block", extra={"job_id": job_id, "block": name, "cause": plan.failure})
        job.patiently(lambda: blocks.take_plan(name, job_id, step, plan, schedule))
    return Findings(is_fallback=schedule is not None and is_fallback(schedule))


def _study(job: RunningJob, study: StudyInput, settings: Settings) -> Findings:
    job.on_share_done(0)
    report = study.run(settings.limits, job.on_share_done, job.should_stop)
    return Findings(documents={"report": report.model_dump_json()}, share_done=None if report.stopped else 1)


def _compare(job: RunningJob, settings: Settings) -> Findings:
    request = ComparisonRequest.model_validate_json(job.document("request"))
    documents: dict[Role, str] = {}
    fallbacks: list[bool] = []
    layouts = sum(1 for _ in request.layouts())

    def keep(row: int, schedule: Schedule) -> None:
        documents[row_role(row)] = schedule.model_dump_json()
        fallbacks.append(is_fallback(schedule))
        job.on_share_done((row + 1) / layouts)

    comparison = compare(request, should_stop=job.should_stop, threads=settings.threads, on_plan=keep, limits=None)
    documents["comparison"] = comparison.model_copy(update={"plans_kept": True}).model_dump_json()
    return Findings(documents=documents, share_done=1, is_fallback=any(fallbacks))


def _schedule(job: RunningJob, settings: Settings) -> Findings:
    request = Request.model_validate_json(job.document("request"))
    history = History.model_validate_json(stored) if (stored := job.find_document("history")) else None
    previous, warnings = _previous_schedule(job, request.previous_job_id)
    earlier = Schedule.model_validate_json(job.document("schedule")) if job.claim.stored else None

    def with_warnings(schedule: Schedule) -> Schedule:
        return schedule.model_copy(update={"warnings": [*warnings, *schedule.warnings]})

    def on_progress(progress: Progress, best: Callable[[], Schedule]) -> None:
        job.on_progress(progress, lambda: with_warnings(best()))

    schedule = planning.solve(
        request,
        history=history,
        previous=earlier or previous,
        on_progress=on_progress,
        should_stop=job.should_stop,
        threads=settings.threads,
        limits=None,  # it was judged when it was sent
    )
    is_worse = job.is_worse_than_stored(Summary.of(schedule))
    schedule = earlier if earlier and is_worse else with_warnings(schedule)
    # The last report may be older than the search's last gain.
    final = schedule.model_dump(include=_FIGURES, exclude_none=True)
    return Findings.of(job.progress and job.progress.model_copy(update=final), schedule)


def _previous_schedule(job: RunningJob, job_id: str | None) -> tuple[Schedule | None, list[str]]:
    """The older plan, or else a warning."""
    if job_id is None:
        return None, []
    try:
        if stored := job.find_document("schedule", job_id):
            return Schedule.model_validate_json(stored), []
        reason = "is gone or has no schedule"
    except (NewerFormat, ValidationError):
        reason = "was planned by a newer release"
    return None, [f"The job {shown(job_id)} in `previous_job_id` {reason}, so the search started without it."]
