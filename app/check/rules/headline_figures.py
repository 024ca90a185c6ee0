"""The makespan, its bound and gap, and the count of handovers are reported truly."""

from collections.abc import Iterator

from app.check import tolerance, wording
from app.check.figures import Figures
from app.check.plan import Plan
from app.check.violation import Violation


def violations(plan: Plan) -> Iterator[Violation]:
    schedule, figures = plan.schedule, Figures(plan.schedule, "")
    makespan_s = max((carries[-1].drop.operation.end_s for carries in plan.carries.values() if carries), default=0)
    yield from figures.compare("makespan_s", makespan_s)

    bound_s = schedule.lower_bound_s
    if bound_s is not None and bound_s > schedule.makespan_s + tolerance.TIME_S:
        detail = f"The lower bound, {wording.seconds(bound_s)}, exceeds the makespan"
        yield figures.violation("lower_bound_s", f"{detail}, {wording.seconds(schedule.makespan_s)}.")
    elif bound_s is not None and bound_s > tolerance.TIME_S:
        yield from figures.compare("gap", schedule.makespan_s / bound_s - 1, tolerance.GAP)
    elif bound_s is None and schedule.gap is not None:
        yield figures.violation("gap", "There is a gap, but no lower bound to measure it from.")

    # A box that was put down for a crane that never fetches it may be counted or not.
    completed = sum(len(journey.carries) == 2 for journey in plan.journeys.values())
    if not completed <= (schedule.handovers or 0) <= completed + len(plan.half_done):
        yield from figures.compare("handovers", completed, slack=0)
    if plan.history:
        yield from figures.compare("replanned_at_s", plan.history.now_s)
