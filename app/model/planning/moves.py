"""What remains of each task, given the kept legs."""

from collections.abc import Iterable, Mapping, Sequence

from app.model.box_names import box_of, is_private
from app.model.places import at_vehicle, released_end, service_end, slot_in_block, spot_of
from app.model.planning.draft import Draft
from app.model.planning.links import Link
from app.model.work import End, Move, Spot, Stack


def handshake_stacks(draft: Draft) -> tuple[Stack, ...]:
    request, block = draft.request, draft.request.block
    taken = set(draft.closed)
    if request.inventory is None:
        slots = (slot_in_block(block, place) for task in request.tasks for place in (task.origin, task.destination))
        taken.update((slot.bay, slot.row) for slot in slots if slot)
    first, last = block.handshake
    stacks = ((bay, row) for bay in range(first, last + 1) for row in range(1, block.rows + 1))
    return tuple(stack for stack in stacks if stack not in taken)


def open_moves(
    draft: Draft, indices: Iterable[int], boxes: Mapping[int, str], links: Iterable[Link]
) -> dict[int, Move]:
    tasks, kept = draft.request.tasks, draft.kept
    not_before: dict[tuple[int, End], float] = {}
    for link in links:
        if done := kept.operation(tasks[link.first], link.first_end):
            not_before[link.then, link.then_end] = max(done.end_s, not_before.get((link.then, link.then_end), 0))
    unfinished = (index for index in indices if not kept.operation(tasks[index], "drop"))
    return {index: _move(draft, index, boxes.get(index), not_before) for index in unfinished}


def open_links(draft: Draft, links: Iterable[Link]) -> list[Link]:
    tasks, kept = draft.request.tasks, draft.kept
    return [
        link
        for link in links
        if not (kept.operation(tasks[link.first], link.first_end) or kept.operation(tasks[link.then], link.then_end))
    ]


def box_bays(draft: Draft, indices: Sequence[int]) -> dict[int, int]:
    bay_of: dict[str, int | None] = {box: bay for (bay, _), pile in (draft.piles or {}).items() for box in pile}
    found = {}
    for index in indices:
        move = draft.moves[index]
        if (bay := move.origin.bay if move.origin else bay_of.get(box_of(move))) is not None:
            found[index] = bay
        bay_of[box_of(move)] = draft.destination_bay(index)
    return found


def _move(draft: Draft, index: int, box: str | None, not_before: Mapping[tuple[int, End], float]) -> Move:
    request, block, task = draft.request, draft.request.block, draft.request.tasks[index]
    earliest: dict[End, float] = {end: not_before.get((index, end), 0) for end in ("pick", "drop")}
    released, service = released_end(block, task), service_end(block, task)
    earliest[released] = max(earliest[released], request.release_of(task) or 0)
    origin = spot_of(block, task.origin)
    if waiting := draft.kept.waiting.get(task.id):
        origin, earliest["pick"] = Spot(waiting.drop.bay, waiting.drop.row, waiting.drop.tier), waiting.drop.end_s
    on_vehicle = at_vehicle(block, task.origin) and not waiting
    return Move(
        task=task,
        container=task.container if box is None or (on_vehicle and is_private(box)) else box,
        origin=origin if on_vehicle or request.inventory is None else None,
        destination=spot_of(block, task.destination),
        cranes=(),
        handover_bays=(),
        handed_over=waiting is not None,
        earliest_pick_s=earliest["pick"],
        earliest_drop_s=earliest["drop"],
        service=service,
        due_s=None if draft.kept.operation(task, service) else request.due_of(task),
    )
