"""The inventory, taken by itself."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from app.model.block import Block, Box
from app.model.container import container_key
from app.model.faults import Fault
from app.model.request import Request
from app.model.wording import shown, slot_text
from app.validation.layout import outside_faults
from app.validation.unread import Unread

SAME_BAYS = "A box on the ground, or on a box that covers exactly the same bays."
MOST_SETS = 100  # of needs, and of hazards: the solver keeps a map of the block for each


class StockFlaw(NamedTuple):
    """A fault of the inventory. It is put in words only when asked, since there may be thousands."""

    fault: Callable[[], Fault]
    boxes: tuple[Box, ...] = ()  # if all that is wrong is that their stack cannot be true


def stock_flaws(request: Request, unread: Unread) -> Iterator[StockFlaw]:
    """Boxes that are listed twice, lie outside the block, overlap, or are not properly supported."""
    block, inventory = request.block, request.inventory or []
    bays, rows, tiers = block.bays, block.rows, block.tiers
    by_slot: dict[tuple[int, int, int], Box] = {}
    by_name: dict[str, int] = {}
    upper = []
    for index, box in enumerate(inventory):
        if index in unread.boxes:
            continue
        if (first := by_name.setdefault(container_key(box.container), index)) != index:
            yield StockFlaw(partial(_listed_twice, index, box, inventory[first]), (box, inventory[first]))
        bay, row, tier = box.bay, box.row, box.tier
        last_bay = bay + (box.size_ft > 20)
        if not unread.block and (last_bay > bays or row > rows or tier > tiers):
            yield from (StockFlaw(fault.model_copy) for fault in _outside(block, index, box))
        elif (other := by_slot.get((bay, row, tier)) or by_slot.get((last_bay, row, tier))) is not None:
            yield StockFlaw(partial(_overlap, index, box, other), (box, other))
        else:
            by_slot[bay, row, tier] = by_slot[last_bay, row, tier] = box
            if tier > 1:
                upper.append((index, box, (bay, row, tier - 1), (last_bay, row, tier - 1)))
    for index, box, first_slot, last_slot in () if unread.boxes else upper:  # an unread box may be the one beneath
        beneath = by_slot.get(first_slot) or by_slot.get(last_slot)
        if beneath is None or beneath.bay != box.bay or (beneath.size_ft > 20) != (box.size_ft > 20):
            yield StockFlaw(partial(_unsupported, index, box, beneath), (box,))


def variety_faults(request: Request) -> Iterator[Fault]:
    """More kinds of box than the solver takes."""
    special = [box for box in (*(request.inventory or ()), *request.tasks) if box.needs or box.hazards]
    for field in ("hazards",) if request.inventory is None else ("needs", "hazards"):
        if (count := len({frozenset(getattr(box, field)) for box in special} - {frozenset()})) > MOST_SETS:
            yield Fault(
                pointer="/tasks" if request.inventory is None else "/inventory",
                detail=f"The boxes have {count:,} different sets of {field}, which is beyond this service's limit.",
                accepted=f"At most {MOST_SETS} different sets.",
            )


def _listed_twice(index: int, box: Box, first: Box) -> Fault:
    spelling = "" if first.container == box.container else f" as {shown(first.container)}"
    detail = f"Container {shown(box.container)} is listed twice: also{spelling} at {slot_text(first)}."
    return Fault(pointer=f"/inventory/{index}/container", detail=detail, accepted="Each container once.")


def _outside(block: Block, index: int, box: Box) -> Iterator[Fault]:
    pointer, name = f"/inventory/{index}", shown(box.container)
    for fault in outside_faults(block, pointer, bay=box.bay, row=box.row, tier=box.tier):
        yield fault.model_copy(update={"detail": f"Container {name}: {fault.detail}"})
    if box.is_long and box.bay == block.bays:
        yield Fault(
            pointer=f"{pointer}/bay",
            detail=f"Container {name} is {box.size_ft} ft long, so it sticks out of the block at bay {box.bay}.",
            accepted=f"A bay up to {block.bays - 1}: it covers the next one too.",
        )


def _overlap(index: int, box: Box, other: Box) -> Fault:
    if other.bay == box.bay:
        detail = (
            f"Two boxes in one slot: {shown(other.container)} and {shown(box.container)} are both at {slot_text(box)}."
        )
    else:
        detail = f"Two boxes overlap: {_described(other)} and {_described(box)}. A long box covers the next bay too."
    return Fault(pointer=f"/inventory/{index}", detail=detail, accepted="One box in each slot.")


def _unsupported(index: int, box: Box, beneath: Box | None) -> Fault:
    if beneath is None:
        return Fault(
            pointer=f"/inventory/{index}/tier",
            detail=f"Container {shown(box.container)} is floating: there is no box beneath {slot_text(box)}.",
            accepted="Stacks filled from tier 1 without a gap; the inventory lists every box in the block.",
        )
    detail = f"Container {_described(box)} stands on {_described(beneath)}, which covers other bays."
    return Fault(pointer=f"/inventory/{index}", detail=detail, accepted=SAME_BAYS)


def _described(box: Box) -> str:
    return f"{shown(box.container)} ({box.size_ft} ft, at {slot_text(box)})"
