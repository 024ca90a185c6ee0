"""The inventory, taken by itself."""

from collections.abc import Iterator

from app.model.block import Block, Box
from app.model.container import container_key
from app.model.faults import Fault
from app.model.request import Request
from app.model.wording import shown, slot_text
from app.validation.layout import outside_faults
from app.validation.unread import Unread

SAME_BAYS = "A box on the ground, or on a box that covers exactly the same bays."
MOST_SETS_OF_NEEDS = 100  # the solver keeps a map of the block for each


def stock_faults(request: Request, unread: Unread) -> Iterator[Fault]:
    """Boxes that are listed twice, lie outside the block, overlap, or are not properly supported."""
    block, inventory = request.block, request.inventory or []
    by_slot: dict[tuple[int, int, int], int] = {}
    by_name: dict[str, int] = {}
    placed = []
    for index, box in enumerate(inventory):
        if index in unread.boxes:
            continue
        if (first := by_name.setdefault(container_key(box.container), index)) != index:
            spelling = "" if inventory[first].container == box.container else f" as {shown(inventory[first].container)}"
            detail = (
                f"Container {shown(box.container)} is listed twice: also{spelling} at {slot_text(inventory[first])}."
            )
            yield Fault(pointer=f"/inventory/{index}/container", detail=detail, accepted="Each container once.")
        last_bay = box.bay + (box.size_ft > 20)
        if not unread.block and (last_bay > block.bays or box.row > block.rows or box.tier > block.tiers):
            yield from _outside(block, index, box)
        elif (
            first := by_slot.get((box.bay, box.row, box.tier), by_slot.get((last_bay, box.row, box.tier), index))
        ) != index:
            yield _overlap(index, box, inventory[first])
        else:
            by_slot[box.bay, box.row, box.tier] = by_slot[last_bay, box.row, box.tier] = index
            placed.append(index)
    for index in () if unread.boxes else placed:  # an unread box may be the one beneath
        box = inventory[index]
        if box.tier > 1:
            beneath = by_slot.get((box.bay, box.row, box.tier - 1))
            beneath = by_slot.get((box.bay + 1, box.row, box.tier - 1)) if beneath is None and box.is_long else beneath
            yield from _support_fault(index, box, None if beneath is None else inventory[beneath])
    if len(needs := {frozenset(box.needs) for box in (*inventory, *request.tasks) if box.needs}) > MOST_SETS_OF_NEEDS:
        detail = f"The boxes have {len(needs):,} different sets of needs, which is beyond this service's limit."
        yield Fault(pointer="/inventory", detail=detail, accepted=f"At most {MOST_SETS_OF_NEEDS} different sets.")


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


def _support_fault(index: int, box: Box, beneath: Box | None) -> Iterator[Fault]:
    if beneath is None:
        yield Fault(
            pointer=f"/inventory/{index}/tier",
            detail=f"Container {shown(box.container)} is floating: there is no box beneath {slot_text(box)}.",
            accepted="Stacks filled from tier 1 without a gap; the inventory lists every box in the block.",
        )
    elif beneath.bay != box.bay or (beneath.size_ft > 20) != (box.size_ft > 20):
        detail = f"Container {_described(box)} stands on {_described(beneath)}, which covers other bays."
        yield Fault(pointer=f"/inventory/{index}", detail=detail, accepted=SAME_BAYS)


def _described(box: Box) -> str:
    return f"{shown(box.container)} ({box.size_ft} ft, at {slot_text(box)})"
