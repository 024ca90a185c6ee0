"""Proofs that there is no room. Where nothing can be proven, it is for the solver to find a way."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from app.model.base import other_crane
from app.model.places import leaves_yard
from app.model.wording import listed, stack_text
from app.problem.data import box_text
from app.problem.draft import Draft
from app.problem.precedence import Ordering, ReadyTasks, work_through
from app.problem.reach import Reach
from app.validation.storage import Cell, Grid, Requirements, cells_of, requirements_of


def order_moves(draft: Draft, reach: Reach, indices: Collection[int]) -> Ordering:
    """The moves in an order that the links allow, less those that can be proven to lack room."""
    if draft.stacks is None:
        return _order_around_waiting_boxes(draft, reach, indices)
    room = _Room(draft, reach, indices)
    return work_through(ReadyTasks(indices, draft.links), dict([*room.lacking_slots(), *room.buried_for_good()]).get)


def can_put_down(draft: Draft, reach: Reach, index: int) -> bool:
    """False if the crane that holds this task's box provably has no stack for it, now or later."""
    task, box = draft.request.tasks[index], draft.described[index]
    if draft.stacks is None or task.held_by is None:
        return False
    piles = {
        cell: (stack, names)
        for stack, names in draft.stacks.items()
        for cell in cells_of(*stack, draft.boxes[names[0]].is_long)
    }

    def has_room(place: Cell, cell: Cell) -> bool:
        stack, names = piles.get(cell, (place, ()))
        is_long = draft.boxes[names[0]].is_long if names else box.is_long
        if reach.reaches(other_crane(task.held_by or "sea"), stack[0] + is_long / 2):  # that crane may clear it
            names = tuple(name for name in names if name in draft.stock.immovable)
        fits = not names or (stack, is_long) == (place, box.is_long)
        return fits and draft.storage.is_low_enough([draft.boxes[name] for name in names], box, place)

    return any(
        reach.reaches(task.held_by, bay + box.is_long / 2)
        and all(has_room((bay, row), cell) for cell in cells_of(bay, row, box.is_long))
        for bay, row in np.argwhere(draft.storage.for_storing(draft.required[index])).tolist()
    )


def _order_around_waiting_boxes(draft: Draft, reach: Reach, indices: Collection[int]) -> Ordering:
    """Without an inventory, only boxes left waiting by a re-plan can fill the handshake stacks."""
    tiers, stacks = draft.request.block.tiers, draft.handshake_stacks
    with_room = Counter((size, bay + (size > 20) / 2) for size in stacks for bay, _ in stacks[size])
    filling = {
        index: (draft.described[index].size_ft, move.origin.gantry_bay)
        for index, move in draft.moves.items()
        if move.handed_over and move.origin and move.origin.tier == tiers
    }
    with_room.subtract(filling.values())

    def attempt(index: int) -> str | None:
        if index in filling:
            with_room[filling[index]] += 1
        options, size = draft.permitted(reach, index), draft.described[index].size_ft
        if options.cranes or any(with_room[size, bay] for bay in options.handover_bays):
            return None
        return "the handshake stacks on the way are filled by boxes that must wait for this one"

    waiting_first = {index: -1 for index in indices if draft.moves[index].handed_over}
    return work_through(ReadyTasks(indices, draft.links, waiting_first), attempt if filling else lambda _: None)


class _Room:
    """Room is counted in 20 ft slots, as if boxes could be packed without loss."""

    def __init__(self, draft: Draft, reach: Reach, indices: Collection[int]) -> None:
        self._draft, self._reach, self._stacks = draft, reach, draft.stacks or {}
        moves = sorted(indices)
        self._first_move = {draft.moves[index].box: index for index in reversed(moves)}
        self._last_move = {draft.moves[index].box: index for index in moves}
        self._cells: dict[Requirements, Grid] = {}
        self._usable = self._covered(draft.storage.open, False) | self._covered(draft.storage.open, True)
        self._usable &= draft.storage.open
        self._heights = np.zeros(self._usable.shape, np.int64)
        for (bay, row), boxes in self._stacks.items():
            self._heights[bay, row] = self._heights[bay + draft.boxes[boxes[0]].is_long, row] = len(boxes)

    def lacking_slots(self) -> Iterator[tuple[int, str]]:
        """The last arrivals, where more boxes must end in some part of the block than it has slots."""
        draft, tiers = self._draft, self._draft.request.block.tiers
        stored = sorted(index for index in self._last_move.values() if draft.moves[index].destination is None)
        needs = {index: requirements_of(draft.described[index]) for index in stored}
        for area in [self._usable, *map(self._cells_for, dict.fromkeys(needs.values()))] if stored else ():
            confined = {kind for kind in set(needs.values()) if self._is_confined(kind, area)}
            arrivals, free = [index for index in stored if needs[index] in confined], int(area.sum()) * tiers
            if 2 * len(arrivals) <= free - self._heights[area].sum():
                continue
            # A box that may stand outside the area could be moved out of the way.
            free -= sum(int(grid[area].sum()) for kind, grid in self._staying.items() if self._is_confined(kind, area))
            for index in arrivals:
                if (slots := 1 + draft.described[index].is_long) > free:
                    yield (
                        index,
                        f"there is no room to store {box_text(draft.moves[index].box)}{_needs_text(needs[index])}",
                    )
                else:
                    free -= slots

    def buried_for_good(self) -> Iterator[tuple[int, str]]:
        """The moves whose box lies under boxes that no task moves and that have nowhere to go."""
        draft, block = self._draft, self._draft.request.block
        leaving = {box for box, index in self._last_move.items() if leaves_yard(block, draft.moves[index].task)}
        held_aloft = 2 * (len(self._reach.ranges) - 1)  # the other crane could hold one box meanwhile
        wanted = {
            stack: boxes for stack, boxes in self._stacks.items() if not self._first_move.keys().isdisjoint(boxes)
        }
        freed = (name for stack, boxes in wanted.items() if self._usable[stack] for name in boxes if name in leaving)
        free = int((block.tiers - self._heights)[self._usable].sum()) + sum(1 + draft.boxes[n].is_long for n in freed)
        for stack, boxes in wanted.items():
            for level, name in enumerate(boxes):
                if (index := self._first_move.get(name)) is None:
                    continue
                above = [other for other in boxes[level + 1 :] if other not in self._first_move]
                slots = 1 + draft.boxes[name].is_long
                for other in above:
                    if not self._cells_for(needed := requirements_of(draft.boxes[other])).any():
                        nowhere = f"no open stack within reach may take it{_needs_text(needed)}"
                        yield index, f"{box_text(other)} lies on {box_text(name)}, and {nowhere}"
                own_stack = slots * (block.tiers - sum(other not in leaving for other in boxes))
                if above and slots * len(above) > free - own_stack + held_aloft:
                    yield index, f"there is no room to rehandle {box_text(above[-1])} from {stack_text(stack)}"

    @cached_property
    def _staying(self) -> dict[Requirements, NDArray[np.int16]]:
        """For each kind, how many boxes that no task moves cover each cell."""
        staying: dict[Requirements, NDArray[np.int16]] = defaultdict(lambda: np.zeros(self._usable.shape, np.int16))
        for (bay, row), boxes in self._stacks.items():
            for box in (self._draft.boxes[name] for name in boxes if name not in self._last_move):
                staying[requirements_of(box)][bay : bay + 1 + box.is_long, row] += 1
        return staying

    def _is_confined(self, kind: Requirements, area: Grid) -> bool:
        return not (self._cells_for(kind) & ~area).any()

    def _cells_for(self, needed: Requirements) -> Grid:
        if needed not in self._cells:
            self._cells[needed] = self._covered(self._draft.storage.for_storing(needed), needed.size_ft > 20)
        return self._cells[needed]

    def _covered(self, places: Grid, is_long: bool) -> Grid:
        """The cells of those places that a crane reaches."""
        bays = [bay + is_long / 2 for bay in range(len(places))]
        reached = [any(self._reach.reaches(name, bay) for name in self._reach.ranges) for bay in bays]
        cells: Grid = places & np.array(reached)[:, None]
        return cells | np.roll(cells, 1, axis=0) if is_long else cells


def _needs_text(needed: Requirements) -> str:
    return f" (it needs {listed(sorted(needed.needs))})" if needed.needs else ""
