"""What could certainly still be done when a plan has ended. In doubt the answer is no."""

import math
from itertools import islice

from app.check import tolerance
from app.check.lanes import stranded_tasks
from app.check.plan import Plan
from app.check.yard import Box, Cell, slot_of
from app.model.base import CRANE_NAMES, CraneName, other_crane
from app.model.block import Lane, Slot
from app.model.task import Task


class EndState:
    """The block and the cranes as the plan leaves them."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._still_held = {name: task for name, task in plan.held.items() if not plan.legs[name]}
        self._stranded = stranded_tasks(plan)
        self._used_lanes = {(step.operation.bay, step.operation.lane) for step in plan.steps}
        self._handover_cells = {cell for step in plan.handover_steps for cell in step.cells}
        self._free_stacks: dict[tuple[object, range], list[tuple[tuple[Cell, ...], int]]] = {}

    def box_for(self, task: Task) -> Box | None:
        """A box with which one crane could now do what is left of the task in one leg, after digging."""
        plan = self._plan
        ends = (task.destination,) if task.id in plan.half_done else (task.origin, task.destination)
        if not all(self._has_lane(task, place) for place in ends):
            return None
        named = (cell for place in ends for cell in plan.named_cells(task, place))
        if not plan.has_inventory and not self._handover_cells.isdisjoint(named):
            return None
        return next((box for box in self._boxes_for(task) if self._can_move(task, box)), None)

    def _boxes_for(self, task: Task) -> list[Box]:
        """Its own box or, for `any_of`, the inventory's boxes of that group that no task has."""
        plan = self._plan
        if not task.any_of or task.id in plan.half_done:
            return [plan.boxes.of_task[task.id]]
        claimed = set(plan.boxes.of_task.values())
        entries = (entry for entry in plan.request.inventory or () if entry.group == task.any_of)
        boxes = (box for entry in entries if (box := plan.boxes.named(entry.container, entry)) not in claimed)
        # In a stack on which an omitted task has its slot, a box may be kept as the support.
        kept = {cell for other in plan.unscheduled.values() for cell in plan.named_cells(other, other.destination)}
        return [
            box for box in boxes if (cell := plan.replay.yard.cell_of(box)) and kept.isdisjoint(box.cells_at(*cell))
        ]

    def _has_lane(self, task: Task, place: str | Slot | None) -> bool:
        """Whether the place needs no lane, or has one for the task in which no other vehicle is left standing."""
        plan, bay = self._plan, self._plan.bay_of(place)
        is_own_end = bay == plan.vehicle_bay(task)
        is_in_lane = is_own_end and plan.is_in_lane(task)
        if not (lanes := plan.lanes.get(bay)):
            return not (is_in_lane and bay is not None)
        others = [other for other in self._stranded if other is not task and plan.vehicle_bay(other) == bay]

        def serves(lane: Lane) -> bool:
            if any(other.lane in (None, lane.name) for other in others):
                return False
            if is_in_lane and ((bay, lane.name) in self._used_lanes or plan.request.taken_until_of(lane)):
                return False
            if is_in_lane and lane.rack and task.after and plan.is_vehicle(task.origin):
                return False  # its box is on the rack already, so it has been served before any other
            is_in_row = not isinstance(place, Slot) or place.row == lane.row
            return is_in_row and (not is_own_end or task.lane == lane.name or not (task.lane or is_in_lane))

        return any(map(serves, lanes.values()))

    def _can_move(self, task: Task, box: Box) -> bool:
        plan = self._plan
        is_stored = not plan.is_vehicle(task.destination)
        if box.described_by.fixed or (is_stored and plan.layout.is_segregated(box.described_by)):
            return False
        first_leg = plan.half_done.get(task.id)
        only = other_crane(first_leg.drop.crane) if first_leg else task.crane
        origin_bay = first_leg.drop.operation.bay if first_leg else plan.bay_of(task.origin)
        is_held = task.held_by is not None and self._still_held.get(task.held_by) is task
        if plan.has_inventory:
            cell = plan.replay.yard.cell_of(box)
            if (cell is None) != (is_held or (first_leg is None and plan.is_vehicle(task.origin))):
                return False  # the box is missing, or is there before it arrives
            origin_bay = cell[0] if cell else origin_bay
        for name in CRANE_NAMES:
            is_free = self._still_held.get(name) is (task if is_held else None)
            if is_free and only in (None, name) and not plan.is_down(name) and not self._owes_a_break(name):
                bays, ends = self._bays_of(name), (origin_bay, plan.bay_of(task.destination))
                reaches = all(bay in bays and self._last_bay(box, bay) in bays for bay in ends if bay is not None)
                if reaches and (not plan.has_inventory or self._has_room(task, box, bays)):
                    return True
        return False

    def _owes_a_break(self, name: CraneName) -> bool:
        """Further work would bind the crane to a break that it may be unable to reach."""
        request, finish_s = self._plan.request, self._plan.schedule.cranes[name].finish_s
        return any(request.times_of(pause)[0] >= finish_s for pause in request.cranes[name].breaks)

    def _last_bay(self, box: Box, bay: int) -> int:
        return bay + (box.is_long and self._plan.block.contains(bay))

    def _bays_of(self, name: CraneName) -> range:
        """The crane's range, less what the other one blocks if it is down. With a box on it, it still makes way."""
        plan, other = self._plan, other_crane(name)
        first, last = plan.request.range_of(name)
        if not plan.is_down(other):
            return range(first, last + 1)
        path, safety = plan.schedule.cranes[other].path, plan.request.cranes.safety_distance_bays
        parked = (path[-1] if path and plan.is_said_to_be_down(other) else plan.outset(other)).bay
        if name == "sea":
            return range(first, min(last, math.floor(parked - safety + tolerance.FLOAT_NOISE)) + 1)
        return range(max(first, math.ceil(parked + safety - tolerance.FLOAT_NOISE)), last + 1)

    def _has_room(self, task: Task, box: Box, bays: range) -> bool:
        """Whether the destination can take the box, and the boxes in the way have somewhere to go."""
        plan, yard = self._plan, self._plan.replay.yard
        to_place = [box] if task.destination == "yard" else []
        worked: list[Cell] = []
        if cell := yard.cell_of(box):
            worked += box.cells_at(*cell)
            to_place += yard.stack(cell)[yard.stack(cell).index(box) + 1 :]
        if isinstance(task.destination, Slot) and (cells := plan.named_cells(task, task.destination)):
            stack, below = yard.stack(cells[0]), slot_of(task.destination)[2] - 1
            if cells[0] in worked or yard.misfit(box, cells[0]) or len(stack) < below:
                return False
            worked += cells
            to_place += stack[below:]
        if any(map(plan.layout.is_closed, worked)) or (task.held_by and not cell and to_place not in ([], [box])):
            return False  # a crane cannot dig while it holds a box
        if any(other.described_by.fixed or plan.layout.is_segregated(other.described_by) for other in to_place):
            return False
        kinds = {other.kind: other for other in to_place}
        rooms = [self._free_tiers(other, bays, worked) for other in kinds.values()]
        if len(kinds) == 1:
            return sum(rooms[0]) >= len(to_place)
        return all(len(room) >= 2 * len(to_place) for room in rooms)  # a box can spoil two places of another kind

    def _free_tiers(self, box: Box, bays: range, worked: list[Cell]) -> list[int]:
        """Of the stacks that could take the box, apart from those being worked."""
        plan, key = self._plan, (box.kind, bays)
        if key not in self._free_stacks:
            enough = 4 * plan.block.tiers + 8  # twice the boxes of two stacks and the task's own, and the cells worked
            self._free_stacks[key] = list(islice(plan.layout.free_stacks(plan.replay.yard, box, bays), enough))
        return [free for cells, free in self._free_stacks[key] if not any(cell in worked for cell in cells)]
