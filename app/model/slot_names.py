"""A terminal's names for slots: reading a name into bay, row and tier, and writing a slot's name."""

import re
from collections.abc import Callable, Iterator
from itertools import groupby
from typing import Annotated, Any, Literal, NamedTuple, Protocol, TypeVar

from pydantic import AfterValidator, BeforeValidator, ConfigDict, Field, GetJsonSchemaHandler, ValidationError
from pydantic.json_schema import JsonSchemaValue
from pydantic_core import CoreSchema, PydanticCustomError

from app.model.base import CraneName, Input, Label

NAME_SCHEMA = {
    "type": "string",
    "format": "slot-name",
    "description": "A slot's name. Needs `block.slot_names`.",
}

_FIELD = re.compile(r"\{(?:(block)|(bay|row|tier)(?::0?([1-9]))?)\}")
_NUMBERED = ("bay", "row", "tier")
_LONGEST_NAME = 700  # a pattern, a block's name and a row's name have at most 200 characters each
_A_PATTERN = 'Text with {bay}, {row} and {tier}, and {block} if wanted, such as "{block}-{bay:2}-{row}-{tier}".'


class BadName(ValueError):
    """A name, or the way of naming, cannot be used."""

    def __init__(self, detail: str, accepted: str) -> None:
        super().__init__(detail)
        self.detail, self.accepted = detail, accepted

    def for_pydantic(self) -> PydanticCustomError:
        """The same as an error that a validator raises, which becomes a fault with these very words."""
        return PydanticCustomError("slot_name", "{detail}", {"accepted": self.accepted, "detail": self.detail})

    def at(self, value: object, *path: str) -> ValidationError:
        """The same for a model's validator, with the path to the field that holds `value`."""
        return ValidationError.from_exception_data("", [{"type": self.for_pydantic(), "loc": path, "input": value}])


def _checked_pattern(pattern: str) -> str:
    """A validator: the pattern, if it has each of bay, row and tier once and no unknown field."""
    parts = _parts(pattern)
    fields = [part.field for part in parts]
    if stray := next((found for part in parts if (found := re.search(r"\{[^{}]*\}?|\}", part.text))), None):
        detail = f"{_quoted(stray[0])} is not a field of a pattern."
    elif missing := [field for field in _NUMBERED if field not in fields]:
        detail = f"The pattern has no {{{missing[0]}}}."
    elif repeated := [field for field in fields if field and fields.count(field) > 1]:
        detail = f"The pattern has {{{repeated[0]}}} more than once."
    else:
        return pattern
    raise BadName(detail, _A_PATTERN).for_pydantic()


class SlotNames(Input):
    """How the terminal writes a slot."""

    pattern: Annotated[Label, AfterValidator(_checked_pattern)]
    """Such as `{block}-{bay:2}-{row}-{tier}`, where `{bay:2}` is padded to two digits."""
    bays: Literal["plain", "odd_even"] = "plain"
    """`odd_even` calls a 20 in bay b `2b - 1`, and a long box `2b`."""
    rows: Label | list[Label] | None = None
    """A letter or a name for each row. Absent: numbers."""
    from_: CraneName = Field(default="sea", alias="from")
    """The end from which the names count the bays."""

    model_config = ConfigDict(serialize_by_alias=True)


class NamedBlock(Protocol):
    """As much of a block as its slots' names depend on."""

    name: str | None
    bays: int
    rows: int
    tiers: int
    slot_names: SlotNames | None


class NamedSlot(NamedTuple):
    """What a name says."""

    bay: int
    row: int
    tier: int
    is_long: bool | None
    """None if the names are the same for every size."""

    def place(self) -> dict[str, int]:
        """The slot as a request writes it."""
        return {"bay": self.bay, "row": self.row, "tier": self.tier}


class _Part(NamedTuple):
    field: str  # empty for literal text
    text: str = ""
    width: int = 1


class Naming:
    """The names of one block's slots. The block must have `slot_names`."""

    def __init__(self, block: NamedBlock) -> None:
        assert block.slot_names is not None
        self._block, names = block, block.slot_names
        self._parts = _parts(names.pattern)
        self.has_block = any(part.field == "block" for part in self._parts)
        self._rows = list(names.rows or ())
        self._row_numbers = {name.casefold(): number for number, name in enumerate(self._rows, 1)}
        self._from_land = names.from_ == "land"
        self._odd_even = names.bays == "odd_even"
        self._largest = {"bay": block.bays * 2 - 1 if self._odd_even else block.bays, "row": block.rows}
        self._largest["tier"] = block.tiers
        self._slot = self._expression(self._parts)
        self._slot_of_any_block = self._expression(self._parts, any_block=True)

    @property
    def renumbers_bays(self) -> bool:
        """Whether a bay's name differs from its number."""
        return self._odd_even or self._from_land

    @property
    def has_row_letters(self) -> bool:
        """Whether a row's name can be told from its number."""
        return bool(self._rows) and not any(name.isdigit() for name in self._rows)

    @property
    def may_be_mistaken_for_numbers(self) -> bool:
        """Whether a bay, row and tier in digits could be a name's, and so mean another slot than our numbers do."""
        return not self.has_row_letters and (self.renumbers_bays or bool(self._rows))

    @property
    def accepted(self) -> str:
        """What would be accepted in place of a bad name."""
        block = self._block
        ends = (block.bays, 1) if self._from_land else (1, block.bays)
        first, last = self.write(ends[0], 1, 1, False), self.write(ends[1], block.rows, block.tiers, False)
        return f"A slot's name, from {first!r} to {last!r}."

    def write(self, bay: int, row: int, tier: int, is_long: bool) -> str:
        """The name of the slot in which a box stands; a long one covers `bay` and `bay + 1`."""
        between = is_long and self._odd_even
        counted = self._block.bays + 1 - bay - between if self._from_land else bay
        values = {"bay": 2 * counted - (not between) if self._odd_even else counted, "row": row, "tier": tier}

        def text(part: _Part) -> str:
            if part.field == "row" and 1 <= row <= len(self._rows):
                return self._rows[row - 1]
            if part.field == "block":
                return self._block.name or ""
            return f"{values[part.field]:0{part.width}}" if part.field else part.text

        return "".join(map(text, self._parts))

    def fits(self, name: str) -> bool:
        """Whether the text is shaped like a name of this block, even if there is no such slot."""
        return _matched(self._slot, name) is not None

    def block_of(self, name: str) -> str | None:
        """The block that a name of any block of the terminal begins with, if the pattern has `{block}`."""
        match = _matched(self._slot_of_any_block, name)
        return match.groupdict().get("block") if match else None

    def read(self, name: str) -> NamedSlot:
        """The slot of this name, in any letter case. Raises `BadName` if the block has none."""
        if match := _matched(self._slot, name):
            return self.read_parts(int(match["bay"]), match["row"], int(match["tier"]), name)
        other = self.block_of(name)
        if other and other.casefold() != (self._block.name or "").casefold():
            raise BadName(f"{_quoted(name)} is in block {_quoted(other)}, not {self._block.name!r}.", self.accepted)
        raise BadName(f"{_quoted(name)} does not fit the pattern of `block.slot_names`.", self.accepted)

    def read_stack(self, name: str) -> NamedSlot:
        """Like `read`, but a tier at the end of the name may be left out."""
        if not self.fits(name) and self._parts[-1].field == "tier":
            without_tier = self._parts[: -1 if self._parts[-2].field else -2]
            if match := _matched(self._expression(without_tier), name):
                return self.read_parts(int(match["bay"]), match["row"], 1, name)
        return self.read(name)

    def read_parts(self, bay: int, row: str, tier: int, name: str) -> NamedSlot:
        """The slot whose bay and row the terminal calls so. Raises `BadName`, which quotes `name`."""
        row_number = self._row_numbers.get(row.casefold(), 0) if self._rows else int(row) if row.isdecimal() else 0
        for field, value, given in ("bay", bay, bay), ("row", row_number, row), ("tier", tier, tier):
            if not 1 <= value <= self._largest[field]:
                raise BadName(f"{_quoted(name)} names {field} {given}, which the block does not have.", self.accepted)
        between = self._odd_even and bay % 2 == 0
        counted = (bay + 1) // 2 if self._odd_even else bay
        number = self._block.bays + 1 - counted - between if self._from_land else counted
        return NamedSlot(number, row_number, tier, between if self._odd_even else None)

    def problems(self) -> Iterator[tuple[str, BadName]]:
        """The fields of `slot_names` by which some slot would have no name, or no name of its own."""
        block = self._block
        if block.name is None and self.has_block:
            yield "pattern", BadName("The pattern has {block}, but the block has no name.", "A `block.name` as well.")
        if self._rows and len(self._rows) < block.rows:
            detail = f"There are {len(self._rows)} row names for {block.rows} rows."
            yield "rows", BadName(detail, "A letter or a name for each row.")
        if len(self._row_numbers) < len(self._rows) or any(not name.strip() for name in self._rows):
            detail = "A row's name is blank, or is that of another row."
            yield "rows", BadName(detail, 'A different letter for each row, such as "ABCDEF", or a list of names.')
        for has_digits, run in groupby(self._parts, self._may_be_digits):
            varying = [part.field for part in run if has_digits and part.field and len(set(self._lengths(part))) > 1]
            if len(varying) > 1:
                detail = f"A name would not show where the {varying[0]} ends and the {varying[1]} begins."
                yield "pattern", BadName(detail, "A separator between them, or padding such as {bay:2}{row:2}.")

    def _may_be_digits(self, part: _Part) -> bool:
        if part.field == "row" and self._rows:
            return any(character.isdigit() for name in self._rows for character in name)
        return part.field in _NUMBERED or part.text.isdigit()

    def _lengths(self, part: _Part) -> tuple[int, int]:
        """Of the shortest and the longest value that the field has in this block."""
        if part.field == "row" and self._rows:
            return min(map(len, self._rows)), max(map(len, self._rows))
        return part.width, max(part.width, len(str(self._largest[part.field])))

    def _expression(self, parts: list[_Part], *, any_block: bool = False) -> re.Pattern[str]:
        pieces = []
        for index, part in enumerate(parts):
            neighbours = [*parts[max(index - 1, 0) : index], *parts[index + 1 : index + 2]]
            stands_apart = not any(other.field == "block" or self._may_be_digits(other) for other in neighbours)
            if not part.field:
                piece = re.escape(part.text)
            elif part.field == "block":
                piece = ".{1,200}?" if any_block else re.escape(self._block.name or "")
            elif part.field == "row" and self._rows:
                # Any letter, so that the message can name a row that the block does not have.
                piece = "|".join([*map(re.escape, sorted(self._rows, key=len, reverse=True)), r"[^\W\d_]"])
            elif stands_apart:
                piece = "[0-9]{1,9}"
            else:
                piece = "[0-9]{{{},{}}}".format(*self._lengths(part))
            pieces.append(f"(?P<{part.field}>{piece})" if part.field else piece)
        return re.compile("".join(pieces), re.IGNORECASE)


def slot_namer(block: NamedBlock) -> Callable[[int, int, int, bool], str] | None:
    """A function from bay, row, tier and whether the box is long to the slot's name; None without `slot_names`."""
    return Naming(block).write if block.slot_names else None


def _parts(pattern: str) -> list[_Part]:
    pattern, parts, end = pattern.strip(), [], 0
    for field in _FIELD.finditer(pattern):
        parts += [_Part("", pattern[end : field.start()]), _Part(field[1] or field[2], width=int(field[3] or 1))]
        end = field.end()
    return [part for part in (*parts, _Part("", pattern[end:])) if part.field or part.text]


def _matched(expression: re.Pattern[str], name: str) -> re.Match[str] | None:
    return expression.fullmatch(name.strip()) if len(name) <= _LONGEST_NAME else None


def _quoted(text: str) -> str:
    return repr(text if len(text) <= 60 else text[:60] + "...")


def _refuse_bad_name(value: Any) -> Any:
    """A validator. A request leaves a `BadName` in place of a name, so that the fault is reported at that place."""
    if isinstance(value, BadName):
        raise value.for_pydantic()
    return value


class _NameInSchema:
    @staticmethod
    def __get_pydantic_json_schema__(core_schema: CoreSchema, handler: GetJsonSchemaHandler) -> JsonSchemaValue:
        schema = handler(core_schema)
        options = schema.get("anyOf", [schema])
        nulls = [option for option in options if option.get("type") == "null"]
        return {"anyOf": [*(option for option in options if option not in nulls), dict(NAME_SCHEMA), *nulls]}


_Place = TypeVar("_Place")
OrName = Annotated[_Place, BeforeValidator(_refuse_bad_name), _NameInSchema]
"""A place that JSON may give as a slot's name. The request has read the name before the place is validated."""
