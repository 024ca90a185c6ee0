"""What each operation waits for, so that cranes stay safe when times slip."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from app.model.base import CRANE_NAMES, CraneName, other_crane
from app.model.places import End, leaves_yard, service_end
from app.model.request import Request
from app.model.schedule import Leg, Operation, WaitsFor
from app.validation.layout import BAY_TOLERANCE
from app.validation.storage import cells_of

_NOTHING = -1


class _Step(NamedTuple):
    number: int  # of its leg in the sequence
    kind: End
    leg: Leg
    operation: Operation


def fill_waits(request: Request, sequences: Mapping[CraneName, list[Leg]], unfinished: Iterable[str]) -> None:
    """Set every operation's `waits_for`. Each must have its `gantry_bay`."""
    steps = {name: _steps(sequences[name]) for name in CRANE_NAMES}
    services = _services(request, steps, unfinished)
    for name in CRANE_NAMES:
        rivals, rival_services = steps[other_crane(name)], services[other_crane(name)]
        causes = _last_in_the_way(request, name, steps[name], rivals)
        for task in request.tasks:
            if task.after and (own := services[name].get(task.id)) is not None:
                causes[own] = max(causes[own], *(rival_services.get(first, _NOTHING) for first in task.after))
        for step, cause in zip(steps[name], causes, strict=True):
            wait = None if cause == _NOTHING else WaitsFor(index=rivals[cause].number, operation=rivals[cause].kind)
            step.operation.waits_for = wait


def fill_releases(request: Request, legs: Iterable[Leg], kept: Iterable[Leg]) -> None:
    """Set `not_before_s` on the operation that each release holds back. Kept legs stay as they were ordered."""
    legs_of, untouched = defaultdict(list), set(map(id, kept))
    for leg in sorted(legs, key=lambda leg: leg.leg):
        legs_of[leg.task_id].append(leg)
    for task in request.tasks:
        if (own := legs_of.get(task.id)) and (release_s := request.release_of(task) or 0) > 0:
            pick = None if leaves_yard(request.block, task) else own[0].pick
            if id(own[0] if pick else own[-1]) not in untouched:
                (pick or own[-1].drop).not_before_s = release_s


def _steps(sequence: list[Leg]) -> list[_Step]:
    return [
        _Step(number, "pick" if operation is leg.pick else "drop", leg, operation)
        for number, leg in enumerate(sequence)
        for operation in leg.operations
    ]


def _services(
    request: Request, steps: Mapping[CraneName, list[_Step]], unfinished: Iterable[str]
) -> dict[CraneName, dict[str, int]]:
    """For each crane, by task id, which of its steps serves the task."""
    ends = {task.id: service_end(request.block, task) for task in request.tasks}
    relayed = {step.leg.task_id for name in CRANE_NAMES for step in steps[name] if step.leg.leg == 2}
    relayed.update(unfinished)  # a leg of such a task is the first of two
    return {
        name: {
            task_id: place
            for place, (_, kind, leg, _) in enumerate(steps[name])
            if (task_id := leg.task_id) and kind == ends[task_id]
            if leg.leg == (2 if kind == "drop" and task_id in relayed else 1)
        }
        for name in CRANE_NAMES
    }


def _last_in_the_way(request: Request, name: CraneName, own: list[_Step], rivals: list[_Step]) -> list[int]:
    """For each step, the other crane's last earlier one that is too close to it or shares a cell with it."""
    outward, safety = 1 if name == "sea" else -1, request.cranes.safety_distance_bays - BAY_TOLERANCE
    # The other crane's steps so far, less each one after which it came as near again: ever farther from our end.
    distances: list[float] = []
    places: list[int] = []
    last_in_cell: dict[tuple[int, int], int] = {}

    def cells(step: _Step) -> list[tuple[int, int]]:
        at = step.operation
        matters = safety <= 1 and request.block.contains(at.bay)  # otherwise two such steps are too close anyway
        return [*cells_of(at.bay, at.row, step.leg.size_ft > 20)] if matters else []

    causes, ended = [], 0
    for step in own:
        while ended < len(rivals) and rivals[ended].operation.end_s <= step.operation.start_s:
            distance = outward * (rivals[ended].operation.gantry_bay or 0)
            farther = bisect_left(distances, distance)
            distances[farther:], places[farther:] = [distance], [ended]
            last_in_cell.update(dict.fromkeys(cells(rivals[ended]), ended))
            ended += 1
        too_close = bisect_left(distances, outward * (step.operation.gantry_bay or 0) + safety)
        cause = places[too_close - 1] if too_close else _NOTHING
        causes.append(max([cause, *(last_in_cell.get(cell, _NOTHING) for cell in cells(step))]))
    return causes
