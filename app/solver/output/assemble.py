"""The schedule document of a solution."""

from app.model.base import CRANE_NAMES
from app.model.schedule import CranePlans, Schedule
from app.solver.encode import Encoded
from app.solver.output.legs import new_legs
from app.solver.output.paths import draw_path
from app.solver.output.reports import crane_plan, final_positions, rehandles, task_reports
from app.solver.output.timetable import timetable
from app.solver.solution import Solution


def assemble(encoded: Encoded, solution: Solution, *, algorithm: str, bound: int, optimal: bool) -> Schedule:
    """`bound` is in milliseconds."""
    data, history = encoded.data, encoded.data.history
    visits, plans = timetable(encoded, solution), {}
    for crane, name in enumerate(CRANE_NAMES):
        legs = [*(history[name].kept if history else []), *new_legs(encoded, solution, crane, visits[crane])]
        plans[name] = crane_plan(data, name, legs, draw_path(data, name, visits[crane], visits[1 - crane]))
    cranes = CranePlans(sea=plans["sea"], land=plans["land"])
    tasks = list(task_reports(data, cranes))
    weights = {task.id: task.priority for task in data.request.tasks}
    makespan = solution.rank.makespan
    return Schedule(
        mode=data.request.mode,
        algorithm=algorithm,
        makespan_s=makespan / 1000,
        lower_bound_s=bound / 1000,
        gap=round(makespan / bound - 1, 6) if bound else 0,
        optimal=optimal,
        total_delay_s=round(cranes.sea.delay_s + cranes.land.delay_s, 3),
        total_lateness_s=round(sum(report.lateness_s for report in tasks), 3),
        weighted_lateness_s=round(sum(report.lateness_s * weights[report.task_id] for report in tasks), 3),
        handovers=sum(leg.leg == 2 for plan in plans.values() for leg in plan.sequence),
        replanned_at_s=history.now_s if history else None,
        cranes=cranes,
        tasks=tasks,
        rehandles=list(rehandles(cranes)),
        final_positions=final_positions(cranes),
        unscheduled=list(data.unscheduled),
        warnings=list(data.warnings),
    )
