"""Which legs of an old plan cannot be kept without which."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from itertools import accumulate, chain
from typing import NamedTuple

from app.model.base import CRANE_NAMES, CraneName, other_crane
from app.model.places import End, service_end
from app.model.request import Request
from app.model.schedule import Leg, Operation, Schedule
from app.problem.clashes import PlacedOperation, segregation_order
from app.problem.replan.edits import Edits, bridged
from app.validation.storage import cells_of

Counts = dict[CraneName, int]  # how many legs of each crane's sequence, from its first


class _LegRef(NamedTuple):
    crane: CraneName
    position: int


_Step = tuple[Operation, Leg, _LegRef]


class Dependencies:
    """Which legs of the old plan cannot be kept without which."""

    def __init__(self, request: Request, schedule: Schedule, edits: Edits) -> None:
        direct = {name: [0] * (len(schedule.cranes[name].sequence) + 1) for name in CRANE_NAMES}
        operations = _in_time_order(schedule)
        placed = (
            PlacedOperation(ref, at is leg.drop, leg.container, leg.task_id, (at.bay, at.row))
            for at, leg, ref in operations
        )
        orders = _physical_order(request, operations), segregation_order(request, placed)
        for first, then in chain(*orders, _service_order(request, schedule, edits)):
            if first.crane != then.crane:
                needed = direct[then.crane]
                needed[then.position + 1] = max(needed[then.position + 1], first.position + 1)
        # For each count of a crane's legs, the count of the other's that they depend on.
        self._of_other = {name: list(accumulate(direct[name], max)) for name in CRANE_NAMES}

    def closure(self, counts: Mapping[CraneName, int]) -> Counts:
        """These legs and all that they depend on."""
        while True:
            grown = {
                name: max(counts[name], self._of_other[other_crane(name)][counts[other_crane(name)]])
                for name in CRANE_NAMES
            }
            if grown == counts:
                return grown
            counts = grown


def _in_time_order(schedule: Schedule) -> list[_Step]:
    operations = [
        (operation, leg, _LegRef(name, position))
        for name in CRANE_NAMES
        for position, leg in enumerate(schedule.cranes[name].sequence)
        for operation in leg.operations
    ]
    return sorted(operations, key=lambda entry: entry[0].start_s)


def _physical_order(request: Request, operations: Sequence[_Step]) -> Iterator[tuple[_LegRef, _LegRef]]:
    """Each operation needs the one before it on its stack, and the one before it on its box."""
    latest: dict[Hashable, _LegRef] = {}
    for operation, leg, here in operations:
        in_block = request.block.contains(operation.bay)
        subjects: list[Hashable] = [*cells_of(operation.bay, operation.row, leg.size_ft > 20)] if in_block else []
        subjects += [("container", leg.container)] * bool(leg.container)
        subjects += [("task", leg.task_id)] * bool(leg.task_id)
        for subject in subjects:
            yield latest.get(subject, here), here
            latest[subject] = here


def _service_order(request: Request, schedule: Schedule, edits: Edits) -> Iterator[tuple[_LegRef, _LegRef]]:
    """The `after` links of the old plan that still hold."""
    legs: dict[tuple[str | None, End], _LegRef] = {}
    for name in CRANE_NAMES:
        for position, leg in enumerate(schedule.cranes[name].sequence):
            if leg.leg == 1:
                legs[leg.task_id, "pick"] = _LegRef(name, position)
            if leg.leg == 2 or (leg.task_id, "drop") not in legs:
                legs[leg.task_id, "drop"] = _LegRef(name, position)
    service = {task.id: legs.get((task.id, service_end(request.block, task))) for task in request.tasks}
    passed = {entry.task_id for entry in schedule.unscheduled}  # only under `bypass` has a follower gone on
    for task in edits.remaining.values():
        still = list(set(task.after).intersection(edits.without_removed(edits.old[task.id].after)))
        for other in bridged(still, passed, edits.old):
            if (first := service.get(other)) and (then := service[task.id]):
                yield first, then
