"""The inventory as the plan finds it: its stacks, and the boxes that stay where they are."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property

from app.model.block import Box
from app.model.faults import Fault
from app.model.history import History
from app.model.request import Request
from app.model.wording import shown, stack_text
from app.problem.data import Stacks
from app.problem.state import stacks_of
from app.validation.inventory import StockFlaw, stock_flaws
from app.validation.storage import Cell, cells_of
from app.validation.unread import ALL_READ, Unread


class Stock:
    """What does not depend on the tasks, so that it is worked out once, however many of them are left out."""

    def __init__(self, request: Request, history: History | None, unread: Unread = ALL_READ) -> None:
        self._request, self._history, self._unread = request, history, unread
        self._inventory = request.inventory or []

    def faults(self) -> Iterator[Fault]:
        """Those that `on_bad_task` does not excuse."""
        return (flaw.fault() for flaw in self._flaws if not self._is_excused(flaw))

    @cached_property
    def is_sound(self) -> bool:
        """Whether the inventory is fully known and can be planned with."""
        return not self._unread.stock and all(map(self._is_excused, self._flaws))

    def warnings(self) -> Iterator[str]:
        """One for each stack that cannot be true."""
        told: set[Cell] = set()
        for flaw in filter(self._is_excused, self._flaws):
            if (stack := (flaw.boxes[0].bay, flaw.boxes[0].row)) not in told:
                told.add(stack)
                yield f"The stack at {stack_text(stack)} cannot be true, so it is closed. {flaw.fault().detail}"

    @cached_property
    def untrue(self) -> frozenset[Cell]:
        """The cells of the stacks that cannot be true, and of all that long boxes join to them."""
        cells = {cell for flaw in filter(self._is_excused, self._flaws) for box in flaw.boxes for cell in _cells(box)}
        partners: dict[Cell, set[Cell]] = defaultdict(set)
        for box in self._inventory if cells else ():
            for cell in _cells(box):
                partners[cell].update(_cells(box))
        unvisited = list(cells)
        while unvisited:
            unvisited += (fresh := partners[unvisited.pop()] - cells)
            cells |= fresh
        return frozenset(cells)

    @cached_property
    def closed(self) -> frozenset[Cell]:
        """The cells in which nothing is picked or dropped."""
        return self._request.block.closed() | self.untrue

    @cached_property
    def by_name(self) -> dict[str, Box]:
        """The inventory's entries."""
        return {box.container: box for box in self._inventory}

    @cached_property
    def by_slot(self) -> dict[tuple[int, int, int], str]:
        """The inventory's containers by bay, row and tier."""
        return {(box.bay, box.row, box.tier): box.container for box in self._inventory}

    @cached_property
    def stacks(self) -> Stacks | None:
        """After a re-plan's kept legs, and without those that cannot be true. None without a sound inventory."""
        if self._request.inventory is None or not self.is_sound:
            return None
        stacks = stacks_of(self._request, self._history)
        return {stack: boxes for stack, boxes in stacks.items() if stack not in self.untrue} if self.untrue else stacks

    @cached_property
    def immovable(self) -> dict[str, str]:
        """The inventory's boxes that are never lifted, each with why: the end of a sentence that begins with it."""
        fixed = [box for box in self._inventory if box.fixed]
        highest_fixed = {(box.bay, box.row): box for box in sorted(fixed, key=lambda box: box.tier)}
        reasons = {}
        for box in self._inventory if fixed or self.closed else ():
            stack = box.bay, box.row
            if stack in self.untrue:
                reasons[box.container] = f"is in the stack at {stack_text(stack)}, closed because it cannot be true"
            elif (cell := stack) in self.closed or (
                box.size_ft > 20 and (cell := (box.bay + 1, box.row)) in self.closed
            ):
                reasons[box.container] = f"is in the closed stack at {stack_text(cell)}"
            elif box.fixed:
                reasons[box.container] = "is fixed"
            elif (above := highest_fixed.get(stack)) and above.tier > box.tier:
                reasons[box.container] = f"lies beneath the fixed container {shown(above.container)}"
        return reasons

    @cached_property
    def staying(self) -> list[Box]:
        """The entries of the boxes that are never lifted."""
        return [box for box in self._inventory if box.container in self.immovable] if self.immovable else []

    @cached_property
    def highest_immovable(self) -> dict[Cell, Box]:
        """By cell, the box that stays with all beneath it."""
        boxes = sorted(self.staying, key=lambda box: box.tier)
        return {cell: box for box in boxes for cell in _cells(box)}

    @cached_property
    def _flaws(self) -> list[StockFlaw]:
        return list(stock_flaws(self._request, self._unread))

    def _is_excused(self, flaw: StockFlaw) -> bool:
        block = self._request.block
        is_inside = all(box.bay + box.is_long <= block.bays and box.row <= block.rows for box in flaw.boxes)
        return bool(flaw.boxes) and is_inside and self._request.skips_bad_tasks and not self._unread.block


def _cells(box: Box) -> Iterator[Cell]:
    return cells_of(box.bay, box.row, box.is_long)
