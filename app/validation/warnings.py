"""What is legal but probably not meant."""

import string
from collections.abc import Iterable, Iterator
from functools import lru_cache
from operator import mul

from app.model.base import CRANE_NAMES
from app.model.container import ISO_6346_SHAPE, container_key
from app.model.places import end_at_vehicle
from app.model.request import Request
from app.model.wording import listed, shown
from app.validation.yard_warnings import yard_warnings

_MOST_WARNINGS = 20
_DESCRIPTION = "needs", "leaves_s", "leaves_at", "leaves_by", "group", "high_cube", "hazards", "fixed"
# Letters count up from 10 and skip the multiples of 11.
_VALUES = bytes.maketrans(
    (string.digits + string.ascii_uppercase).encode(), bytes(n for n in range(39) if n == 0 or n % 11)
)
_WEIGHTS = [2**position for position in range(10)]


def request_warnings(request: Request, closings: Iterable[str] = ()) -> list[str]:
    """The request must be free of faults, other than those of tasks that it allows to be skipped.

    `closings` tell of the stacks that are closed because they cannot be true.
    """
    warnings = [
        *closings,
        *_idle_settings(request),
        *yard_warnings(request),
        *_wrong_check_digits(request),
    ]
    more = len(warnings) - _MOST_WARNINGS
    listed = [*warnings[:_MOST_WARNINGS], f"{more} more warnings are not listed."] if more > 0 else warnings
    return [*request.input_warnings, *listed]


def check_digit(number: str) -> int:
    """The ISO 6346 check digit of a container number's first ten characters."""
    return sum(map(mul, number[:10].encode().translate(_VALUES), _WEIGHTS)) % 11 % 10


def _wrong_check_digits(request: Request) -> Iterator[str]:
    numbers = [task.container for task in request.tasks] + [box.container for box in request.inventory or ()]
    for number in dict.fromkeys(numbers):
        if number and (digit := _corrected_digit(number)) is not None:
            yield f"Container {shown(number)} has a wrong ISO 6346 check digit: it should end in {digit}."


@lru_cache(maxsize=2**15)  # a live block sends the same numbers for each plan
def _corrected_digit(number: str) -> int | None:
    key = container_key(number)
    return digit if ISO_6346_SHAPE.fullmatch(key) and (digit := check_digit(key)) != int(key[10]) else None


def _idle_settings(request: Request) -> Iterator[str]:
    """Fields that are given but have no effect, or not the one meant."""
    tasks = request.tasks
    if idle := [
        task.id for task in tasks if task.priority != 1 and request.due_of(task) is request.latest_of(task) is None
    ]:
        yield f"A priority weighs lateness, so it does nothing without a due time. Give due_s to {listed(idle)}."
    if idle := [task.id for task in tasks if task.vehicle and not end_at_vehicle(request.block, task)]:
        yield f"`vehicle` does nothing for a task that stays in the block: {listed(idle)}."
    if request.housekeeping_until_s and not any(
        request.leaves_of(box) is not None or box.group
        for box in (*(request.inventory or ()), *(tasks if request.inventory is not None else ()))
    ):
        yield "There is no housekeeping: it needs an inventory, and boxes with leaves_s or a group."
    if request.cranes.hoist_empty_speed_mps and not request.cranes.hoist_speed_mps:
        yield "hoist_empty_speed_mps does nothing without hoist_speed_mps: hoisting is then part of handling_s."
    for name in CRANE_NAMES:
        held = [task.id for task in tasks if task.held_by == name]
        if held and request.cranes[name].first_tasks[:1] not in ([], held):
            yield (
                f"The {name} crane holds the box of task {listed(held)}, which is not the first of its first_tasks. "
                "So it puts the box on a stack first."
            )
    describing = [task for task in tasks if task.any_of is None and any(getattr(task, field) for field in _DESCRIPTION)]
    described = dict(zip(map(id, tasks), request.boxes_of(tasks), strict=True)) if describing else {}
    for task in describing:
        for field in _DESCRIPTION:
            if getattr(task, field) and getattr(task, field) != getattr(described[id(task)], field):
                yield f"Task {shown(task.id)} gives {field}, which counts only where its box is first described."
