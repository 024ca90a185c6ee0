"""Numbers too large to compute with. They are looked for first, so that no rule has to fear an overflow."""

from collections.abc import Iterator

from app.check.violation import Violation
from app.model.base import CRANE_NAMES
from app.model.schedule import Location, Schedule

LARGEST = 10**12  # beyond this a float no longer holds a millisecond safely


def absurd_numbers(schedule: Schedule) -> Iterator[Violation]:
    detail = f"A number here is beyond {LARGEST:,} in size, so the schedule cannot be judged."
    return (Violation(rule="number", detail=detail, pointer=pointer) for pointer in _pointers(schedule))


def _pointers(schedule: Schedule) -> Iterator[str]:
    for name in CRANE_NAMES:
        for index, leg in enumerate(schedule.cranes[name].sequence):
            if abs(leg.leg) > LARGEST:
                yield f"/cranes/{name}/sequence/{index}/leg"
            for kind, operation in ("pick", leg.pick), ("drop", leg.drop):
                if _is_far(operation) or abs(operation.start_s) > LARGEST or abs(operation.end_s) > LARGEST:
                    yield f"/cranes/{name}/sequence/{index}/{kind}"
        for index, point in enumerate(schedule.cranes[name].path):
            if abs(point.time_s) > LARGEST or abs(point.bay) > LARGEST:
                yield f"/cranes/{name}/path/{index}"
    if abs(schedule.handovers or 0) > LARGEST:
        yield "/handovers"
    for index, position in enumerate(schedule.final_positions):
        if _is_far(position):
            yield f"/final_positions/{index}"


def _is_far(location: Location) -> bool:
    return abs(location.bay) > LARGEST or abs(location.row) > LARGEST or abs(location.tier) > LARGEST
