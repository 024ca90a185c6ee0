"""Where the scheduler may put a box: open stacks, `long_box_bays` and zones."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.model.block import Block, Zone
from app.model.container import NEED_OF_45_FT, Container, Size

Grid = NDArray[np.bool_]  # [bay, row], both as numbered in the request; the transfer points and row 0 are False


class Requirements(NamedTuple):
    """All that decides where a box may stand."""

    size_ft: Size
    needs: frozenset[str]


def requirements_of(box: Container) -> Requirements:
    """Equal for boxes that may stand in the same places."""
    return Requirements(box.size_ft, box.all_needs)


class Storage:
    """The places of one block. A long box's place is known by its first bay."""

    def __init__(self, block: Block) -> None:
        self._block = block
        self._inside = np.zeros((block.bays + 2, block.rows + 1), bool)
        self._inside[1:-1, 1:] = True
        self.open = self._inside.copy()
        for entry in block.closed_stacks:
            self.open[entry.bay : entry.bay + 1, slice(entry.row, entry.row and entry.row + 1)] = False
        self._suitable: dict[Requirements, Grid] = {}

    def suitable(self, requirements: Requirements) -> Grid:
        """The places that zones and `long_box_bays` allow, closed or not."""
        if requirements not in self._suitable:
            cells = self._offering(requirements.needs)
            for zone in self._block.zones:
                if zone.reserved and requirements.needs.isdisjoint(zone.offers):
                    cells[_area(zone)] = False
            self._suitable[requirements] = self._places(cells, requirements.size_ft)
        return self._suitable[requirements]

    def for_storing(self, requirements: Requirements) -> Grid:
        """Where such a box may be stored or rehandled."""
        return self.suitable(requirements) & self._places(self.open, requirements.size_ft)

    def for_handover(self, size_ft: Size, free: Grid) -> Grid:
        """Where a box of this size may be handed over, using only the `free` cells."""
        (first, last), cells = self._block.handshake, self._offering(frozenset([NEED_OF_45_FT] * (size_ft == 45)))
        cells[:first] = cells[last + 1 :] = False
        return self._places(cells & self.open & free, size_ft)

    def _offering(self, needs: frozenset[str]) -> Grid:
        cells = self._inside.copy()
        for need in needs:
            offered = np.zeros_like(cells)
            for zone in self._block.zones:
                if need in zone.offers:
                    offered[_area(zone)] = True
            cells &= offered
        return cells

    def _places(self, cells: Grid, size_ft: Size) -> Grid:
        if size_ft == 20:
            return cells
        places: Grid = cells & np.roll(cells, -1, axis=0)
        if self._block.long_box_bays is not None:
            places[~np.isin(np.arange(len(cells)), self._block.long_box_bays)] = False
        return places


def cells_of(bay: int, row: int, is_long: bool) -> Iterator[tuple[int, int]]:
    """The one or two cells that a box in the block covers."""
    return ((bay + step, row) for step in range(1 + is_long))


def _area(zone: Zone) -> tuple[slice, slice]:
    return slice(zone.bays[0], zone.bays[1] + 1), slice(zone.rows[0], zone.rows[1] + 1) if zone.rows else slice(None)
