"""The state from which planning starts: that of the request, moved on by the legs that a re-plan keeps."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from app.model.base import CRANE_NAMES, CraneName, other_crane
from app.model.block import Block
from app.model.history import History
from app.model.motion import Motion, to_ms
from app.model.places import End, service_end
from app.model.request import Request
from app.model.schedule import Operation, Waypoint
from app.model.task import Task
from app.problem.data import CraneState, Stack, Stacks, Stand, private_name
from app.problem.precedence import Link
from app.validation.layout import BAY_TOLERANCE, can_back_off, lacking_distance
from app.validation.storage import cells_of


class Waiting(NamedTuple):
    """A box that has been handed over and not picked up yet."""

    receiver: CraneName
    drop: Operation


class Kept:
    """What the kept legs of a re-plan have done for each task."""

    def __init__(self, history: History | None) -> None:
        self.containers: dict[str, str | None] = {}  # by task that is begun
        self._rack_services_s = history.rack_services_s if history else {}
        self.waiting: dict[str, Waiting] = {}
        self.handover_cells: set[Stack] = set()
        self.emptied: set[CraneName] = set()  # the cranes that have put down what they held at the start
        self.worked_on: set[tuple[CraneName, str | None]] = set()
        self.rehandled: set[str] = set()
        self._operations: dict[tuple[str, End], Operation] = {}
        if history is not None:
            self._read(history)

    def operation(self, task: Task, end: End) -> Operation | None:
        """The task's first pick or final drop, if it is kept."""
        return self._operations.get((task.id, end))

    def rack_service_s(self, block: Block, task: Task, end: End) -> float | None:
        """The vehicle's moment, if this operation is the task's service, is kept, and is at a rack."""
        return self._rack_services_s.get(task.id) if self._rack_services_s and end == service_end(block, task) else None

    def times(self, block: Block, task: Task, end: End, is_service: bool) -> tuple[float, float] | None:
        """When a kept operation starts and ends. As a service at a rack, both are the vehicle's moment."""
        if (done := self.operation(task, end)) is None:
            return None
        moment_s = self.rack_service_s(block, task, end) if is_service else None
        return (done.start_s, done.end_s) if moment_s is None else (moment_s, moment_s)

    def waiting_links(self, tasks: Sequence[Task]) -> Iterator[Link]:
        """Without an inventory, waiting boxes are picked up top down."""
        stacks: dict[Stack, list[tuple[int, int]]] = defaultdict(list)
        for index, task in enumerate(tasks):
            if box := self.waiting.get(task.id):
                stacks[box.drop.bay, box.drop.row].append((box.drop.tier, index))
        for stack, boxes in stacks.items():
            for (_, upper), (_, lower) in pairwise(sorted(boxes, reverse=True)):
                yield Link(upper, "pick", lower, "pick", "handover", stack)

    def _read(self, history: History) -> None:
        handed_over = {leg.task_id for name in CRANE_NAMES for leg in history[name].planned if leg.leg == 2}
        handed_over.update(history.handed_over)
        handed_over.update(leg.task_id for name in CRANE_NAMES for leg in history[name].kept if leg.leg == 2)
        legs = [(name, leg) for name in CRANE_NAMES for leg in history[name].kept]
        for name, leg in sorted(legs, key=lambda entry: entry[1].leg):
            self.emptied.add(name)
            self.worked_on.add((name, leg.task_id))
            if leg.task_id is None:
                self.rehandled.add(leg.container or "")
                continue
            self.containers[leg.task_id] = leg.container
            if leg.leg == 1:
                self._operations[leg.task_id, "pick"] = leg.operations[0]
            if leg.leg == 1 and leg.task_id in handed_over:
                self.waiting[leg.task_id] = Waiting(other_crane(name), leg.drop)
                self.handover_cells.update(cells_of(leg.drop.bay, leg.drop.row, leg.size_ft > 20))
            else:
                self.waiting.pop(leg.task_id, None)
                self._operations[leg.task_id, "drop"] = leg.drop


def stacks_of(request: Request, history: History | None, before_s: float = math.inf) -> Stacks:
    """The stacks that hold a box, after the kept operations that start before `before_s`."""
    stacks: dict[Stack, list[str]] = defaultdict(list)
    for box in sorted(request.inventory or (), key=lambda box: box.tier):
        stacks[box.bay, box.row].append(box.container)
    legs = [(name, leg) for name in CRANE_NAMES for leg in history[name].kept] if history else []
    operations = [(name, leg, operation) for name, leg in legs for operation in leg.operations]
    carried = {task.held_by: task.container or private_name(task.id) for task in request.tasks if task.held_by}
    for name, leg, operation in sorted(operations, key=lambda entry: entry[2].start_s):
        if operation.start_s >= before_s:
            break
        stack = stacks[operation.bay, operation.row] if request.block.contains(operation.bay) else []
        if name in carried:
            stack.append(carried.pop(name))
        else:
            carried[name] = stack.pop() if stack else leg.container or private_name(leg.task_id or "")
    return {stack: tuple(boxes) for stack, boxes in sorted(stacks.items()) if boxes}


def crane_states(
    request: Request, history: History | None, keeping: Collection[CraneName] = ()
) -> dict[CraneName, CraneState]:
    """Where and when each crane's new orders begin. Those in `keeping` cannot put down the box that they hold."""
    states = _moved_apart(request, {name: _own_state(request, history, name) for name in CRANE_NAMES})
    sea, land = states["sea"], states["land"]
    safety = request.cranes.safety_distance_bays - BAY_TOLERANCE
    if not land.in_service:
        sea = replace(sea, last_bay=min(sea.last_bay, math.floor(2 * (land.bay - safety)) / 2))
    if not sea.in_service:
        land = replace(land, first_bay=max(land.first_bay, math.ceil(2 * (sea.bay + safety)) / 2))
    states = {"sea": sea, "land": land}
    return states | {name: replace(states[name], first_bay=1, last_bay=0, keeps_box=True) for name in keeping}


def _moved_apart(request: Request, states: dict[CraneName, CraneState]) -> dict[CraneName, CraneState]:
    """If the gantries still stand too close where they started, the one that is free first backs off."""
    is_unmoved = all(stand.bay == request.start_of(name).bay for name in states for stand in states[name].stands)
    movers = [name for name in CRANE_NAMES if states[name].in_service and can_back_off(request, name)]
    if not ((lack := lacking_distance(request)) and is_unmoved and movers):
        return states
    name = min(movers, key=lambda name: states[name].free_s)
    state, trip_s = states[name], Motion(request.block, request.cranes).gantry_s(lack)
    bay = min(max(round(state.bay + (-lack if name == "sea" else lack), 9), 0), request.block.bays + 1)
    arrival_s = (to_ms(state.free_s) + max(1, to_ms(trip_s))) / 1000
    return states | {name: replace(state, stands=(*state.stands, Stand(bay, arrival_s, arrival_s)))}


def stands_of(path: Sequence[Waypoint], from_s: float) -> tuple[Stand, ...]:
    """The path's rests, some of no length, from the last waypoint at or before `from_s`."""
    stands: list[Stand] = []
    for point in path[max(0, bisect_right(path, from_s, key=lambda point: point.time_s) - 1) :]:
        arrival_s = stands.pop().start_s if stands and stands[-1].bay == point.bay else point.time_s
        stands.append(Stand(point.bay, arrival_s, point.time_s))
    return tuple(stands)


def _own_state(request: Request, history: History | None, name: CraneName) -> CraneState:
    crane, start, (first, last) = request.cranes[name], request.start_of(name), request.range_of(name)
    if history is None:
        return CraneState(
            (Stand(start.bay, 0, crane.available_s),), start.row, first, last, not crane.out_of_service, 0
        )
    past = history[name]
    row = past.kept[-1].drop.row if past.kept else start.row
    finish_s = max((leg.drop.end_s for leg in past.kept if not leg.housekeeping), default=0)
    in_service = not (past.out_of_service or crane.out_of_service)
    return CraneState(stands_of(past.path, history.now_s), row, first, last, in_service, finish_s)
