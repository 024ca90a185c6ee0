"""What may be left out: with a crane out of service, or under `on_bad_task: "skip"`, what cannot be done.

That a task is impossible cannot always be proved. So a listed task is a violation only if it is shown to be possible:
one crane could do it in one leg when the plan has ended, and it depends on no task that is rightly left out.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import islice

from app.check import tolerance
from app.check.plan import Plan
from app.check.stacks import omitted_turns
from app.check.violation import Violation
from app.check.yard import Box, Cell, key_of, slot_of
from app.model.base import CRANE_NAMES, HORIZON_S, CraneName, other_crane
from app.model.block import Slot
from app.model.container import Container
from app.model.task import Task


def justified(plan: Plan) -> Iterator[Violation]:
    """No task is listed as unscheduled that can be shown to be possible."""
    if not plan.unscheduled or (plan.has_inventory and plan.replay.fault):
        return  # after an impossible step nobody knows where the boxes are
    if plan.request.skips_bad_tasks or any(map(plan.is_down, CRANE_NAMES)):
        excused = _excused(plan)
        detail = "A crane in service can do this task, and it depends on none that cannot be done."
    else:
        excused, detail = set(), "No crane is out of service, so every task has to be done."
    for index, entry in enumerate(plan.schedule.unscheduled):
        if entry.task_id in plan.unscheduled and entry.task_id not in excused:
            yield Violation(rule="unscheduled", detail=detail, task_id=entry.task_id, pointer=f"/unscheduled/{index}")


def _excused(plan: Plan) -> set[str]:
    dependents = defaultdict(set)
    for first, then in _dependencies(plan):
        dependents[first].add(then)
    # An order already given belongs at the start of the plan, which its end says nothing about.
    excused = {task_id for name in CRANE_NAMES for task_id in plan.request.cranes[name].first_tasks}
    excused &= plan.unscheduled.keys()
    if plan.request.skips_bad_tasks:
        excused |= {task.id for task in plan.unscheduled.values() if not _is_well_formed(plan, task)}
        excused |= _in_possible_conflict(plan)
        excused.update(*(dependents[task_id] for task_id in plan.unscheduled))  # they may form a circle
    end = _EndState(plan)
    excused |= {task.id for task in plan.unscheduled.values() if task.id not in excused and not end.allows(task)}
    pending = list(excused)
    while pending:
        fresh = dependents[pending.pop()] - excused
        excused |= fresh
        pending += fresh
    return excused


def _is_well_formed(plan: Plan, task: Task) -> bool:
    """Whether the task, read by itself, makes sense in this block."""
    return (
        all(first in plan.tasks for first in task.after)
        and all(_exists(plan, task, place) for place in (task.origin, task.destination))
        and not (plan.is_vehicle(task.origin) and plan.bay_of(task.origin) == plan.bay_of(task.destination))
        and _has_sound_times(plan, task)
        and _agrees_with_its_box(plan, task)
    )


def _exists(plan: Plan, task: Task, place: str | Slot | None) -> bool:
    if not isinstance(place, Slot):
        return plan.has_inventory or place not in (None, "yard")
    if plan.is_vehicle(place):
        return place.row <= plan.block.rows and place.tier in (None, 1)
    cells = plan.named_cells(task, place)
    return bool(cells) and all(map(plan.layout.is_open, cells)) and (place.tier or math.inf) <= plan.block.tiers


def _has_sound_times(plan: Plan, task: Task) -> bool:
    request = plan.request
    pairs = (task.release_s, task.release_at), (task.due_s, task.due_at), (task.leaves_s, task.leaves_at)
    if any(moment and (seconds is not None or not request.start_time) for seconds, moment in pairs):
        return False
    release_s, due_s = request.release_of(task), request.due_of(task)
    in_order = release_s is None or due_s is None or release_s <= due_s
    return in_order and all(abs(time_s or 0) <= HORIZON_S for time_s in (release_s, due_s, request.leaves_of(task)))


def _agrees_with_its_box(plan: Plan, task: Task) -> bool:
    box = plan.boxes.of_task[task.id]
    if plan.has_inventory and isinstance(task.origin, Slot) and not plan.is_vehicle(task.origin):
        entry = plan.boxes.entry_at(task.origin)
        if entry is None or key_of(entry.container) != key_of(box.container):
            return False
    stated = [field for field in Container.model_fields if getattr(task, field) not in (None, [])]
    return all(getattr(task, field) == getattr(box.described_by, field) for field in stated)


def _in_possible_conflict(plan: Plan) -> set[str]:
    """Unscheduled tasks that share an id, a box or a cell with another task. Either of the two may be the bad one."""
    claims: list[tuple[str, list[object]]] = []
    for task in plan.request.tasks:
        box = plan.boxes.of_task[task.id]
        cells = [*plan.named_cells(task, task.origin), *plan.named_cells(task, task.destination)]
        claims.append((task.id, [("id", task.id), key_of(box.container) or box, *cells]))
    counts = Counter(claim for _, own in claims for claim in own)
    return {task_id for task_id, own in claims if task_id in plan.unscheduled and any(counts[c] > 1 for c in own)}


class _EndState:
    """The block and the cranes as the plan leaves them."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._still_held = {name: task for name, task in plan.held.items() if not plan.legs[name]}
        self._free_stacks: dict[tuple[object, range], list[tuple[tuple[Cell, ...], int]]] = {}

    def allows(self, task: Task) -> bool:
        """Whether one crane could now do what is left of the task in one leg, after digging."""
        plan, box = self._plan, self._plan.boxes.of_task[task.id]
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
            if is_free and only in (None, name) and not plan.is_down(name):
                bays, ends = self._bays_of(name), (origin_bay, plan.bay_of(task.destination))
                reaches = all(bay in bays and self._last_bay(box, bay) in bays for bay in ends if bay is not None)
                if reaches and (not plan.has_inventory or self._has_room(task, box, bays)):
                    return True
        return False

    def _last_bay(self, box: Box, bay: int) -> int:
        return bay + (box.is_long and self._plan.block.contains(bay))

    def _bays_of(self, name: CraneName) -> range:
        """The crane's range, less what the other one blocks if it is down or cannot put down its box."""
        plan, other = self._plan, other_crane(name)
        first, last = plan.request.range_of(name)
        if not plan.is_down(other) and other not in self._still_held:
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


def _dependencies(plan: Plan) -> Iterator[tuple[str, str]]:
    """Pairs of tasks, the second of which is unscheduled and cannot be finished without the first."""
    for task in plan.unscheduled.values():
        yield from ((first, task.id) for first in task.after)
    turns = sorted(omitted_turns(plan))
    if plan.has_inventory:
        yield from _chains((plan.boxes.of_task[task_id], task_id) for task_id in plan.unscheduled)
        yield from _around_fixed_drops(plan, [(cell, task_id) for cell, (is_drop, _), task_id in turns if is_drop])
    else:
        yield from _chains((cell, task_id) for cell, _, task_id in turns)
        waiting = sorted(plan.half_done.items(), key=lambda entry: -entry[1].drop.operation.tier)
        yield from _chains((leg.drop.cells, task_id) for task_id, leg in waiting)


def _around_fixed_drops(plan: Plan, drops: list[tuple[Cell, str]]) -> Iterator[tuple[str, str]]:
    """A box in the way is rehandled, so a stack ties tasks together only if one of them drops in a fixed slot of it.

    Which of them comes first is the planner's choice: a box may have to leave the slot, or stay as its support.
    """
    claimed, picks = {cell for cell, _ in drops}, []
    for task_id in plan.unscheduled:
        box = plan.boxes.of_task[task_id]
        if first_cell := plan.replay.yard.cell_of(box):
            picks += [(cell, task_id) for cell in box.cells_at(*first_cell) if cell in claimed]
    for one, other in _chains(picks + drops):
        yield from ((one, other), (other, one))


def _chains(keyed_tasks: Iterable[tuple[object, str]]) -> Iterator[tuple[str, str]]:
    """Each task with the next one that has the same key."""
    latest: dict[object, str] = {}
    for key, task_id in keyed_tasks:
        if key in latest:
            yield latest[key], task_id
        latest[key] = task_id
