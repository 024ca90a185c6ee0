"""What each kind of job computes. Only workers import this, since it loads the solver."""

from app import planning
from app.compare import compare
from app.jobs.attempt import Claim, Findings
from app.jobs.documents import Role, row_role
from app.jobs.job import JobError
from app.jobs.reporter import Reporter
from app.jobs.runner import SearchFailed
from app.model.comparison import ComparisonRequest
from app.model.history import History
from app.model.request import Request
from app.model.schedule import Schedule
from app.solver.list_order import NoPlan


def search(claim: Claim, reporter: Reporter, threads: int | None) -> Findings:
    try:
        return (_compare if claim.kind == "compare" else _schedule)(claim, reporter, threads)
    except NoPlan as error:
        raise SearchFailed(JobError(code="no_plan", detail=str(error))) from error


def _compare(claim: Claim, reporter: Reporter, threads: int | None) -> Findings:
    request = ComparisonRequest.model_validate_json(claim.request)
    documents: dict[Role, str] = {}

    def keep(row: int, schedule: Schedule) -> None:
        documents[row_role(row)] = schedule.model_dump_json()

    comparison = compare(request, should_stop=reporter.stop_search.is_set, threads=threads, on_plan=keep, limits=None)
    documents["comparison"] = comparison.model_copy(update={"plans_kept": True}).model_dump_json()
    return Findings(documents=documents)


def _schedule(claim: Claim, reporter: Reporter, threads: int | None) -> Findings:
    schedule = planning.solve(
        Request.model_validate_json(claim.request),
        history=History.model_validate_json(claim.history) if claim.history else None,
        on_progress=reporter.on_progress,
        should_stop=reporter.stop_search.is_set,
        threads=threads,
        limits=None,  # it was judged when it was sent
    )
    # The last report may be older than the search's last gain.
    final = {
        "makespan_s": schedule.makespan_s,
        "weighted_lateness_s": schedule.weighted_lateness_s,
        "lower_bound_s": schedule.lower_bound_s,
    }
    known = {name: value for name, value in final.items() if value is not None}
    return Findings.of(reporter.progress and reporter.progress.model_copy(update=known), schedule)
