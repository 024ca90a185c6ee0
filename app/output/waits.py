"""What each operation waits for, so that cranes stay safe when times slip."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from app.model.base import CRANE_NAMES, CraneName, other_crane
from app.model.places import End, leaves_yard
from app.model.request import Request
from app.model.schedule import Leg, Operation, WaitsFor
from app.output.services import Service
from app.problem.clashes import PlacedOperation, segregation_order
from app.validation.layout import BAY_TOLERANCE
from app.validation.storage import cells_of

_NOTHING = -1


class _Step(NamedTuple):
    number: int  # of its leg in the sequence
    kind: End
    leg: Leg
    operation: Operation


def fill_waits(request: Request, sequences: Mapping[CraneName, list[Leg]], services: Mapping[str, Service]) -> None:
    """Set every operation's `waits_for`. Each must have its `gantry_bay`."""
    steps = {name: _steps(sequences[name]) for name in CRANE_NAMES}
    places = {id(step.operation): place for name in CRANE_NAMES for place, step in enumerate(steps[name])}
    serving: dict[CraneName, dict[str, int]] = {name: {} for name in CRANE_NAMES}
    for task_id, service in services.items():
        if not service.is_at_rack:  # there the vehicles keep the order
            serving[service.crane][task_id] = places[id(service.operation)]
    clashes = _last_clashes(request, steps)
    for name in CRANE_NAMES:
        rivals, rival_services = steps[other_crane(name)], serving[other_crane(name)]
        causes = _last_in_the_way(request, name, steps[name], rivals)
        for task in request.tasks:
            if task.after and (own := serving[name].get(task.id)) is not None:
                causes[own] = max(causes[own], *(rival_services.get(first, _NOTHING) for first in task.after))
        implied = _NOTHING
        for place, (step, cause) in enumerate(zip(steps[name], causes, strict=True)):
            if (clash := clashes.get((name, place), _NOTHING)) > max(cause, implied):
                cause = clash
            implied = max(implied, cause)
            wait = None if cause == _NOTHING else WaitsFor(index=rivals[cause].number, operation=rivals[cause].kind)
            step.operation.waits_for = wait


def fill_releases(request: Request, legs: Iterable[Leg], kept: Iterable[Leg], services: Mapping[str, Service]) -> None:
    """Set `not_before_s` on the operation that each release holds back. Kept legs stay as they were ordered."""
    legs_of, untouched = defaultdict(list), set(map(id, kept))
    for leg in sorted(legs, key=lambda leg: leg.leg):
        legs_of[leg.task_id].append(leg)
    for task in request.tasks:
        if (own := legs_of.get(task.id)) and (release_s := request.release_of(task) or 0) > 0:
            pick = None if leaves_yard(request.block, task) else own[0].pick
            is_free = not pick and task.id in services and services[task.id].is_at_rack
            if not is_free and id(own[0] if pick else own[-1]) not in untouched:
                held = pick or own[-1].drop
                held.not_before_s = max(release_s, held.not_before_s or 0)


def _steps(sequence: list[Leg]) -> list[_Step]:
    return [
        _Step(number, "pick" if operation is leg.pick else "drop", leg, operation)
        for number, leg in enumerate(sequence)
        for operation in leg.operations
    ]


def _last_clashes(request: Request, steps: Mapping[CraneName, list[_Step]]) -> dict[tuple[CraneName, int], int]:
    """By crane and place of a drop, the other crane's last pick that takes away a box from which it is segregated."""
    if not request.block.segregation:
        return {}
    timed = sorted(
        (step.operation.start_s, name, place) for name in CRANE_NAMES for place, step in enumerate(steps[name])
    )
    placed = []
    for _, name, place in timed:
        _, kind, leg, at = steps[name][place]
        placed.append(PlacedOperation((name, place), kind == "drop", leg.container, leg.task_id, (at.bay, at.row)))
    last: dict[tuple[CraneName, int], int] = {}
    for (picker, pick), drop in segregation_order(request, placed):
        if picker != drop[0]:
            last[drop] = max(pick, last.get(drop, _NOTHING))
    return last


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
