"""Which legs of the old plan cannot be kept without which."""

from collections.abc import Hashable, Iterator, Mapping
from itertools import accumulate
from typing import NamedTuple

from app.model.base import CRANE_NAMES, CraneName, other_crane
from app.model.places import service_end
from app.model.replanning.edits import Edits
from app.model.request import Request
from app.model.schedule import Schedule
from app.model.work import End

Counts = dict[CraneName, int]  # how many legs of each crane's sequence, from its first


class _LegRef(NamedTuple):
    crane: CraneName
    position: int


class Needs:
    def __init__(self, request: Request, schedule: Schedule, edits: Edits) -> None:
        direct = {name: [0] * (len(schedule.cranes[name].sequence) + 1) for name in CRANE_NAMES}
        for first, then in (*_physical_order(request, schedule), *_service_order(request, schedule, edits)):
            if first.crane != then.crane:
                needed = direct[then.crane]
                needed[then.position + 1] = max(needed[then.position + 1], first.position + 1)
        # For each count of a crane's legs, the count of the other's that they depend on.
        self._of_other = {name: list(accumulate(direct[name], max)) for name in CRANE_NAMES}

    def closure(self, counts: Mapping[CraneName, int]) -> Counts:
        while True:
            grown = {
                name: max(counts[name], self._of_other[other_crane(name)][counts[other_crane(name)]])
                for name in CRANE_NAMES
            }
            if grown == counts:
                return grown
            counts = grown


def _physical_order(request: Request, schedule: Schedule) -> Iterator[tuple[_LegRef, _LegRef]]:
    """Each operation needs the one before it on its stack, and the one before it on its box."""
    operations = [
        (operation, leg, _LegRef(name, position))
        for name in CRANE_NAMES
        for position, leg in enumerate(schedule.cranes[name].sequence)
        for operation in (leg.pick, leg.drop)
    ]
    latest: dict[Hashable, _LegRef] = {}
    for operation, leg, here in sorted(operations, key=lambda entry: entry[0].start_s):
        subjects = {
            "stack": (operation.bay, operation.row) if request.block.contains(operation.bay) else None,
            "container": None if request.inventory is None else leg.container,
            "task": leg.task_id,
        }
        for kind, subject in subjects.items():
            if subject is not None:
                yield latest.get((kind, subject), here), here
                latest[kind, subject] = here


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
    for task in edits.remaining.values():
        for other in set(task.after).intersection(edits.old[task.id].after):
            if (first := service[other]) and (then := service[task.id]):
                yield first, then
