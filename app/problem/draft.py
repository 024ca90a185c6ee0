"""A request's open tasks as moves, before they are put in order."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from app.model.base import CRANE_NAMES, CraneName, other_crane
from app.model.container import Container, Size
from app.model.history import History
from app.model.places import End, Spot, at_vehicle, released_ends, service_end, slot_in_block, spot_of
from app.model.request import Request
from app.problem.data import Move, Stack, Stacks, private_name
from app.problem.precedence import Link
from app.problem.reach import Options, Reach
from app.problem.state import Kept
from app.validation.storage import Requirements, Storage, cells_of, requirements_of


@dataclass
class Draft:
    """Tasks are known by their index in the request. The moves' options are still empty."""

    request: Request
    history: History | None
    skipped: Mapping[int, str] = field(default_factory=dict)  # tasks that are left out, and why
    closed: frozenset[Stack] = frozenset()
    stacks: Stacks | None = None
    moves: dict[int, Move] = field(default_factory=dict)
    links: list[Link] = field(default_factory=list)
    box_bays: dict[int, float] = field(default_factory=dict)  # where a move will find its box, if not rehandled
    _storage_bays: dict[Requirements, list[float]] = field(default_factory=dict)

    @cached_property
    def kept(self) -> Kept:
        """What a re-plan's kept legs have done."""
        return Kept(self.history)

    @cached_property
    def described(self) -> list[Container]:
        """By task, what describes its box."""
        return self.request.boxes_of(self.request.tasks)

    @cached_property
    def storage(self) -> Storage:
        """Where boxes may be put."""
        return Storage(self.request.block)

    @cached_property
    def boxes(self) -> dict[str, Container]:
        """By name, every box that is in the block at some time. Ask once the moves are known."""
        tasks = self.request.tasks
        boxes = {private_name(task.id): box for task, box in zip(tasks, self.described, strict=True)}
        if self.request.inventory is not None:
            boxes.update((task.container, task) for task in reversed(tasks) if task.container)
            boxes.update((box.container, box) for box in self.request.inventory)
        return boxes

    @cached_property
    def handshake_stacks(self) -> dict[Size, tuple[Stack, ...]]:
        """By size, the stacks that take handovers. Without an inventory, no task may name one."""
        request, free = self.request, np.ones_like(self.storage.open)
        if request.inventory is None:
            for task, box in zip(request.tasks, self.described, strict=True):
                for slot in filter(None, (slot_in_block(request.block, p) for p in (task.origin, task.destination))):
                    for bay, row in cells_of(slot.bay, slot.row, box.is_long):
                        free[bay, row : row + 1] = False
        places = {size: self.storage.for_handover(size, free) for size in sorted({b.size_ft for b in self.described})}
        return {size: tuple((bay, row) for bay, row in np.argwhere(grid).tolist()) for size, grid in places.items()}

    def full_reach(self) -> Reach:
        """Of both cranes, as if neither were out of service."""
        return Reach({name: self.request.range_of(name) for name in CRANE_NAMES}, self.handshake_stacks)

    def first_tasks(self, name: CraneName) -> list[str]:
        """Those of the crane's `first_tasks` that it has not begun."""
        return [id_ for id_ in self.request.cranes[name].first_tasks if (name, id_) not in self.kept.worked_on]

    def sole_crane(self, index: int) -> CraneName | None:
        """The crane that must do all that remains of the task, if there is one."""
        task = self.request.tasks[index]
        return box.receiver if (box := self.kept.waiting.get(task.id)) else task.crane

    def destination_bay(self, index: int) -> float | None:
        """None for a slot yet to be chosen."""
        destination = self.moves[index].destination
        return destination.gantry_bay if destination else None

    def permitted(self, reach: Reach, index: int) -> Options:
        """Judged by the move's fixed ends alone."""
        origin = self.moves[index].origin
        return self._options(reach, index, origin.gantry_bay if origin else None, self.destination_bay(index))

    def can_reach(self, reach: Reach, index: int) -> bool:
        """Whether the cranes can take the box from where it is to its destination, or to some bay of the yard."""
        return self._options(reach, index, self.box_bays.get(index), self.destination_bay(index)).possible

    def can_store(self, reach: Reach, index: int) -> bool:
        """Whether the cranes can take a box that is bound for the yard to a place where it may stand."""
        if self.moves[index].destination:
            return True
        box, origin = self.described[index], self.box_bays.get(index)
        if (needed := requirements_of(box)) not in self._storage_bays:
            bays = np.flatnonzero(self.storage.for_storing(needed).any(axis=1)) + box.is_long / 2
            self._storage_bays[needed] = bays.tolist()
        return any(self._options(reach, index, origin, bay).possible for bay in self._storage_bays[needed])

    def route_text(self, index: int) -> str:
        """The move's ends, for a message."""
        ends = self.box_bays.get(index), self.destination_bay(index)
        origin, destination = (
            "the yard" if bay is None else f"bay {bay:g}" if bay % 1 == 0 else f"bays {bay - 0.5:g} and {bay + 0.5:g}"
            for bay in ends
        )
        holder = self.moves[index].held_by
        return f"from {f'the {holder} crane' if holder else origin} to {destination}"

    def set_moves(self, indices: Iterable[int], boxes: Mapping[int, str]) -> None:
        """Make the moves of these tasks, and drop the links that the kept legs have settled."""
        tasks, kept = self.request.tasks, self.kept
        not_before: dict[tuple[int, End], float] = {}
        if self.history:
            settled = [kept.operation(tasks[link.first], link.first_end) for link in self.links]
            for link, done in zip(self.links, settled, strict=True):
                if done:
                    key = link.then, link.then_end
                    not_before[key] = max(done.end_s, not_before.get(key, 0))
            self.links = [
                link
                for link, done in zip(self.links, settled, strict=True)
                if not (done or kept.operation(tasks[link.then], link.then_end))
            ]
        self.moves = {
            index: self._move(index, boxes.get(index) or private_name(tasks[index].id), not_before)
            for index in indices
            if not kept.operation(tasks[index], "drop")
        }
        stored = {box: bay for (bay, _), boxes in (self.stacks or {}).items() for box in boxes}
        left_at: dict[str, float | None] = {}
        for index, move in self.moves.items():
            at_first = stored[move.box] + self.described[index].is_long / 2 if move.box in stored else None
            if (bay := move.origin.gantry_bay if move.origin else left_at.get(move.box, at_first)) is not None:
                self.box_bays[index] = bay
            left_at[move.box] = self.destination_bay(index)

    def _options(self, reach: Reach, index: int, origin: float | None, destination: float | None) -> Options:
        size, sole, holder = self.described[index].size_ft, self.sole_crane(index), self.moves[index].held_by
        if holder is None:
            return reach.options(size, origin, destination, sole)
        if holder not in reach.ranges:
            return Options((), ())
        # With an inventory, the box may also be put on a stack from which the other crane takes it.
        takers = (holder, other_crane(holder)) if self.stacks is not None else (holder,)
        cranes = tuple(n for n in CRANE_NAMES if n in takers and sole in (None, n) and reach.reaches(n, destination))
        return Options(cranes, () if sole else reach.handover_bays(size, holder, None, destination))

    def _move(self, index: int, box: str, not_before: Mapping[tuple[int, End], float]) -> Move:
        request, block, task = self.request, self.request.block, self.request.tasks[index]
        is_long, service = self.described[index].is_long, service_end(block, task)
        earliest: dict[End, float] = {end: not_before.get((index, end), 0) for end in ("pick", "drop")}
        for end in released_ends(block, task):
            earliest[end] = max(earliest[end], request.release_of(task) or 0)
        origin = spot_of(block, task.origin, is_long)
        if waiting := self.kept.waiting.get(task.id):
            down = waiting.drop
            origin, earliest["pick"] = Spot(down.bay, down.row, down.tier, down.bay + is_long / 2), down.end_s
        on_vehicle = at_vehicle(block, task.origin) and not waiting
        return Move(
            task=task,
            box=box,
            origin=origin if on_vehicle or request.inventory is None else None,
            destination=spot_of(block, task.destination, is_long),
            cranes=(),
            handover_bays=(),
            handed_over=waiting is not None,
            held_by=None if task.held_by in self.kept.emptied else task.held_by,
            earliest_pick_s=earliest["pick"],
            earliest_drop_s=earliest["drop"],
            service=service,
            due_s=None if self.kept.operation(task, service) else request.due_of(task),
        )
