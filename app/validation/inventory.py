"""The inventory, taken by itself."""

from collections.abc import Iterator, Sequence

from app.model.block import Block, Box
from app.model.faults import Fault
from app.model.wording import shown, slot_text
from app.validation.layout import outside_faults
from app.validation.unread import Unread


def stock_faults(block: Block, inventory: Sequence[Box], unread: Unread) -> Iterator[Fault]:
    by_slot: dict[tuple[int, int, int], int] = {}
    by_name: dict[str, int] = {}
    for index, box in enumerate(inventory):
        if index in unread.boxes:
            continue
        if (first := by_name.setdefault(box.container, index)) != index:
            yield Fault(
                pointer=f"/inventory/{index}/container",
                detail=f"Container {shown(box.container)} is listed twice: also at {slot_text(inventory[first])}.",
                accepted="Each container once.",
            )
        if not unread.block and (box.bay > block.bays or box.row > block.rows or box.tier > block.tiers):
            for fault in outside_faults(block, f"/inventory/{index}", bay=box.bay, row=box.row, tier=box.tier):
                yield fault.model_copy(update={"detail": f"Container {shown(box.container)}: {fault.detail}"})
        elif (first := by_slot.setdefault((box.bay, box.row, box.tier), index)) != index:
            yield Fault(
                pointer=f"/inventory/{index}",
                detail=f"Two boxes in one slot: {shown(inventory[first].container)} and {shown(box.container)} "
                f"are both at {slot_text(box)}.",
                accepted="One box in each slot.",
            )
    if unread.boxes:
        return  # an unread box may be the one beneath
    for (bay, row, tier), index in by_slot.items():
        if tier > 1 and (bay, row, tier - 1) not in by_slot:
            yield Fault(
                pointer=f"/inventory/{index}/tier",
                detail=f"Container {shown(inventory[index].container)} is floating: "
                f"there is no box beneath {slot_text(inventory[index])}.",
                accepted="Stacks filled from tier 1 without a gap; the inventory lists every box in the block.",
            )
