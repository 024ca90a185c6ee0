"""What is legal but probably not meant."""

import re
import string
from collections.abc import Iterator

from app.model.request import Request
from app.model.wording import shown

_MOST_WARNINGS = 20
_ISO_6346_SHAPE = re.compile(r"[A-Z]{3}[UJZ][0-9]{7}")
# Letters count up from 10 and skip the multiples of 11.
_VALUES = dict(zip(string.digits + string.ascii_uppercase, (n for n in range(39) if n == 0 or n % 11), strict=True))


def request_warnings(request: Request) -> list[str]:
    warnings = [*_repeated_containers(request), *_wrong_check_digits(request)]
    more = len(warnings) - _MOST_WARNINGS
    listed = [*warnings[:_MOST_WARNINGS], f"{more} more warnings are not listed."] if more > 0 else warnings
    return [*request.input_warnings, *listed]


def check_digit(number: str) -> int:
    """The ISO 6346 check digit of a container number's first ten characters."""
    return sum(_VALUES[char] << position for position, char in enumerate(number[:10])) % 11 % 10


def _wrong_check_digits(request: Request) -> Iterator[str]:
    numbers = [task.container for task in request.tasks] + [box.container for box in request.inventory or ()]
    for number in dict.fromkeys(numbers):
        if number and _ISO_6346_SHAPE.fullmatch(number) and (digit := check_digit(number)) != int(number[10]):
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
