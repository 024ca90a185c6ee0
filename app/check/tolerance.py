"""How far a schedule's numbers may be off, given that it is written to the millisecond, and how large they may be."""

from collections.abc import Iterator

from app.check.violation import Violation
from app.model.base import CRANE_NAMES
from app.model.schedule import Location, Schedule

TIME_S = 0.003
BAYS = 0.003
POSITION_NOISE_BAYS = 0.1  # by which the gantries may start too close, where bad tasks are left out
ROUNDING_S = 0.001  # a planner may round each travel and each handling time up by this much
GAP = 1e-4
MOVES_PER_HOUR = 0.05
FLOAT_NOISE = 1e-9
LARGEST = 10**12  # beyond this a float no longer holds a millisecond safely


def summed_s(terms: float) -> float:
    """The tolerance of a sum of so many rounded times."""
    return TIME_S + terms * ROUNDING_S


def oversized_numbers(schedule: Schedule) -> Iterator[Violation]:
    """Numbers too large to compute with. They are looked for first, so that no rule has to fear an overflow."""
    detail = f"A number here is beyond {LARGEST:,} in size, so the schedule cannot be judged."
    return (Violation(rule="number", detail=detail, pointer=pointer) for pointer in _oversized(schedule))


def _oversized(schedule: Schedule) -> Iterator[str]:
    for name in CRANE_NAMES:
        for index, leg in enumerate(schedule.cranes[name].sequence):
            if abs(leg.leg) > LARGEST:
                yield f"/cranes/{name}/sequence/{index}/leg"
            for kind, at in ("pick", leg.pick), ("drop", leg.drop):
                if at and (_is_far(at) or abs(at.start_s) > LARGEST or abs(at.end_s) > LARGEST):
                    yield f"/cranes/{name}/sequence/{index}/{kind}"
        for index, point in enumerate(schedule.cranes[name].path):
            if abs(point.time_s) > LARGEST or abs(point.bay) > LARGEST:
                yield f"/cranes/{name}/path/{index}"
    for index, report in enumerate(schedule.tasks):
        if abs(report.service_start_s) > LARGEST or abs(report.service_end_s) > LARGEST:
            yield f"/tasks/{index}"
    if abs(schedule.handovers or 0) > LARGEST:
        yield "/handovers"
    for index, position in enumerate(schedule.final_positions):
        if _is_far(position):
            yield f"/final_positions/{index}"


def _is_far(location: Location) -> bool:
    return abs(location.bay) > LARGEST or abs(location.row) > LARGEST or abs(location.tier) > LARGEST
