"""What a task's origin and destination mean."""

from typing import Literal, NamedTuple

from app.model.base import CraneName
from app.model.block import Block, Slot
from app.model.task import Task

Place = str | Slot | None
End = Literal["pick", "drop"]  # a task's first pick, or its final drop
ENDS: tuple[End, End] = ("pick", "drop")


class Spot(NamedTuple):
    """A slot, or a place at a transfer point."""

    bay: int
    row: int | None  # None: a lane left to the scheduler
    tier: int
    gantry_bay: float


def slot_in_block(block: Block, place: Place) -> Slot | None:
    """The place, if it is a slot between the transfer points."""
    return place if isinstance(place, Slot) and block.contains(place.bay) else None


def at_vehicle(block: Block, place: Place) -> bool:
    """Whether the place is a transfer point or one of its lanes."""
    return not block.contains(place.bay) if isinstance(place, Slot) else place in ("sea", "land")


def transfer_point(block: Block, place: Place) -> CraneName | None:
    """The end of the block at which the place lies, if it is at one."""
    if isinstance(place, Slot):
        return block.end_at(place.bay)
    return "sea" if place == "sea" else "land" if place == "land" else None


def end_at_vehicle(block: Block, task: Task) -> End | None:
    """The operation that the task's `lane` and `vehicle` speak of."""
    return "pick" if at_vehicle(block, task.origin) else "drop" if at_vehicle(block, task.destination) else None


def gantry_bay(block: Block, bay: int, is_long: bool) -> float:
    """Where the gantry stands to work a box: half a bay more for a long one, except at a transfer point."""
    return bay + 0.5 if is_long and block.contains(bay) else bay


def spot_of(block: Block, place: Place, is_long: bool = False) -> Spot | None:
    """None for `"yard"`, for a crane, and for an origin left to the inventory."""
    if isinstance(place, Slot):
        return Spot(place.bay, place.row, place.tier or 1, gantry_bay(block, place.bay, is_long))
    bay = 0 if place == "sea" else block.bays + 1
    return Spot(bay, None, 1, bay) if at_vehicle(block, place) else None


def enters_yard(block: Block, task: Task) -> bool:
    """Whether the task takes a box from a vehicle into the block."""
    return at_vehicle(block, task.origin) and not at_vehicle(block, task.destination)


def leaves_yard(block: Block, task: Task) -> bool:
    """Whether the task takes a box out of the block."""
    return at_vehicle(block, task.destination) and not at_vehicle(block, task.origin)


def service_end(block: Block, task: Task) -> End:
    """The operation that `after` and `due_s` speak of."""
    return "pick" if enters_yard(block, task) else "drop"


def released_ends(block: Block, task: Task) -> tuple[End, ...]:
    """The operations that wait for the task's release. A box on a crane may get to its drop without a pick."""
    return ("drop",) if leaves_yard(block, task) else ("pick", "drop") if task.held_by else ("pick",)
