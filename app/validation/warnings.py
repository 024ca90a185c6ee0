"""What is legal but probably not meant."""

import string
from collections.abc import Iterable, Iterator

from app.model.base import CRANE_NAMES
from app.model.block import Box, Slot
from app.model.container import ISO_6346_SHAPE, Container, container_key
from app.model.places import slot_in_block
from app.model.request import Request
from app.model.wording import listed, shown, slot_text
from app.validation.storage import Storage, requirements_of

_MOST_WARNINGS = 20
# Letters count up from 10 and skip the multiples of 11.
_VALUES = dict(zip(string.digits + string.ascii_uppercase, (n for n in range(39) if n == 0 or n % 11), strict=True))


def request_warnings(request: Request, closings: Iterable[str] = ()) -> list[str]:
    """The request must be free of faults, other than those of tasks that it allows to be skipped.

    `closings` tell of the stacks that are closed because they cannot be true.
    """
    warnings = [
        *closings,
        *_idle_settings(request),
        *_repeated_containers(request),
        *_wrong_zones(request),
        *_wrong_check_digits(request),
    ]
    more = len(warnings) - _MOST_WARNINGS
    listed = [*warnings[:_MOST_WARNINGS], f"{more} more warnings are not listed."] if more > 0 else warnings
    return [*request.input_warnings, *listed]


def check_digit(number: str) -> int:
    """The ISO 6346 check digit of a container number's first ten characters."""
    return sum(_VALUES[char] << position for position, char in enumerate(number[:10])) % 11 % 10


def _wrong_check_digits(request: Request) -> Iterator[str]:
    numbers = [task.container for task in request.tasks] + [box.container for box in request.inventory or ()]
    for number in dict.fromkeys(numbers):
        key = container_key(number or "")
        if ISO_6346_SHAPE.fullmatch(key) and (digit := check_digit(key)) != int(key[10]):
            yield f"Container {shown(number)} has a wrong ISO 6346 check digit: it should end in {digit}."


def _repeated_containers(request: Request) -> Iterator[str]:
    if request.inventory is not None:
        return
    first_task: dict[str, str] = {}
    for task in request.tasks:
        if task.container and (first := first_task.setdefault(task.container, task.id)) != task.id:
            yield (
                f"Tasks {shown(first)} and {shown(task.id)} both move container {shown(task.container)}. "
                "Without an inventory they are planned as two boxes, not in list order."
            )


def _idle_settings(request: Request) -> Iterator[str]:
    """Fields that are given but have no effect, or not the one meant."""
    tasks = request.tasks
    if idle := [task.id for task in tasks if task.priority != 1 and request.due_of(task) is None]:
        yield f"A priority weighs lateness, so it does nothing without a due time. Give due_s to {listed(idle)}."
    if request.housekeeping_until_s and not any(
        request.leaves_of(box) is not None
        for box in (*(request.inventory or ()), *(tasks if request.inventory is not None else ()))
    ):
        yield "There is no housekeeping: it needs an inventory, and boxes with leaves_s."
    if request.cranes.hoist_empty_speed_mps and not request.cranes.hoist_speed_mps:
        yield "hoist_empty_speed_mps does nothing without hoist_speed_mps: hoisting is then part of handling_s."
    for name in CRANE_NAMES:
        held = [task.id for task in tasks if task.held_by == name]
        if held and request.cranes[name].first_tasks[:1] not in ([], held):
            yield (
                f"The {name} crane holds the box of task {listed(held)}, which is not the first of its first_tasks. "
                "So it puts the box on a stack first."
            )
    if any(task.needs or task.leaves_by or request.leaves_of(task) is not None for task in tasks):
        for task, box in zip(tasks, request.boxes_of(tasks), strict=True):
            for field in "needs", "leaves_s", "leaves_at", "leaves_by":
                if getattr(task, field) not in (None, [], getattr(box, field)):
                    yield f"Task {shown(task.id)} gives {field}, which counts only where its box is first described."


def _wrong_zones(request: Request) -> Iterator[str]:
    """Boxes that stand, or are sent, where the scheduler would not put them."""
    block, storage = request.block, Storage(request.block)
    placed: list[tuple[str, Container, Box | Slot]] = []
    is_restricted = bool(block.zones) or block.long_box_bays is not None
    for box in request.inventory or ():
        if is_restricted or box.needs or box.size_ft == 45:
            placed.append((box.container, box, box))
    if is_restricted or any(task.needs or task.size_ft == 45 for task in request.tasks) or placed:
        for task, described in zip(request.tasks, request.boxes_of(request.tasks), strict=True):
            if (slot := slot_in_block(block, task.destination)) and slot.row <= block.rows:
                placed.append((task.id, described, slot))
    for name, described, place in placed:
        if not storage.suitable(needed := requirements_of(described))[place.bay, place.row]:
            subject = (
                f"Container {shown(name)} stands" if isinstance(place, Box) else f"Task {shown(name)} puts its box"
            )
            if described.is_long and place.bay not in (block.long_box_bays or ()) and block.long_box_bays is not None:
                cause = "no long box should begin"
            elif needed.needs:
                cause = f"the zones do not suit a box that needs {listed(sorted(needed.needs))}"
            else:
                cause = "the zone is reserved"
            yield f"{subject} at {slot_text(place)}, where {cause}."
