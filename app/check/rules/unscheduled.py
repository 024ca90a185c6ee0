"""A task is left out only if a crane out of service makes it, or one that it depends on, impossible."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from app.check.obstacles import Obstacles
from app.check.plan import Plan
from app.check.steps import Stack
from app.check.stock import Stock
from app.check.turns import omitted_turns
from app.check.violation import Violation
from app.model.base import CRANE_NAMES


def violations(plan: Plan) -> Iterator[Violation]:
    if not plan.unscheduled or (plan.stock and plan.stock.fault):
        return  # after an impossible step nobody knows where the boxes are
    if any(plan.is_down(name) for name in CRANE_NAMES):
        obstacles = Obstacles(plan)
        excused = _with_dependents(plan, [task.id for task in plan.unscheduled.values() if obstacles.prevent(task)])
        detail = "The crane in service can do this task, and it depends on none that cannot be done."
    else:
        excused, detail = set(), "No crane is out of service, so every task has to be done."
    for index, entry in enumerate(plan.schedule.unscheduled):
        if entry.task_id in plan.unscheduled and entry.task_id not in excused:
            yield Violation(rule="unscheduled", detail=detail, task_id=entry.task_id, pointer=f"/unscheduled/{index}")


def _with_dependents(plan: Plan, impossible: list[str]) -> set[str]:
    dependents = defaultdict(list)
    for first, then in _dependencies(plan):
        dependents[first].append(then)
    found, pending = set(impossible), list(impossible)
    while pending:
        fresh = set(dependents[pending.pop()]) - found
        found |= fresh
        pending += fresh
    return found


def _dependencies(plan: Plan) -> Iterator[tuple[str, str]]:
    """Pairs of tasks, the second of which is unscheduled and cannot be finished without the first."""
    for task in plan.unscheduled.values():
        yield from ((first, task.id) for first in task.after)
    turns = sorted(omitted_turns(plan))
    if plan.stock:
        yield from _chains((plan.stock.box_of[task_id], task_id) for task_id in plan.unscheduled)
        yield from _around_fixed_drops(
            plan, plan.stock, [(stack, id_) for stack, (is_drop, _), id_ in turns if is_drop]
        )
    else:
        yield from _chains((stack, task_id) for stack, _, task_id in turns)
        waiting = sorted(plan.half_done.items(), key=lambda entry: -entry[1].drop.operation.tier)
        yield from _chains((carry.drop.stack, task_id) for task_id, carry in waiting)


def _around_fixed_drops(plan: Plan, stock: Stock, drops: list[tuple[Stack, str]]) -> Iterator[tuple[str, str]]:
    """A box in the way is rehandled, so a stack ties tasks together only if one of them drops in a fixed slot of it.

    Which of them comes first is the planner's choice: a box may have to leave the slot, or stay as its support.
    """
    claimed = {stack for stack, _ in drops}
    slots = ((stock.slots.get(stock.box_of[task_id]), task_id) for task_id in plan.unscheduled)
    picks = [(slot[0], task_id) for slot, task_id in slots if slot and slot[0] in claimed]
    for one, other in _chains(picks + drops):
        yield from ((one, other), (other, one))


def _chains(keyed_tasks: Iterable[tuple[object, str]]) -> Iterator[tuple[str, str]]:
    """Each task with the next one that has the same key."""
    latest: dict[object, str] = {}
    for key, task_id in keyed_tasks:
        if key in latest:
            yield latest[key], task_id
        latest[key] = task_id
