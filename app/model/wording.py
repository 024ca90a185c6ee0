"""How values appear in messages. What the user sent is cut short and made safe to store and print."""

import json
from collections.abc import Sequence

from app.model.block import Box, Slot

_LONGEST_ECHO = 60
_MOST_NAMES = 12


def printable(text: str, longest: int = _LONGEST_ECHO) -> str:
    """Users' text, cut short and with its control characters spelt out."""
    cut = text if len(text) <= longest else text[:longest] + "..."
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in cut)


def shown(value: object) -> str:
    """A JSON value as a message quotes it."""
    if isinstance(value, str):
        return f'"{printable(value)}"'
    if isinstance(value, int) and abs(value) >= 10**30:
        return "a number of more than 30 digits"
    if value is None or isinstance(value, int | float):
        return json.dumps(value)
    if isinstance(value, list | tuple):
        return f"a list of {len(value)}"
    return "an object" if isinstance(value, dict) else f"a {type(value).__name__}"


def listed(names: Sequence[str]) -> str:
    """The first few names, and how many more there are."""
    more = len(names) - _MOST_NAMES
    return ", ".join(shown(name) for name in names[:_MOST_NAMES]) + (f" and {more} more" if more > 0 else "")


def seconds_text(seconds: float) -> str:
    """To the millisecond, without trailing zeros."""
    return f"{seconds:.3f}".rstrip("0").rstrip(".") + " s"


def stack_text(stack: tuple[int, int]) -> str:
    """A stack, as messages name it."""
    return f"bay {stack[0]}, row {stack[1]}"


def slot_text(slot: Slot | Box) -> str:
    """A slot, as messages name it."""
    return f"bay {slot.bay}, row {slot.row}, tier {slot.tier or 1}"
