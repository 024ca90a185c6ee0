"""Cells as places: slots by number or by name, and transfer points, for which a move kind may stand."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import date, time, timedelta
from typing import NamedTuple

from app.formats.refusal import BadCell, MissingSetting, UnknownWord, quoted
from app.formats.tables.boxes import SIDES
from app.formats.tables.cells import is_dash, keyword, label, number, shown
from app.formats.tables.grid import Cell, Covered, Row
from app.formats.tables.move_kinds import YARD_MOVE, MoveKind, kind_called, move_kind
from app.formats.tables.table import UNREAD, Record, Table
from app.model.block import Block
from app.model.slot_names import BadName, Naming

ENDS = ("origin", "destination")
SLOT_PARTS = ("bay", "row", "tier")

_A_PLACE = "sea, land, yard, a move kind such as DSCH, or bay-row-tier such as 12-3-1."
_A_SLOT = "bay-row-tier, such as 12-3-1."
_A_PATTERN = (
    "bay-row-tier in numbers, or `block.slot_names` in the settings, "
    'such as {"pattern": "{block}-{bay}-{row}-{tier}", "rows": "ABCDEF"}.'
)
_RETYPE = "bay-row-tier, such as 12-3-1, typed again in a column formatted as Text; or three columns."
_DASH = r" ?[-\u2010-\u2015\u2212] ?"
_SLOTS = (
    re.compile(rf"0*(\d{{1,3}}){_DASH}0*(\d{{1,3}})(?:{_DASH}0*(\d{{1,3}}))?"),
    re.compile(r"0*(\d{1,3}) +0*(\d{1,3}) +0*(\d{1,2})"),
    # With dots or slashes, only what cannot be a date: Excel may have changed the order of the numbers too.
    re.compile(r"(\d{1,3})[./](\d{1,3})[./](\d)"),
    re.compile(r"(\d{3})[./](\d{1,3})[./](\d\d)"),
)
_DATE = re.compile(
    r"\d+[-/.] ?\d+[-/.] ?\d+\.?(?:[ t]\d+:.*)?|\d+[-/. ]+[^\W\d]{3,9}\.?(?:[-/. ]+\d+)?|[^\W\d]{3}[- ]\d+|\d+[年月].*"
)
_SERIAL = re.compile(r"\d{5}(?:[.,]0+)?")
# Navis N4 begins a position with its kind and, in the yard, the facility: Y-ABC-1V18E.3, T-TRUCK1, V-SHIP-120382.
_YARD_PREFIXES = (re.compile(r"Y-[^-]+-", re.IGNORECASE), re.compile("Y-", re.IGNORECASE), re.compile(""))
_POSITION = re.compile(r"([TVRYCX])-(?!\d+\W\w+\W\d+\Z).+", re.IGNORECASE)
_VEHICLES = {"V": "sea", "T": "land", "R": "land"}
_WORDS = SIDES | dict.fromkeys(("yard", "堆场", "场内"), "yard")
_HOLDERS = {f"{crane}{joint}crane": f"{crane}_crane" for crane in ("sea", "land") for joint in "_ -"}


class SlotName(str):
    """A slot's name. It stays a name until the request is validated, since it may tell the box's size."""


Place = str | Mapping[str, object] | bool | None  # a word, a name, a slot in numbers, UNREAD or nothing


class PlaceFields(NamedTuple):
    """The columns in which one place may be written."""

    whole: str
    bay: str
    bay_name: str
    row: str
    column: str
    tier: str
    block: str

    @classmethod
    def of(cls, end: str) -> "PlaceFields":
        """Of `origin` or `destination`, or of `slot`: the only place in its row."""
        return cls(end, *(part if end == "slot" else f"{end}_{part}" for part in cls._fields[1:]))

    @property
    def parts(self) -> tuple[str, ...]:
        """Those for a bay, a row and a tier."""
        return self.bay, self.bay_name, self.row, self.tier

    def are_in(self, table: Table) -> bool:
        """Whether the table gives this place at all."""
        return any(map(table.has, (self.whole, *self.parts)))


PLACE_FIELDS = {end: PlaceFields.of(end) for end in (*ENDS, "slot")}


def settle_place_columns(table: Table) -> None:
    """Navis N4 calls our bay a row, and our row a column."""
    for fields in PLACE_FIELDS.values():
        if table.has(fields.bay):
            table.ignore([fields.bay_name], "another column gives the bay")
        if not table.has(fields.column):
            continue
        if table.has(fields.row) and not (table.has(fields.bay) or table.has(fields.bay_name)):
            names = quoted(table.heading_of(fields.row)), quoted(table.heading_of(fields.column))
            table.warnings.append("Column {} was read as the bay and {} as the row, as in Navis N4.".format(*names))
            table.columns[fields.bay_name] = table.columns.pop(fields.row)
        if table.has(fields.row):
            table.ignore([fields.column], "other columns give the bay and the row")
        else:
            table.columns[fields.row] = table.columns.pop(fields.column)


def field_for(record: Record, end: str, part: str | None = None) -> str:
    """The column to blame for an end, or for one part of it."""
    choices = PLACE_FIELDS[end], PLACE_FIELDS["slot"]
    for fields in choices:
        named = [field for field in fields.parts if part and part in field]
        if any(map(record.has, fields.parts)):
            return next(filter(record.table.has, [*named, *fields.parts]))
        if record.has(fields.whole):
            return fields.whole
    present = (field for fields in choices for field in (fields.whole, *fields.parts) if record.table.has(field))
    return next(present, "kind")


class Places:
    """Reads the places of one block."""

    def __init__(self, block: Block, *, chooses_slots: bool = False) -> None:
        """`chooses_slots`: there is an inventory, so a box that comes needs no destination."""
        self._block, self._chooses_slots = block, chooses_slots
        self._naming = Naming(block) if block.slot_names else None
        self._lanes: dict[object, int] = {"sea": 0, "land": block.bays + 1}

    def blocks_in(self, table: Table, row: Row) -> Iterator[tuple[PlaceFields, str]]:
        """The blocks that a row names, in a column of their own or within a slot's name, each with its place."""
        for fields in PLACE_FIELDS.values():
            with suppress(BadCell):  # reported when the row is read
                if (cell := table.cell(row, fields.block)) != "" and not is_dash(cell):
                    yield fields, label(cell)
                if self._naming and (block := self._block_of(table.cell(row, fields.whole), self._naming)):
                    yield fields, block

    def vehicle_end(self, cell: Cell) -> str | None:
        """The end for a Navis N4 position on a vessel, a truck or a train."""
        return _VEHICLES.get(self._kind_of_position(cell))

    def end_of(self, cell: Cell) -> str | None:
        """The same, or for a word such as `sea` or `truck`."""
        return self.vehicle_end(cell) or (SIDES.get(cell.casefold()) if isinstance(cell, str) else None)

    def is_elsewhere(self, cell: Cell) -> bool:
        """Whether this is a Navis N4 position that is neither a vehicle nor shaped like a slot's name."""
        return self._kind_of_position(cell) in (("C", "X", "Y") if self._naming else ("C", "X"))

    def is_surely_elsewhere(self, cell: Cell) -> bool:
        """The same, unless it may be a slot of this block that the pattern fails to describe."""
        if self._kind_of_position(cell) != "Y":
            return self.is_elsewhere(cell)
        own = (self._block.name or "").casefold()
        return bool(self._naming and self._naming.has_block) and own not in _without_prefix(str(cell))[0].casefold()

    def is_unknown_position(self, cell: Cell) -> bool:
        """Whether this is one of the terminal's own names for a place, and no slot of the block."""
        if self._naming is None or not isinstance(cell, str) or self.is_elsewhere(cell):
            return self.is_elsewhere(cell)
        with suppress(BadCell):
            text = keyword(cell)
            is_known = text in _WORDS or text in _HOLDERS or kind_called(text) or _slot_in_numbers(text)
            return not (is_known or is_dash(cell) or cell == "" or self.vehicle_end(cell) or self._own_name(cell))
        return False

    def slot(self, record: Record) -> Place:
        """The place of an inventory's box."""
        return self._place(record, PLACE_FIELDS["slot"], "", {})

    def ends(self, record: Record) -> dict[str, Place]:
        """A task's origin and destination, from its place cells and its move kind."""
        kinds: dict[str, MoveKind] = {}  # by the field that states each
        kind = record.read("kind", move_kind, into="")
        if isinstance(kind, MoveKind):
            kinds["kind"] = kind
        if PLACE_FIELDS["slot"].are_in(record.table):
            places = self._from_yard_end(record, kind)
        else:
            places = {end: self._place(record, PLACE_FIELDS[end], end, kinds) for end in ENDS}
        for field, stated in kinds.items():
            self._apply(record, field, stated, places)
        if kind is UNREAD:
            return {end: place or UNREAD for end, place in places.items()}
        if places["destination"] is None and kinds and self._chooses_slots:
            places["destination"] = "yard"
        elif places["destination"] is None:
            accepted = "A slot such as 12-3-1, or an inventory, so that a slot is chosen." if kinds else _A_PLACE
            field = field_for(record, "destination")
            places["destination"] = record.refuse(field, "The task has no destination.", accepted, "destination")
        if places["origin"] == "yard":
            places["origin"] = None  # wherever the inventory has its container
        return places

    def _from_yard_end(self, record: Record, kind: MoveKind | bool | None) -> dict[str, Place]:
        if isinstance(kind, MoveKind) and len(kind.sides) == 1:
            end = "destination" if "origin" in kind.sides else "origin"
            return dict.fromkeys(ENDS) | {end: self._place(record, PLACE_FIELDS["slot"], end, {})}
        if kind is not UNREAD:
            detail = "With one slot to a row, only DSCH, LOAD, RECV or DLVR tells which end it is."
            record.refuse("kind", detail, "One of those kinds, or columns for origin and destination.", into="")
        return dict.fromkeys(ENDS, UNREAD)

    def _place(self, record: Record, fields: PlaceFields, end: str, kinds: dict[str, MoveKind]) -> Place:
        """`end` is empty for an inventory's box, which no word can place."""

        def word(cell: Cell, field: str) -> str | None:
            if not end or self._own_name(cell):
                return None
            if known := _WORDS.get(text := keyword(cell)) or _HOLDERS.get(text) or self.vehicle_end(cell):
                return known
            if (kind := kind_called(text)) is None:
                return None
            if end not in kind.sides:
                raise BadCell(f"{kind.name} is a move {kind.meaning}, so it cannot be the {end}.", _A_PLACE)
            kinds[field] = kind
            return kind.sides[end]

        def count(cell: Cell) -> int | float:
            return number(cell, record.table.decimal_mark)

        accepted, path = (_A_PLACE, f"{end}/") if end else (_A_SLOT, "")
        in_one = record.read(fields.whole, lambda cell: word(cell, fields.whole) or self._slot(cell, accepted), end)
        bay_field = fields.bay_name if record.table.has(fields.bay_name) else fields.bay
        bay = record.read(bay_field, lambda cell: word(cell, bay_field) or count(cell), f"{path}bay")
        if isinstance(bay, str) and isinstance(record.table.cell(record.row, fields.row), Covered):
            return bay if in_one in (None, bay) else _disagree(record, fields, end)  # "sea", merged over all three
        row = record.read(fields.row, lambda cell: self._row_name(cell) or count(cell), f"{path}row")
        tier = record.read(fields.tier, count, f"{path}tier")
        if any(value is UNREAD for value in (in_one, bay, row, tier)):
            return UNREAD
        if bay is None and row is None and tier is None:
            return in_one
        if isinstance(in_one, SlotName):
            return self._beside_name(record, fields, end, in_one, (bay, row, tier))
        if bay is None and isinstance(in_one, str):
            bay = in_one
        try:
            in_three = self._from_parts(record, bay_field, bay, row, tier)
        except BadName as bad:
            return record.refuse(bay_field, bad.detail, bad.accepted, end)
        numbers = self._numbers(in_three)
        if isinstance(in_one, Mapping) and isinstance(numbers, Mapping) and not end:
            numbers = in_three = {**in_one, **numbers}  # an inventory may repeat just a part
        if in_one in (None, numbers, self._side(in_three)):
            return in_three
        return _disagree(record, fields, end)

    def _beside_name(
        self, record: Record, fields: PlaceFields, end: str, name: str, parts: tuple[object, ...]
    ) -> Place:
        """The parts beside a name may be those of the name, or our numbers, as in an exported plan."""
        assert self._naming
        slot = self._naming.read(name)
        if all(given in (None, value) for given, value in zip(parts, slot[:3], strict=True)):
            return name
        with suppress(BadName):
            if self._numbers(self._name_from_parts(self._naming, *parts)) == slot.place():
                return name
        return _disagree(record, fields, end)

    def _from_parts(self, record: Record, bay_field: str, bay: object, row: object, tier: object) -> Place:
        if isinstance(bay, str) and row is None and tier in (None, 1):
            return bay
        naming = self._naming
        if naming and isinstance(bay, str) and isinstance(row, str):
            row = naming.read_parts(1, row, 1, row).row
        elif naming and not isinstance(bay, str):
            if isinstance(row, str) or bay_field.endswith("bay_name"):
                return self._name_from_parts(naming, bay, row, tier)
            if naming.renumbers_bays or naming.may_be_mistaken_for_numbers:
                record.table.warn_once(
                    f"Column {quoted(record.table.heading_of(bay_field))} and its row were read as numbers that count "
                    f"each bay from the sea end, not as `slot_names` counts. If they are names, map the column to "
                    f"{bay_field}_name in `columns`."
                )
        values = (self._lanes.get(bay, bay), row, tier)
        return {part: value for part, value in zip(SLOT_PARTS, values, strict=True) if value is not None}

    def _name_from_parts(self, naming: Naming, *parts: object) -> SlotName:
        bay, row, tier = texts = [f"{part:g}" if isinstance(part, int | float) else str(part or "") for part in parts]
        if not (bay.isdecimal() and row and tier.isdecimal()):
            raise BadName(f"{quoted('-'.join(texts))} is not a whole slot.", "A bay, a row and a tier.")
        slot = naming.read_parts(int(bay), row, int(tier), "-".join(texts))
        return SlotName(naming.write(slot.bay, slot.row, slot.tier, bool(slot.is_long)))

    def _row_name(self, cell: Cell) -> str | None:
        text = shown(cell)
        if self._naming and self._naming.has_row_letters and not text.replace(".", "").isdecimal():
            return text
        if len(text) == 1 and text.isalpha():
            detail = f"{quoted(text)} is not a number, and the block has no letters for its rows."
            raise MissingSetting(detail, _A_PATTERN)
        return None

    def _slot(self, cell: Cell, accepted: str) -> Place:
        text, naming = keyword(cell), self._naming
        slot = _slot_in_numbers(text)
        is_lane = slot is not None and (slot["bay"] == 0 or ("tier" not in slot and slot["bay"] == self._lanes["land"]))
        name = None if is_lane else self._own_name(cell)
        if slot and not name and (is_lane or not (naming and naming.may_be_mistaken_for_numbers)):
            return slot
        if not name and not slot:
            if isinstance(cell, date | time | timedelta) or _DATE.fullmatch(text):
                raise BadCell(f"{quoted(cell)} looks like a slot that the spreadsheet has turned into a date.", _RETYPE)
            if _SERIAL.fullmatch(text) and not naming:
                detail = f"{quoted(text)} looks like a slot turned into a date, and then into its serial number."
                raise BadCell(detail, f"{_RETYPE} A slot's name needs `block.slot_names`.")
        if naming:
            name = name or _without_prefix(shown(cell))[0]
            try:
                naming.read(name)
            except BadName as bad:
                if not naming.fits(name):
                    raise UnknownWord("place", bad.detail, bad.accepted) from None
                raise BadCell(bad.detail, bad.accepted) from None
            return SlotName(name)
        if re.search(r"\d", text) and (re.search(r"[^\W\d]", text) or len(text) > 5):
            raise MissingSetting(f"{quoted(shown(cell))} may be a slot's name, but the block has no names.", _A_PATTERN)
        raise UnknownWord("place", f"{quoted(shown(cell))} is not a place.", accepted)

    def _own_name(self, cell: Cell) -> str | None:
        if self._naming is None or isinstance(cell, date | time | timedelta):
            return None
        return next(filter(self._naming.fits, _without_prefix(shown(cell))), None)

    def _block_of(self, cell: Cell, naming: Naming) -> str | None:
        if cell == "" or not naming.has_block or self.vehicle_end(cell):
            return None
        if self._own_name(cell):
            return self._block.name
        if isinstance(cell, date | time | timedelta):
            return None
        return next(filter(None, map(naming.block_of, _without_prefix(shown(cell)))), None)

    def _kind_of_position(self, cell: Cell) -> str:
        if not (isinstance(cell, str) and (position := _POSITION.fullmatch(cell))):
            return ""
        is_slot = self._naming and any(map(self._naming.fits, _without_prefix(cell)))
        return "" if is_slot else position[1].upper()

    def _numbers(self, place: Place) -> Place:
        return self._naming.read(place).place() if self._naming and isinstance(place, SlotName) else place

    def _side(self, place: Place) -> str | None:
        if isinstance(place, Mapping):
            return next((str(side) for side, bay in self._lanes.items() if place.get("bay") == bay), "yard")
        if isinstance(place, SlotName):
            return "yard"
        return place if isinstance(place, str) and place not in _HOLDERS else None

    def _apply(self, record: Record, field: str, kind: MoveKind, places: dict[str, Place]) -> None:
        agreeing = "A move kind and places that agree."
        if kind is YARD_MOVE and sum(self._side(places[end]) in self._lanes for end in ENDS) == 1:
            return  # to or from another block
        for end, side in kind.sides.items():
            if places[end] is None and side != "yard":
                places[end] = side
            elif (actual := self._side(places[end])) not in (None, side):
                where = "in the block" if actual == "yard" else f"at the {actual} end"
                detail = f"{kind.name} is a move {kind.meaning}, but the {end} is {where}."
                places[end] = record.refuse(field, detail, agreeing, end)
        # A box may cross the block from sea to land, but not come back to where it started.
        sides = [self._side(places[end]) for end in ENDS]
        if sides in (["sea", "sea"], ["land", "land"]):
            detail = f"{kind.name} is a move {kind.meaning}, but origin and destination are both at the {sides[0]} end."
            places["destination"] = record.refuse(field, detail, agreeing, "destination")


def _disagree(record: Record, fields: PlaceFields, end: str) -> bool:
    detail = f"This cell and the {end or 'box'}'s bay, row and tier disagree."
    return record.refuse(fields.whole, detail, "One or the other.", end)


def _slot_in_numbers(text: str) -> dict[str, int] | None:
    """`12-3-1`, or `0-3` for a lane."""
    for pattern in _SLOTS:
        if match := pattern.fullmatch(text):
            return {part: int(digits) for part, digits in zip(SLOT_PARTS, match.groups(), strict=True) if digits}
    return None


def _without_prefix(position: str) -> list[str]:
    """What a yard position may be called in the terminal's pattern, the shortest first."""
    return [position[match.end() :] for prefix in _YARD_PREFIXES if (match := prefix.match(position))]
