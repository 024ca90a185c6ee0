"""Boxes that stand, or that a task puts, where the scheduler would not: by zones, heights and segregation."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, get_args

import numpy as np

from app.model.block import Block, Box, Slot
from app.model.container import HEIGHT_MM, HIGH_CUBE_HEIGHT_MM, Container, Size
from app.model.places import ENDS, slot_in_block
from app.model.request import Request
from app.model.wording import listed, shown, slot_text
from app.validation.segregation import clash_distances
from app.validation.storage import Storage, area_around, cells_of, is_too_high, requirements_of


class _Placed(NamedTuple):
    name: str  # of the container in the inventory, or else of the task
    box: Container
    place: Box | Slot
    is_put: bool = False  # it is not there yet

    @property
    def text(self) -> str:
        if self.is_put:
            return f"Task {shown(self.name)} puts its box at {slot_text(self.place)}"
        return f"{self.noun[0].upper()}{self.noun[1:]} stands at {slot_text(self.place)}"

    @property
    def noun(self) -> str:
        return f"container {shown(self.name)}" if self.place is self.box else f"the box of task {shown(self.name)}"


def yard_warnings(request: Request) -> Iterator[str]:
    """One for each box and rule."""
    block, storage, inventory = request.block, Storage(request.block), request.inventory or []
    has_slots = any(isinstance(task.place_of(end), Slot) for task in request.tasks for end in ENDS)
    named = list(_named_slots(request)) if has_slots else []
    suspects = _standing(_zone_suspects(storage, inventory))
    yield from _wrong_zones(block, storage, suspects + [each for each in named if each.is_put])
    if block.max_stack_height_m or any(zone.max_tiers for zone in block.zones):
        yield from _too_high(block, storage, _standing(_height_suspects(block, storage, inventory, named)) + named)
    if block.segregation:
        dangerous = _standing(box for box in inventory if box.hazards)
        yield from _too_close(block, dangerous + [each for each in named if each.box.hazards])


def _standing(boxes: Iterable[Box]) -> list[_Placed]:
    return [_Placed(box.container, box, box) for box in boxes]


def _zone_suspects(storage: Storage, inventory: Sequence[Box]) -> list[Box]:
    """Less the plain boxes in places that suit them, which are nearly all."""
    suits = {size: storage.suitable(requirements_of(Container(size_ft=size))).tolist() for size in get_args(Size)}
    return [box for box in inventory if box.needs or not suits[box.size_ft][box.bay][box.row]]


def _height_suspects(block: Block, storage: Storage, inventory: Sequence[Box], named: Sequence[_Placed]) -> list[Box]:
    """The boxes of the stacks that a task names, or that would be too high if all were high cubes."""
    safe_tiers = storage.most_tiers.copy()
    safe_tiers[1:-2] = np.minimum(safe_tiers[1:-2], safe_tiers[2:-1])  # a long box covers the next bay too
    if block.max_stack_height_m:
        safe_tiers = np.minimum(safe_tiers, int(block.max_stack_height_m * 1000 / HIGH_CUBE_HEIGHT_MM))
    safe = safe_tiers.tolist()
    stacks = {(box.bay, box.row) for box in inventory if box.tier > safe[box.bay][box.row]}
    stacks.update((each.place.bay, each.place.row) for each in named)
    return [box for box in inventory if (box.bay, box.row) in stacks]


def _named_slots(request: Request) -> Iterator[_Placed]:
    """With an inventory, an origin tells nothing new."""
    block, boxes = request.block, request.boxes_of(request.tasks)
    for end in ENDS[request.inventory is not None :]:
        for task, box in zip(request.tasks, boxes, strict=True):
            if (slot := slot_in_block(block, task.place_of(end))) and slot.row <= block.rows:
                yield _Placed(task.id, box, slot, is_put=end == "drop")


def _wrong_zones(block: Block, storage: Storage, placed: Sequence[_Placed]) -> Iterator[str]:
    for each in placed:
        if not storage.suitable(needed := requirements_of(each.box))[each.place.bay, each.place.row]:
            if each.box.is_long and block.long_box_bays is not None and each.place.bay not in block.long_box_bays:
                cause = "no long box should begin"
            elif needed.needs:
                cause = f"the zones do not suit a box that needs {listed(sorted(needed.needs))}"
            else:
                cause = "the zone is reserved"
            yield f"{each.text}, where {cause}."


def _too_high(block: Block, storage: Storage, placed: Sequence[_Placed]) -> Iterator[str]:
    """Of a stack that stands, only the top is told. A box that is not known is taken to be of the lower kind."""
    heights_mm = {(each.place.bay, each.place.row, each.place.tier or 1): each.box.height_mm for each in placed}
    standing = sorted((each for each in placed if not each.is_put), key=lambda each: each.place.tier or 1)
    first_mm = {(each.place.bay, each.place.row, each.place.tier or 1): each.box.height_mm for each in standing}
    tops = {(each.place.bay, each.place.row): each for each in standing}
    for each in (*tops.values(), *(each for each in placed if each.is_put)):
        bay, row, tier = each.place.bay, each.place.row, min(each.place.tier or 1, block.tiers)
        known_mm = heights_mm if each.is_put else first_mm
        height_mm = each.box.height_mm + sum(known_mm.get((bay, row, lower), HEIGHT_MM) for lower in range(1, tier))
        most_tiers = min(storage.most_tiers[cell] or block.tiers for cell in cells_of(bay, row, each.box.is_long))
        if tier > most_tiers:
            yield f"{each.text}, above its zone's max_tiers of {most_tiers}."
        elif is_too_high(block, height_mm):
            yield (
                f"{each.text}, on a stack that is then {height_mm / 1000:g} m high, "
                f"above the max_stack_height_m of {block.max_stack_height_m:g}."
            )


def _too_close(block: Block, placed: Sequence[_Placed]) -> Iterator[str]:
    """Each box is judged against those before it. A grid for each set of hazards has who bars each cell to it."""
    kinds = list(dict.fromkeys(frozenset(each.box.hazards) for each in placed))
    clashes = {
        kind: [(other, near) for other in kinds for near in clash_distances(block, kind, other)] for kind in kinds
    }
    # The first and the last, since one of them may be the box itself, at another time.
    barred_by = {kind: np.full((2, block.bays + 2, block.rows + 1), -1, np.int32) for kind in kinds}
    for number, each in enumerate(placed):
        kind, cells = frozenset(each.box.hazards), list(cells_of(each.place.bay, each.place.row, each.box.is_long))
        others = (placed[other] for bay, row in cells for other in barred_by[kind][:, bay, row] if other >= 0)
        if other := next((other for other in others if other.box is not each.box), None):
            yield (
                f"{each.text}, with the hazards {listed(each.box.hazards)}. By block.segregation that is too close to "
                f"{other.noun} at {slot_text(other.place)}, with {listed(other.box.hazards)}."
            )
        for other_kind, near in clashes[kind]:
            for cell in cells:
                first, last = (grid[area_around(cell, near)] for grid in barred_by[other_kind])
                first[first < 0] = last[:] = number
