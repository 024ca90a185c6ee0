"""What a task's origin and destination mean."""

from app.model.block import Block, Slot
from app.model.task import Task
from app.problem.data import End, Spot

Place = str | Slot | None


def slot_in_block(block: Block, place: Place) -> Slot | None:
    return place if isinstance(place, Slot) and block.contains(place.bay) else None


def at_vehicle(block: Block, place: Place) -> bool:
    return not block.contains(place.bay) if isinstance(place, Slot) else place in ("sea", "land")


def spot_of(block: Block, place: Place) -> Spot | None:
    """None for a place somewhere in the block: `"yard"`, or an origin left to the inventory."""
    if isinstance(place, Slot):
        return Spot(place.bay, place.row, place.tier or 1)
    return Spot(0 if place == "sea" else block.bays + 1, None, 1) if at_vehicle(block, place) else None


def enters_yard(block: Block, task: Task) -> bool:
    return at_vehicle(block, task.origin) and not at_vehicle(block, task.destination)


def leaves_yard(block: Block, task: Task) -> bool:
    return at_vehicle(block, task.destination) and not at_vehicle(block, task.origin)


def service_end(block: Block, task: Task) -> End:
    return "pick" if enters_yard(block, task) else "drop"


def released_end(block: Block, task: Task) -> End:
    """The operation that waits for the task's release."""
    return "drop" if leaves_yard(block, task) else "pick"
