"""Which mode and which layout suit a task list."""

from collections.abc import Callable

from app.check import UnsafePlan, check
from app.model.comparison import Comparison, ComparisonRequest, ComparisonRow
from app.model.faults import InvalidRequest
from app.model.limits import Limits
from app.model.request import Request
from app.model.schedule import Schedule
from app.model.variants import reaches_of, short_reach
from app.planning import solve
from app.solver.list_order import NoPlan
from app.solver.search import StopCallback

_DEFAULT_LIMITS = Limits()
_FIGURES = ComparisonRow.model_fields.keys() & Schedule.model_fields.keys() - {"mode", "unscheduled"}


def compare(
    comparison_request: ComparisonRequest,
    *,
    should_stop: StopCallback | None = None,
    threads: int | None = None,
    on_plan: Callable[[int, Schedule], None] | None = None,
    limits: Limits | None = _DEFAULT_LIMITS,
) -> Comparison:
    """Plan each layout in turn. When `should_stop()` turns true, the rows that have a plan by then keep it.

    `on_plan(index, schedule)` is given the plan behind each row that has one. `limits` are as for `solve`.
    Raises `UnsafePlan` if the checker refuses a plan.
    """
    rows: list[ComparisonRow] = []
    standings: dict[int, tuple[float, ...]] = {}
    relay_plans: dict[tuple[tuple[int, int], int | None], Schedule] = {}
    stopped = should_stop or (lambda: False)
    for request in comparison_request.layouts():
        handshake, lanes = request.block.handshake, comparison_request.lanes_variant(request)
        row = ComparisonRow(
            mode=request.mode, handshake_bays=handshake, reach_bays=reaches_of(request), lanes_variant=lanes
        )
        if standings and stopped():
            outcome: Schedule | str = "The comparison was stopped before this layout's turn."
        else:
            outcome = _plan_or_reason(request, should_stop, threads, limits)
        if isinstance(outcome, str):
            rows.append(row.model_copy(update={"reason": outcome}))
            continue
        notes = ["The search was stopped early."] if stopped() else []
        if request.mode == "relay":
            relay_plans[handshake, lanes] = outcome
        elif as_mixed := _as_mixed(relay_plans.get((handshake, lanes)), request, outcome):
            outcome = as_mixed
            notes.append(
                "This is the relay plan, which is legal in mixed mode too; the mixed search found none as good."
            )
        standings[len(rows)] = _standing(outcome)
        if on_plan:
            on_plan(len(rows), outcome)
        rows.append(_with_figures(row, outcome, notes))
    recommended = min(standings, key=standings.__getitem__, default=None)
    return Comparison(name=comparison_request.name, rows=rows, recommended=recommended)


def _plan_or_reason(
    request: Request, should_stop: StopCallback | None, threads: int | None, limits: Limits | None
) -> Schedule | str:
    try:
        return short_reach(request) or solve(request, should_stop=should_stop, threads=threads, limits=limits)
    except NoPlan as failure:
        return str(failure)
    except InvalidRequest as refusal:
        first, *others = refusal.faults
        task = f"Task {first.task_id}: " if first.task_id else ""
        return task + first.detail + (f" (And {len(others)} more.)" if others else "")


def _standing(schedule: Schedule) -> tuple[float, ...]:
    """Lower is better. With a crane down, a layout that ends sooner may just have left more undone."""
    return len(schedule.unscheduled), schedule.weighted_lateness_s or 0, schedule.makespan_s, schedule.total_delay_s


def _as_mixed(relay: Schedule | None, request: Request, mixed: Schedule) -> Schedule | None:
    """The relay plan as an answer to the mixed request, for which only the mixed search's proofs hold.

    None if it is no better, or leaves out other tasks: its reasons would not hold in mixed mode.
    """
    if relay is None or _standing(relay) >= _standing(mixed):
        return None
    if relay.unscheduled and {each.task_id for each in relay.unscheduled} != {
        each.task_id for each in mixed.unscheduled
    }:
        return None
    bound_s = mixed.lower_bound_s
    has_least_lateness = (relay.weighted_lateness_s or 0) <= (mixed.lateness_lower_bound_s or 0)
    proofs = {
        "lateness_lower_bound_s": mixed.lateness_lower_bound_s,
        "lower_bound_s": bound_s,
        "gap": round(relay.makespan_s / bound_s - 1, 6) if bound_s else mixed.gap,
        "optimal": mixed.optimal or (has_least_lateness and relay.makespan_s == bound_s),
    }
    schedule = relay.model_copy(
        update={"mode": "mixed", "unscheduled": relay.unscheduled and mixed.unscheduled, **proofs}
    )
    if violations := check(request, schedule, None):
        raise UnsafePlan(violations)
    return schedule


def _with_figures(row: ComparisonRow, schedule: Schedule, notes: list[str]) -> ComparisonRow:
    if undone := len(schedule.unscheduled):
        notes = [*notes, f"Tasks left undone: {undone}."]
    figures = {name: getattr(schedule, name) for name in _FIGURES}
    return row.model_copy(update=figures | {"unscheduled": undone, "note": " ".join(notes) or None})
