"""Where the scheduler may put a box: open stacks, `long_box_bays`, zones, and away from goods that clash with it."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.model.block import Block, Zone
from app.model.container import NEED_OF_45_FT, Container, Size
from app.validation.segregation import Distance, clash_distances

Grid = NDArray[np.bool_]  # [bay, row], both as numbered in the request; the transfer points and row 0 are False
Cell = tuple[int, int]  # bay, row


class Requirements(NamedTuple):
    """All that decides where a box may stand, apart from its height."""

    size_ft: Size
    needs: frozenset[str]
    hazards: frozenset[str] = frozenset()


_PLAIN = {20: Requirements(20, frozenset()), 40: Requirements(40, frozenset())}


def requirements_of(box: Container) -> Requirements:
    """Equal for boxes that may stand in the same places."""
    if box.needs or box.hazards or box.size_ft == 45:
        return Requirements(box.size_ft, box.all_needs, frozenset(box.hazards))
    return _PLAIN[box.size_ft]


class Storage:
    """The places of one block. A long box's place is known by its first bay. Do not write to the grids.

    `closed` are cells closed beside the block's own, and `handover_area` those in which a handover may be.
    `dangerous` are boxes, each with its place, from which a box that clashes must keep away for the whole plan.
    """

    def __init__(
        self,
        block: Block,
        closed: Iterable[Cell] = (),
        handover_area: Grid | None = None,
        dangerous: Iterable[tuple[Container, Cell]] = (),
    ) -> None:
        self._block = block
        self._inside = np.zeros((block.bays + 2, block.rows + 1), bool)
        self._inside[1:-1, 1:] = True
        self._handover_area = self._inside if handover_area is None else handover_area
        self.open = self._inside.copy()
        for entry in block.closed_stacks:
            self.open[entry.bay : entry.bay + 1, slice(entry.row, entry.row and entry.row + 1)] = False
        for cell in closed:
            self.open[cell] = False
        # By cell, the highest tier that the scheduler may choose. A long box keeps to the lower of its two.
        self.most_tiers: NDArray[np.int64] = np.where(self._inside, block.tiers, 0)
        for zone in block.zones:
            if zone.max_tiers:
                self.most_tiers[_area(zone)] = np.minimum(self.most_tiers[_area(zone)], zone.max_tiers)
        self._strict_needs = {NEED_OF_45_FT, *(need for zone in block.zones if zone.strict for need in zone.offers)}
        self._dangerous: dict[frozenset[str], set[Cell]] = defaultdict(set)
        for box, place in dangerous:
            self._dangerous[frozenset(box.hazards)].update(cells_of(*place, box.is_long))
        self._surroundings: dict[tuple[frozenset[str], Distance], Grid] = {}
        self._suitable: dict[Requirements, Grid] = {}
        self._for_storing: dict[Requirements, Grid] = {}
        self._for_handover: dict[Requirements, Grid] = {}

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
        if requirements not in self._for_storing:
            usable = self._places(self._open_to(requirements.hazards), requirements.size_ft)
            self._for_storing[requirements] = self.suitable(requirements) & usable
        return self._for_storing[requirements]

    def for_handover(self, requirements: Requirements) -> Grid:
        """Where such a box may be handed over."""
        if requirements not in self._for_handover:
            cells = self._offering(requirements.needs & self._strict_needs) & self._handover_area
            cells &= self._open_to(requirements.hazards)
            self._for_handover[requirements] = self._places(cells, requirements.size_ft)
        return self._for_handover[requirements]

    def is_low_enough(self, pile: Collection[Container], box: Container, place: Cell) -> bool:
        """Whether the scheduler may put the box on this pile, as far as tiers and height go."""
        most_tiers = min(int(self.most_tiers[cell]) for cell in cells_of(*place, box.is_long))
        height_mm = box.height_mm + sum(other.height_mm for other in pile)
        return len(pile) < most_tiers and not is_too_high(self._block, height_mm)

    def _open_to(self, hazards: frozenset[str]) -> Grid:
        cells = self.open
        for others in self._dangerous if hazards else ():
            for distance in clash_distances(self._block, hazards, others):
                cells = cells & ~self._around(others, distance)
        return cells

    def _around(self, hazards: frozenset[str], distance: Distance) -> Grid:
        if (hazards, distance) not in self._surroundings:
            near = self._surroundings[hazards, distance] = np.zeros_like(self.open)
            for cell in self._dangerous[hazards]:
                near[area_around(cell, distance)] = True
        return self._surroundings[hazards, distance]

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
        places = np.zeros_like(cells)
        places[:-1] = cells[:-1] & cells[1:]
        if self._block.long_box_bays is not None:
            may_begin = np.zeros(len(cells), bool)
            may_begin[[bay for bay in self._block.long_box_bays if bay < len(cells)]] = True
            places[~may_begin] = False
        return places


def cells_of(bay: int, row: int, is_long: bool) -> Iterator[Cell]:
    """The one or two cells that a box in the block covers."""
    return ((bay + step, row) for step in range(1 + is_long))


def area_around(cell: Cell, distance: Distance) -> tuple[slice, slice]:
    """The part of a grid that is too close to the cell."""
    (bay, row), (bays, rows) = cell, distance
    return slice(max(0, bay - bays), bay + bays + 1), slice(max(0, row - rows), row + rows + 1)


def are_too_close(block: Block, box: Container, place: Cell, other: Container, other_place: Cell) -> bool:
    """Whether two boxes in these places break `block.segregation`."""
    distances = clash_distances(block, box.hazards, other.hazards)
    return are_within(distances, place, box.is_long, other_place, other.is_long)


def are_within(distances: Iterable[Distance], place: Cell, is_long: bool, other: Cell, other_is_long: bool) -> bool:
    """Whether boxes of these lengths in these two places are within one of the distances."""
    bays = max(place[0] - other[0] - other_is_long, other[0] - place[0] - is_long)
    return any(bays <= near.bays and abs(place[1] - other[1]) <= near.rows for near in distances)


def is_too_high(block: Block, height_mm: int) -> bool:
    """Whether the scheduler may not build a stack of this height."""
    return block.max_stack_height_m is not None and height_mm > block.max_stack_height_m * 1000 + 1e-3


def _area(zone: Zone) -> tuple[slice, slice]:
    return slice(zone.bays[0], zone.bays[1] + 1), slice(zone.rows[0], zone.rows[1] + 1) if zone.rows else slice(None)
