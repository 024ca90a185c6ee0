"""The stacks of a live block, and where a box may go."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from app.live.events import LiveContainer
from app.live.state import Cell, State
from app.model.container import Container, container_key
from app.validation.storage import Requirements, Storage, are_too_close, requirements_of


class Yard:
    """Keeps the state's `boxes` and `piles`, with indexes."""

    def __init__(self, state: State) -> None:
        self.boxes, self.piles, self._state = state.boxes, state.piles, state
        self.where = {box: cell for cell, pile in self.piles.items() for box in pile}
        self._spellings = {container_key(box): box for box in self.boxes}
        self._hazardous = {box for box, described in self.boxes.items() if described.hazards}
        self._entries: dict[str, dict[str, Any]] = {}
        self.read_layout()

    def read_layout(self) -> None:
        """To be called when the block's rules have changed."""
        self._block = self._state.layout.block
        self._storage, self.closed = Storage(self._block), self._block.closed()
        self._limits_heights = self._block.max_stack_height_m or any(zone.max_tiers for zone in self._block.zones)
        self._places: dict[tuple[Requirements, bool], dict[Cell, None]] = {}

    def spelt(self, number: str) -> str:
        """The number as the block knows it."""
        return self._spellings.get(container_key(number), number)

    def describe(self, box: str, described: LiveContainer) -> None:
        """Add a box that is in no stack yet, or change what is known of one."""
        self.boxes[box], self._spellings[container_key(box)] = described, box
        self._entries.pop(box, None)
        (self._hazardous.add if described.hazards else self._hazardous.discard)(box)

    def forget(self, box: str) -> None:
        """The box has left the block."""
        self.lift(box)
        del self.boxes[box], self._spellings[container_key(box)]
        self._entries.pop(box, None)
        self._hazardous.discard(box)

    def entry(self, box: str) -> dict[str, Any]:
        """What describes the box, as JSON. It must not be changed."""
        if box not in self._entries:
            self._entries[box] = {"container": box, **self.boxes[box].model_dump(mode="json", exclude_defaults=True)}
        return self._entries[box]

    def put(self, box: str, cell: Cell, tier: int | None = None) -> None:
        """On top, unless a tier is given."""
        pile = self.piles.setdefault(cell, [])
        pile.insert(len(pile) if tier is None else tier - 1, box)
        self.where[box] = cell

    def lift(self, box: str) -> None:
        """Take the box out of its stack, if it is in one. Any above it come down a tier."""
        if cell := self.where.pop(box, None):
            self.piles[cell].remove(box)
            if not self.piles[cell]:
                del self.piles[cell]

    def height(self, cell: Cell) -> int:
        """The number of boxes in the stack."""
        return len(self.piles.get(cell, ()))

    def tier(self, box: str) -> int:
        """Of a box that is in a stack."""
        return self.piles[self.where[box]].index(box) + 1

    def from_box_up(self, box: str) -> list[str]:
        """The box, and those above it."""
        return self.piles[self.where[box]][self.tier(box) - 1 :]

    def is_closed(self, cell: Cell, is_long: bool) -> bool:
        """Whether the terminal has closed the stack."""
        return cell in self.closed or (is_long and (cell[0] + 1, cell[1]) in self.closed)

    def stands_square(self, cell: Cell, is_long: bool, without: str | None = None) -> bool:
        """Whether a box would lie in the block, on the ground or on boxes that cover the same bays."""
        (bay, row), block = cell, self._block
        if not (1 <= bay <= block.bays - is_long and 1 <= row <= block.rows):
            return False
        if (own := self._has_long_boxes(cell, without)) is not None:
            return own == is_long
        if self._has_long_boxes((bay - 1, row), without):
            return False
        return not is_long or self._has_long_boxes((bay + 1, row), without) is None

    def allowed(self, described: Container, *, handover: bool = False) -> dict[Cell, None]:
        """The stacks that the block's rules allow for such a box, whatever stands there."""
        key = requirements_of(described), handover
        if key not in self._places:
            grid = (self._storage.for_handover if handover else self._storage.for_storing)(key[0])
            is_confined = handover and self._block.handovers == "handshake"
            first, last = self._block.handshake if is_confined else (1, self._block.bays)
            cells = ((int(bay), int(row)) for bay, row in np.argwhere(grid))
            self._places[key] = dict.fromkeys(cell for cell in cells if first <= cell[0] <= last - described.is_long)
        return self._places[key]

    def has_room_at_all(self, cell: Cell, is_long: bool) -> bool:
        """Whether a box can stand on this stack, be it allowed or not."""
        return self.height(cell) < self._block.tiers and self.stands_square(cell, is_long)

    def has_room(self, box: str | None, described: Container, cell: Cell) -> bool:
        """Whether the scheduler may put the box on this stack now, as far as other boxes decide that."""
        if not self.has_room_at_all(cell, described.is_long):
            return False
        if self._limits_heights:
            pile = [self.boxes[other] for other in self.piles.get(cell, ())]
            if not self._storage.is_low_enough(pile, described, cell):
                return False
        others = self._hazards_around(box) if described.hazards else ()
        return not any(are_too_close(self._block, described, cell, *other) for other in others)

    def _has_long_boxes(self, cell: Cell, without: str | None) -> bool | None:
        """None for bare ground."""
        for box in self.piles.get(cell, ()):
            if box != without:
                return self.boxes[box].size_ft > 20
        return None

    def _hazards_around(self, box: str | None) -> Iterator[tuple[Container, Cell]]:
        """The other dangerous boxes in the stacks. One that is being set down counts as there."""
        yield from ((self.boxes[other], self.where[other]) for other in self._hazardous - {box} if other in self.where)
        for crane in self._state.cranes.values():
            if (
                crane.holds
                and crane.holds in self._hazardous - {box}
                and crane.operation
                and self._block.contains(crane.bay)
            ):
                yield self.boxes[crane.holds], crane.legs[0].drop.cell
