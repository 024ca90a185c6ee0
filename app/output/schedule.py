"""The schedule document of a search's result."""

from collections.abc import Iterator

from app.model.base import CRANE_NAMES
from app.model.history import History
from app.model.places import gantry_bay, service_end
from app.model.request import Request
from app.model.schedule import CranePlans, ExpectedRehandles, Leg, PlannedBlock, Schedule
from app.model.slot_names import slot_namer
from app.model.wording import seconds_text, shown
from app.output import reports
from app.output.legs import new_legs
from app.output.paths import draw_path
from app.output.services import Services, name_freed_tasks, weighted_lateness_s
from app.output.waits import fill_releases, fill_waits
from app.problem.data import ProblemData
from app.problem.state import Kept
from app.solver.arrays import NONE
from app.solver.departures import expected_rehandles
from app.solver.encode import Encoded
from app.solver.putting_off import put_off
from app.solver.search import Result
from app.solver.timetable import Visit, timetable


def write_schedule(encoded: Encoded, result: Result, history: History | None = None) -> Schedule:
    """The schedule begins with what `history` keeps of the old plan."""
    data, request = encoded.data, encoded.data.request
    visits, sequences, paths, kept = timetable(encoded, result.solution), {}, {}, list[Leg]()
    put_off(encoded, visits)
    for crane, name in enumerate(CRANE_NAMES):
        past = history[name] if history else None
        kept += (own := [_copy(request, leg) for leg in past.kept] if past else [])
        sequences[name] = own + new_legs(encoded, result, crane, visits[crane], past)
        paths[name] = draw_path(encoded, name, visits[crane], visits[1 - crane], past.path if past else ())
    name_freed_tasks(sequences, kept)
    moments_s = (history.rack_services_s if history else {}) | _rack_moments_s(data, [*visits[0], *visits[1]])
    services = Services(request, sequences, {entry.task_id for entry in data.unscheduled}, moments_s)
    fill_waits(request, sequences, services.of)
    legs = [*sequences["sea"], *sequences["land"]]
    fill_releases(request, legs, kept, services.of)
    _name_slots(request, legs)
    sea, land = (reports.crane_plan(data, name, sequences[name], paths[name]) for name in CRANE_NAMES)
    cranes = CranePlans(sea=sea, land=land)
    tasks, by_id = list(services.reports()), {task.id: task for task in request.tasks}
    weighted_s = round(sum(weighted_lateness_s(request, by_id[one.task_id], one.service_end_s) for one in tasks), 3)
    past_s = past_lateness_s(data, history)
    has_due_times = any(
        request.due_of(task) is not None or request.latest_of(task) is not None for task in request.tasks
    )
    makespan_s, block = max((leg.drop.end_s for leg in legs if not leg.housekeeping), default=0), request.block
    return Schedule(
        mode=request.mode,
        algorithm=result.algorithm,
        block=PlannedBlock(name=block.name, bays=block.bays, rows=block.rows, tiers=block.tiers),
        safety_distance_bays=request.cranes.safety_distance_bays,
        makespan_s=makespan_s,
        lower_bound_s=result.bound / 1000,
        gap=round(1000 * makespan_s / result.bound - 1, 6) + 0.0 if result.bound else 0,
        optimal=result.optimal,
        total_delay_s=round(sea.delay_s + land.delay_s, 3),
        total_lateness_s=round(sum(report.lateness_s for report in tasks), 3),
        weighted_lateness_s=weighted_s,
        lateness_lower_bound_s=(1000 * past_s + result.lateness_bound + 1e-6) // 1 / 1000 if has_due_times else None,
        expected_rehandles=_expected_rehandles(encoded, visits) if data.has_estimates else None,
        handovers=sum(leg.leg == 2 for leg in legs),
        replanned_at_s=history.now_s if history else None,
        cranes=cranes,
        tasks=tasks,
        rehandles=list(reports.rehandles(cranes)),
        final_positions=reports.final_positions(cranes),
        unscheduled=list(data.unscheduled),
        warnings=[*(_assumed_legs(history) if history else ()), *data.warnings],
    )


def past_lateness_s(data: ProblemData, history: History | None) -> float:
    """The weighted lateness of the tasks that a re-plan's kept legs have served, of which the solver knows nothing."""
    request, kept, left_out = data.request, Kept(history), {entry.task_id for entry in data.unscheduled}
    total_s = 0.0
    for task in request.tasks if history else ():
        times = kept.times(request.block, task, service_end(request.block, task), True)
        if times and task.id not in left_out:
            total_s += weighted_lateness_s(request, task, times[1])
    return total_s


def _rack_moments_s(data: ProblemData, visits: list[Visit]) -> dict[str, float]:
    """By task that is served at a rack, when its vehicle sets down or takes the box."""
    return {
        visit.move.task.id: visit.served / 1000
        for visit in visits
        if visit.lane != NONE and data.lanes[visit.lane].is_rack
        if visit.move and (visit.move.service == "drop") == visit.op % 2
    }


def _copy(request: Request, leg: Leg) -> Leg:
    """A kept leg, which may come from a release that did not write `gantry_bay`."""
    operations = {
        kind: operation.model_copy(update={"gantry_bay": gantry_bay(request.block, operation.bay, leg.size_ft > 20)})
        for kind, operation in (("pick", leg.pick), ("drop", leg.drop))
        if operation
    }
    return leg.model_copy(update=operations)


def _name_slots(request: Request, legs: list[Leg]) -> None:
    if name_of := slot_namer(request.block):
        for leg in legs:
            for at in leg.operations:
                at.slot = name_of(at.bay, at.row, at.tier, leg.size_ft > 20) if request.block.contains(at.bay) else None


def _expected_rehandles(encoded: Encoded, visits: tuple[list[Visit], list[Visit]]) -> ExpectedRehandles:
    data = encoded.data
    before = data.state.stacks or {}
    after = {stack: list(boxes) for stack, boxes in before.items()}
    for visit in sorted([*visits[0], *visits[1]], key=lambda visit: visit.start):
        if data.request.block.contains(visit.bay):
            after.setdefault((visit.bay, visit.row), [])[visit.tier - 1 :] = [visit.box] * (visit.op % 2)
    first, last = expected_rehandles(data, encoded.departure_rates, before.values(), after.values())
    return ExpectedRehandles(before=round(first, 2), after=round(last, 2))


def _assumed_legs(history: History) -> Iterator[str]:
    """A re-plan knows only the old plan, so it takes a crane that has stopped to finish its leg."""
    for name in CRANE_NAMES:
        past = history[name]
        if past.kept and (leg := past.kept[-1]).drop.end_s > history.now_s:
            if not (past.out_of_service or past.available_s > history.now_s):
                continue
            subject = f"its leg of task {shown(leg.task_id)}" if leg.task_id else "its rehandle"
            yield (
                f"The {name} crane is reported {'out of service' if past.out_of_service else 'delayed'}, but is taken "
                f"to finish {subject} first, at {seconds_text(leg.drop.end_s)}. If it cannot, send the true state as a "
                f'new request: the crane\'s start, and a task with the origin "{name}_crane" for the box that it holds.'
            )
