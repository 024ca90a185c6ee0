"""A request's open tasks as moves, before they are put in order."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from app.model.base import CraneName
from app.model.history import History
from app.model.request import Request
from app.problem.data import End, Move, Spot, Stack, box_of, is_private
from app.problem.places import at_vehicle, released_end, service_end, slot_in_block, spot_of
from app.problem.precedence import Link
from app.problem.reach import Options, Reach
from app.problem.state import Kept, Piles


@dataclass
class Draft:
    """Tasks are known by their index in the request. The moves' options are still empty."""

    request: Request
    history: History | None
    kept: Kept
    closed: frozenset[Stack] = frozenset()
    handshake_stacks: tuple[Stack, ...] = ()
    piles: Piles | None = None
    moves: dict[int, Move] = field(default_factory=dict)
    links: list[Link] = field(default_factory=list)
    box_bays: dict[int, int] = field(default_factory=dict)  # where a move will find its box, if not rehandled

    def full_reach(self) -> Reach:
        """Both cranes, as if neither were out of service."""
        return Reach(
            {"sea": self.request.range_of("sea"), "land": self.request.range_of("land")}, self.handshake_stacks
        )

    def sole_crane(self, index: int) -> CraneName | None:
        task = self.request.tasks[index]
        return box.receiver if (box := self.kept.waiting.get(task.id)) else task.crane

    def destination_bay(self, index: int) -> int | None:
        destination = self.moves[index].destination
        return destination.bay if destination else None

    def permitted(self, reach: Reach, index: int) -> Options:
        """Judged by the move's fixed ends alone."""
        origin = self.moves[index].origin
        return reach.options(origin.bay if origin else None, self.destination_bay(index), self.sole_crane(index))

    def can_serve(self, reach: Reach, index: int) -> bool:
        return reach.options(self.box_bays.get(index), self.destination_bay(index), self.sole_crane(index)).possible

    def route_text(self, index: int) -> str:
        ends = self.box_bays.get(index), self.destination_bay(index)
        return "from {} to {}".format(*("the yard" if bay is None else f"bay {bay}" for bay in ends))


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
