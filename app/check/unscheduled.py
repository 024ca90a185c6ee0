"""What may be left out: with a crane out of service, or by `on_bad_task`, what cannot be done.

That a task is impossible cannot always be proved. So a listed task is a violation only if it is shown to be possible:
one crane could do it in one leg when the plan has ended, and it depends on no task that is rightly left out.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

from app.check.end_state import EndState
from app.check.plan import Plan
from app.check.stacks import omitted_turns
from app.check.violation import Violation
from app.check.yard import Box, Cell, key_of
from app.model.base import CRANE_NAMES, HORIZON_S
from app.model.block import Slot
from app.model.container import Container
from app.model.task import Task

_UNDESCRIBED = Container()


def justified(plan: Plan) -> Iterator[Violation]:
    """No task is listed as unscheduled that can be shown to be possible."""
    if not plan.unscheduled or (plan.has_inventory and plan.replay.fault):
        return  # after an impossible step nobody knows where the boxes are
    boxes: dict[str, Box | None] = {}
    if plan.request.skips_bad_tasks or any(map(plan.is_down, CRANE_NAMES)):
        excused = _excused(plan, boxes)
        detail = "A crane in service can do this task, and it depends on none that cannot be done."
    else:
        excused, detail = set(), "No crane is out of service, so every task has to be done."
    for index, entry in enumerate(plan.schedule.unscheduled):
        if entry.task_id in plan.unscheduled and entry.task_id not in excused:
            pointer, container = f"/unscheduled/{index}", box.container if (box := boxes.get(entry.task_id)) else None
            yield Violation(
                rule="unscheduled", detail=detail, task_id=entry.task_id, container=container, pointer=pointer
            )


def _excused(plan: Plan, boxes: dict[str, Box | None]) -> set[str]:
    """Adds to `boxes` the box with which each of the other tasks can be done."""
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
        # Under `bypass` its followers have gone on, so the plan's end is too late for it.
        excused |= plan.unscheduled.keys() & {id_ for done in plan.done.values() for id_ in plan.earlier_ids(done.task)}
    excused |= _helped_by_chance(plan)
    end = EndState(plan)
    boxes |= {task.id: end.box_for(task) for task in plan.unscheduled.values() if task.id not in excused}
    excused |= {task_id for task_id, box in boxes.items() if box is None}
    pending = list(excused)
    while pending:
        fresh = dependents[pending.pop()] - excused
        excused |= fresh
        pending += fresh
    return excused


def _helped_by_chance(plan: Plan) -> set[str]:
    """No planner can count on other legs to bring a box within reach, or to build up the stack under a slot."""
    shifted = {leg.drop.box for leg in plan.all_legs if leg.pick and leg.drop.leg.task_id is None}
    stored = {None, *(task.id for task in plan.request.tasks if task.destination == "yard")}
    built_on = {cell for leg in plan.all_legs if leg.drop.leg.task_id in stored for cell in leg.drop.cells}
    return {
        task.id
        for task in plan.unscheduled.values()
        if plan.boxes.of_task[task.id] in shifted or not built_on.isdisjoint(plan.named_cells(task, task.destination))
    }


def _is_well_formed(plan: Plan, task: Task) -> bool:
    """Whether the task, read by itself, makes sense in this block."""
    return (
        (plan.request.on_bad_task == "bypass" or all(first in plan.tasks for first in task.after))
        and all(_exists(plan, task, place) for place in (task.origin, task.destination))
        and not (plan.is_vehicle(task.origin) and plan.bay_of(task.origin) == plan.bay_of(task.destination))
        and _has_sound_times(plan, task)
        and _agrees_with_its_box(plan, task)
        and (task.vehicle is None or plan.vehicle_bay(task) is not None)
        and (task.lane is None or task.lane in plan.lanes.get(plan.vehicle_bay(task), ()))
        and not (task.any_of and (task.container or task.origin or not plan.is_vehicle(task.destination)))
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
    pairs = [(task.release_s, task.release_at), (task.due_s, task.due_at), (task.latest_s, task.latest_at)]
    pairs.append((task.leaves_s, task.leaves_at))
    if any(moment and (seconds is not None or not request.start_time) for seconds, moment in pairs):
        return False
    times = [
        at_s for at_s in (request.release_of(task), request.due_of(task), request.latest_of(task)) if at_s is not None
    ]
    if task.vehicle in ("waiting", "in_lane") and (request.release_of(task) or 0) > 0:
        return False
    return times == sorted(times) and all(abs(time_s or 0) <= HORIZON_S for time_s in (*times, request.leaves_of(task)))


def _agrees_with_its_box(plan: Plan, task: Task) -> bool:
    box = plan.boxes.of_task[task.id]
    if plan.has_inventory and isinstance(task.origin, Slot) and not plan.is_vehicle(task.origin):
        entry = plan.boxes.entry_at(task.origin)
        if entry is None or key_of(entry.container) != key_of(box.container):
            return False
    stated = [field for field in Container.model_fields if getattr(task, field) != getattr(_UNDESCRIBED, field)]
    if task.any_of:
        return not stated
    return all(getattr(task, field) == getattr(box.described_by, field) for field in ["size_ft", *stated])


def _in_possible_conflict(plan: Plan) -> set[str]:
    """Unscheduled tasks that share an id, a box or a cell with another task. Either of the two may be the bad one."""
    claims: list[tuple[str, list[object]]] = []
    for task in plan.request.tasks:
        box = plan.boxes.of_task[task.id]
        cells = [*plan.named_cells(task, task.origin), *plan.named_cells(task, task.destination)]
        claims.append((task.id, [("id", task.id), key_of(box.container) or box, *cells]))
    counts = Counter(claim for _, own in claims for claim in own)
    return {task_id for task_id, own in claims if task_id in plan.unscheduled and any(counts[c] > 1 for c in own)}


def _dependencies(plan: Plan) -> Iterator[tuple[str, str]]:
    """Pairs of tasks, the second of which is unscheduled and cannot be finished without the first."""
    for task in plan.unscheduled.values():
        if plan.request.on_bad_task != "bypass" or task.id in plan.earlier_ids(task, through_all=True):
            yield from ((first, task.id) for first in task.after)
    turns = sorted(omitted_turns(plan))
    if plan.has_inventory:
        yield from _chains((plan.boxes.of_task[task_id], task_id) for task_id in plan.unscheduled)
        yield from _around_fixed_drops(plan, [(cell, task_id) for cell, (is_drop, _), task_id in turns if is_drop])
    else:
        yield from _chains((cell, task_id) for cell, _, task_id in turns)
        yield from _chains((key_of(task.container), task.id) for task in plan.unscheduled.values() if task.container)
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
