"""The figures that a schedule gives beside its orders: per crane, per task and per box."""

from collections import defaultdict
from collections.abc import Iterator

from app.model.base import CRANE_NAMES, CraneName
from app.model.motion import to_ms
from app.model.schedule import (
    CranePlan,
    CranePlans,
    DelayCauses,
    FinalPosition,
    Leg,
    Location,
    Rehandle,
    TaskReport,
    TimeSplit,
    Waypoint,
)
from app.problem.data import ProblemData


def crane_plan(data: ProblemData, name: CraneName, legs: list[Leg], path: list[Waypoint]) -> CranePlan:
    """A crane's orders, with its figures."""
    motion, finish = data.motion, legs[-1].drop.end_s if legs else 0.0
    delay = sum(leg.delay_s for leg in legs)
    handling = sum(op.end_s - op.start_s for leg in legs for op in leg.operations)
    start = data.request.start_of(name)
    origins = [(leg.pick.gantry_bay or 0, leg.pick.row) if leg.pick else (start.bay, start.row) for leg in legs]
    trips = (
        (bay - (leg.drop.gantry_bay or 0), row - leg.drop.row) for (bay, row), leg in zip(origins, legs, strict=True)
    )
    loaded = sum(to_ms(motion.travel_s(*trip)) for trip in trips) / 1000
    causes = [leg.delay_causes for leg in legs if leg.delay_causes and leg.delay_s]
    return CranePlan(
        finish_s=finish,
        delay_s=round(delay, 3),
        delay_causes=DelayCauses(
            **{cause: round(sum(getattr(part, cause) for part in causes), 3) for cause in DelayCauses.model_fields}
        ),
        moves_per_hour=round(3600 * len(legs) / finish, 2) if legs else 0,
        time_split=TimeSplit(
            handling_s=round(handling, 3),
            loaded_s=loaded,
            empty_s=max(0, round(finish - handling - loaded - delay, 3)),
            delayed_s=round(delay, 3),
        ),
        out_of_service=not data.state.cranes[name].in_service,
        sequence=legs,
        path=path,
    )


def task_reports(data: ProblemData, cranes: CranePlans) -> Iterator[TaskReport]:
    """When each task that is done was served, and how late."""
    request, legs_of = data.request, defaultdict(list)
    for _, leg in _in_time_order(cranes):
        legs_of[leg.task_id].append(leg)
    unscheduled = {entry.task_id for entry in data.unscheduled}
    for task in request.tasks:
        if task.id in unscheduled:
            continue
        pick, drop = legs_of[task.id][0].pick, legs_of[task.id][-1].drop
        to_vehicle = not request.block.contains(drop.bay)
        at_vehicle = pick if pick and not request.block.contains(pick.bay) else drop
        service, from_vehicle = drop if to_vehicle else at_vehicle, at_vehicle is pick
        release, due = request.release_of(task), request.due_of(task)
        waits = release is not None and (from_vehicle or to_vehicle)
        yield TaskReport(
            task_id=task.id,
            service_start_s=service.start_s,
            service_end_s=service.end_s,
            vehicle_wait_s=max(0, round(at_vehicle.start_s - (release or 0), 3)) if waits else None,
            lateness_s=0 if due is None else max(0, round(service.end_s - due, 3)),
        )


def rehandles(cranes: CranePlans) -> Iterator[Rehandle]:
    """The legs without a task, in time order."""
    for name, leg in _in_time_order(cranes):
        if leg.task_id is None:
            origin, destination = _location(leg.pick) if leg.pick else None, _location(leg.drop)
            yield Rehandle(
                container=leg.container,
                crane=name,
                origin=origin,
                destination=destination,
                start_s=leg.operations[0].start_s,
            )


def final_positions(cranes: CranePlans) -> list[FinalPosition]:
    """Where each moved box with a container number ends."""
    drops = {leg.container: leg.drop for _, leg in _in_time_order(cranes) if leg.container}
    return [FinalPosition(container=name, bay=op.bay, row=op.row, tier=op.tier) for name, op in drops.items()]


def _location(place: Location) -> Location:
    return Location(bay=place.bay, row=place.row, tier=place.tier)


def _in_time_order(cranes: CranePlans) -> list[tuple[CraneName, Leg]]:
    legs = [(name, leg) for name in CRANE_NAMES for leg in cranes[name].sequence]
    return sorted(legs, key=lambda entry: entry[1].start_s)
