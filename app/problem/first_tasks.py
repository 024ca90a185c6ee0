"""What a crane must do before anything else: put down the box that it holds, and follow its `first_tasks`."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from app.model.base import CRANE_NAMES, CraneName
from app.model.faults import Fault
from app.model.wording import listed, shown
from app.problem.draft import Draft
from app.problem.reach import Reach

_Event = tuple[int, str]  # a task, and "pick", "drop", or a crane for its leg's other end


def first_task_faults(draft: Draft) -> Iterator[Fault]:
    """Orders that the crane cannot carry out, and orders that can be proven to deadlock."""
    if not any(draft.first_tasks(name) for name in CRANE_NAMES) and not any(m.held_by for m in draft.moves.values()):
        return
    reach, index_of = draft.full_reach, {move.task.id: index for index, move in draft.moves.items()}
    orders = {name: [index_of[id_] for id_ in draft.first_tasks(name) if id_ in index_of] for name in CRANE_NAMES}
    faults = [fault for name in CRANE_NAMES for fault in _order_faults(draft, reach, name, orders[name])]
    yield from faults or _deadlocks(draft, reach, orders)


def _order_faults(draft: Draft, reach: Reach, name: CraneName, order: list[int]) -> Iterator[Fault]:
    for index in order:
        task = draft.moves[index].task
        if draft.can_reach(reach, index) and not _can_take_part(draft, reach, name, index):
            yield Fault(
                pointer=f"/cranes/{name}/first_tasks/{draft.request.cranes[name].first_tasks.index(task.id)}",
                detail=f"The {name} crane can do no leg of task {shown(task.id)}, "
                f"which goes {draft.route_text(index)}.",
                accepted=f"A task in which the {name} crane can take part.",
                task_id=task.id,
            )
    held = next((index for index, move in draft.moves.items() if move.held_by == name), None)
    if held is not None and order[:1] not in ([], [held]) and draft.stacks is None:
        task_id = draft.moves[held].task.id
        yield Fault(
            pointer=f"/cranes/{name}/first_tasks/0",
            detail=f"The {name} crane holds the box of task {shown(task_id)}, so no other task can come first.",
            accepted=f"{shown(task_id)} as the first entry.",
            task_id=draft.moves[order[0]].task.id,
        )


def _can_take_part(draft: Draft, reach: Reach, name: CraneName, index: int) -> bool:
    options = draft.possible(reach, index)
    if draft.moves[index].box in draft.kept.rehandled:  # the old plan may have brought it nearer for this crane
        options = draft.permitted(reach, index)
    return name in (*options.cranes, draft.moves[index].held_by) or bool(options.handover_bays)


def _able(draft: Draft, reach: Reach, index: int, end: str) -> set[CraneName]:
    """The cranes that may do the move's first pick, or its final drop."""
    move, options = draft.moves[index], draft.permitted(reach, index)
    if end == "pick" and move.held_by:
        return {move.held_by, *options.cranes}
    spot = move.origin if end == "pick" else move.destination
    if not options.handover_bays:
        return set(options.cranes)
    return {name for name in CRANE_NAMES if reach.reaches(name, spot.gantry_bay if spot else None)}


def _deadlocks(draft: Draft, reach: Reach, orders: dict[CraneName, list[int]]) -> Iterator[Fault]:
    earlier: dict[_Event, set[_Event]] = defaultdict(set)
    able = {(index, end): _able(draft, reach, index, end) for index in draft.moves for end in ("pick", "drop")}
    for index in draft.moves:
        earlier[index, "drop"].add((index, "pick"))
    for link in draft.links:
        if link.first in draft.moves and link.then in draft.moves:  # a task with a fault has no move
            earlier[link.then, link.then_end].add((link.first, link.first_end))
    for name in CRANE_NAMES:
        # Without an inventory, a box that is held can only be put down by a leg of its own task.
        order = orders[name] or [i for i, move in draft.moves.items() if move.held_by == name and draft.stacks is None]
        starts, ends = ([(i, end if able[i, end] == {name} else name) for i in order] for end in ("pick", "drop"))
        for index, start, end in zip(order, starts, ends, strict=True):
            for first, then in pairwise(dict.fromkeys([(index, "pick"), start, end, (index, "drop")])):
                earlier[then].add(first)
        for end, next_start in zip(ends, starts[1:], strict=False):
            earlier[next_start].add(end)
        listed_first = set(order)
        for event, cranes in able.items() if order else ():
            if cranes == {name} and event[0] not in listed_first:
                earlier[event].add(ends[-1])
    for event, options in _without_any_lane(draft, earlier).items():
        earlier[event].add(options[0])
    try:
        TopologicalSorter(earlier).prepare()
    except CycleError as cycle:
        indices = list(dict.fromkeys(index for index, _ in cycle.args[1]))
        owner = next((name for name in CRANE_NAMES if set(orders[name]) & set(indices)), None)
        held = next((index for index in indices if draft.moves[index].held_by), indices[0])
        field = "" if draft.request.skips_bad_tasks else "/origin"  # a fault of a held box's origin is never skipped
        culprit = next(index for index in reversed(orders[owner]) if index in indices) if owner else held
        yield Fault(
            pointer=f"/cranes/{owner}/first_tasks" if owner else f"/tasks/{held}{field}",
            detail=f"The cranes would deadlock: tasks {listed([draft.moves[index].task.id for index in indices])} "
            f"wait for one another, given {'first_tasks' if owner else 'the box that a crane holds'}, "
            f"the handovers, {'the vehicles in the lanes, ' * bool(draft.lanes.standing)}`after` "
            "and the order of the stacks.",
            accepted="First tasks in an order that the cranes can follow, or fewer of them.",
            task_id=draft.moves[culprit].task.id,
        )


def _without_any_lane(draft: Draft, earlier: Mapping[_Event, set[_Event]]) -> dict[_Event, list[_Event]]:
    """The operations that need one of several vehicles to leave its lane, while none of those can be served first."""
    unmet: dict[_Event, list[_Event]] = {
        (index, end): list(options)
        for index in (draft.moves if draft.lanes.standing else ())
        for end, options in draft.lanes.blockers(index)
    }
    if not unmet:
        return {}
    sorter, done, ready = TopologicalSorter(earlier), set[_Event](), list[_Event]()
    with suppress(CycleError):  # it still gives all that lies before the circle
        sorter.prepare()
    while True:
        ready += sorter.get_ready()
        unmet = {event: options for event, options in unmet.items() if done.isdisjoint(options)}
        if not (able := [event for event in ready if event not in unmet]):
            return unmet
        ready = [event for event in ready if event in unmet]
        sorter.done(*able)
        done.update(able)
