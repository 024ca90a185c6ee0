"""Which column holds which field."""

import difflib
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from app.formats.cell_places import SLOT_PARTS
from app.formats.cell_times import HEADING_OFFSET
from app.formats.grid import HEADING_SEARCH_ROWS, Cell, Row

_LONGEST_HEADING = 60
_NEAR_MISS = 0.8


@dataclass(frozen=True)
class Layout:
    """The columns that one kind of table may have."""

    key: str  # the request's field
    title: str  # for messages
    example: str
    synonyms: Mapping[str, Sequence[str]]  # by field
    numbers: Sequence[str]  # the fields whose cells show which decimal mark the file uses

    @cached_property
    def _fields(self) -> dict[str, str]:
        return {_key(name): field for field, others in self.synonyms.items() for name in (field, *others)}

    def field_of(self, heading: Cell) -> str | None:
        return self._fields.get(_key(heading))

    def suggestion(self, heading: Cell) -> str | None:
        key = _key(heading)
        if matches := difflib.get_close_matches(key, self._fields, n=1, cutoff=_NEAR_MISS):
            return self._fields[matches[0]]
        # `due` or `release (min)`: the right word, but not a unit that can be trusted.
        return next((field for field in self.synonyms if field.endswith("_s") and key.startswith(field[:-2])), None)

    def fields_in(self, row: Row) -> set[str]:
        return {field for cell in set(row.cells) if (field := self.field_of(cell))}

    def heading_row(self, rows: Sequence[Row]) -> Row | None:
        """The row that names most fields; a title may stand above it."""
        best = max(rows[:HEADING_SEARCH_ROWS], key=lambda row: len(self.fields_in(row)), default=None)
        return best if best and len(self.fields_in(best)) > 1 else None


def is_own_name(heading: Cell, field: str) -> bool:
    return _key(heading) == _key(field)


def _key(heading: Cell) -> str:
    """`Release (s)`, `release_s` and `RELEASE S` are one heading."""
    if not isinstance(heading, str) or len(heading) > _LONGEST_HEADING:
        return ""
    return re.sub(r"[\W_]", "", HEADING_OFFSET.sub("", unicodedata.normalize("NFKC", heading).casefold()))


_CONTAINER = ("container no", "container nr", "container number", "container id")
_SLOT = {"slot": ("position", "location", "yard slot", "yard position"), **dict.fromkeys(SLOT_PARTS, ())}

TASKS = Layout(
    key="tasks",
    title="task list",
    example="id, origin, destination",
    synonyms={
        "id": ("task", "task id", "move id", "job id"),
        "kind": ("move kind", "move type", "move"),
        "origin": ("from",),
        **{f"origin_{part}": (f"from {part}",) for part in SLOT_PARTS},
        "destination": ("to",),
        **{f"destination_{part}": (f"to {part}",) for part in SLOT_PARTS},
        **_SLOT,
        "container": _CONTAINER,
        "crane": (),
        "release_s": (),
        "due_s": (),
        "release_at": (),
        "due_at": (),
        "priority": (),
        "after": (),
    },
    numbers=("release_s", "due_s", "priority"),
)
INVENTORY = Layout(
    key="inventory",
    title="inventory",
    example="container, bay, row, tier",
    synonyms={"container": _CONTAINER, **_SLOT},
    numbers=(),
)
