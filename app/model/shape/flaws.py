"""Pydantic's errors, one for each place in the data."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from app.model.shape.expectations import Path

_FIELD_NAME = re.compile(r"[a-z][a-z0-9_]*")


class Flaw(NamedTuple):
    path: Path
    error: ErrorDetails

    @property
    def unknown_field(self) -> bool:
        return self.error["type"] in ("extra_forbidden", "invalid_key")


def flaws_of(error: ValidationError, data: object) -> Iterator[Flaw]:
    """A union reports on each of its branches; only the branch that the sender meant counts."""
    seen: set[Path] = set()
    for details in error.errors(include_url=False):
        location, flaw = details["loc"], Flaw(details["loc"], details)
        named = location[-1:] if flaw.unknown_field else ()
        path = (*(step for step in location[: len(location) - len(named)] if not _is_branch(step)), *named)
        wrong_branch = details["type"] == "literal_error" and location[-1:] != path[-1:]
        if path not in seen and not (wrong_branch and isinstance(value_at(data, path), dict)):
            seen.add(path)
            yield Flaw(path, details)


def value_at(data: object, path: Path) -> object:
    """None if there is nothing."""
    for step in path:
        if isinstance(data, dict):
            data = data.get(step)
        elif isinstance(data, list | tuple) and isinstance(step, int) and step < len(data):
            data = data[step]
        else:
            return None
    return data


def _is_branch(step: str | int) -> bool:
    """Pydantic puts the name of a union's branch among the field names: `Slot`, `literal['sea','land']`."""
    return isinstance(step, str) and not _FIELD_NAME.fullmatch(step)
