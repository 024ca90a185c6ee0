"""The figures that a schedule gives beside its orders: per crane and per box."""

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
                frees_task_id=leg.frees_task_id,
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
