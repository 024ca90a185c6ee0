"""A task's origin and destination, from its place cells and its move kind."""

from collections.abc import Mapping

from app.formats.cell_numbers import number
from app.formats.cell_places import SLOT_PARTS, slot
from app.formats.cell_text import keyword
from app.formats.grid import Cell
from app.formats.move_kinds import MOVE_KINDS, MoveKind, move_kind
from app.formats.record import UNREAD, Record
from app.formats.refusal import BadCell

ENDS = ("origin", "destination")
_A_PLACE = "sea, land, yard, a move kind such as DSCH, or bay-row-tier such as 12-3-1."
_WORDS = ("sea", "land", "yard")

Place = str | Mapping[str, object] | bool | None  # a word, a slot, UNREAD or nothing


def place_fields(end: str) -> tuple[str, ...]:
    """The column for a whole place, then the three for its parts. `slot` is the yard end of a move kind."""
    return (end, *(part if end == "slot" else f"{end}_{part}" for part in SLOT_PARTS))


def read_ends(record: Record, land_bay: int) -> dict[str, Place]:
    kinds: dict[str, MoveKind] = {}  # by the field that states each
    kind = record.read("kind", move_kind, into="")
    if isinstance(kind, MoveKind):
        kinds["kind"] = kind
    if any(map(record.table.has, place_fields("slot"))):
        places = _from_yard_end(record, kind, land_bay)
    else:
        places = {end: _read_place(record, end, end, kinds, land_bay) for end in ENDS}
    for field, stated in kinds.items():
        _apply(record, field, stated, places, land_bay)
    if kind is UNREAD:
        return {end: place or UNREAD for end, place in places.items()}
    if places["destination"] is None:
        field = field_for(record, "destination")
        places["destination"] = record.refuse(field, "The task has no destination.", _A_PLACE, "destination")
    if places["origin"] == "yard":
        places["origin"] = None  # wherever the inventory has its container
    return places


def field_for(record: Record, end: str, part: str | None = None) -> str:
    """The column to blame for an end, or for one part of it."""
    for whole, *parts in (place_fields(end), place_fields("slot")):
        named = [field for field in parts if part and field.endswith(part)]
        if record.has(whole) and not any(map(record.has, parts)):
            return whole
        if any(map(record.has, parts)):
            return next(filter(record.table.has, [*named, *parts]))
    return next(filter(record.table.has, (*place_fields(end), *place_fields("slot"))), "kind")


def _from_yard_end(record: Record, kind: MoveKind | bool | None, land_bay: int) -> dict[str, Place]:
    if isinstance(kind, MoveKind) and len(kind.sides) == 1:
        end = "destination" if "origin" in kind.sides else "origin"
        return dict.fromkeys(ENDS) | {end: _read_place(record, "slot", end, {}, land_bay)}
    if kind is not UNREAD:
        detail = "With one slot to a row, only DSCH, LOAD, RECV or DLVR tells which end it is."
        record.refuse("kind", detail, "One of those kinds, or columns for origin and destination.", into="")
    return dict.fromkeys(ENDS, UNREAD)


def _read_place(record: Record, columns: str, end: str, kinds: dict[str, MoveKind], land_bay: int) -> Place:
    whole, *parts = place_fields(columns)

    def word(cell: Cell, field: str) -> str | None:
        if (text := keyword(cell)) in _WORDS:
            return text
        if (kind := MOVE_KINDS.get(text)) is None:
            return None
        if end not in kind.sides:
            raise BadCell(f"{kind.name} is a move {kind.meaning}, so it cannot be the {end}.", _A_PLACE)
        kinds[field] = kind
        return kind.sides[end]

    def count(cell: Cell) -> int | float:
        return number(cell, record.table.decimal_mark)

    in_one = record.read(whole, lambda cell: word(cell, whole) or slot(cell, _A_PLACE), end)
    bay = record.read(parts[0], lambda cell: word(cell, parts[0]) or count(cell), f"{end}/bay")
    row, tier = (record.read(field, count, f"{end}/{field.rpartition('_')[2]}") for field in parts[1:])
    if any(value is UNREAD for value in (in_one, bay, row, tier)):
        return UNREAD
    if bay is None and row is None and tier is None:
        return in_one
    if bay is None and isinstance(in_one, str):
        bay = in_one
    in_three: Place
    if isinstance(bay, str) and row is None and tier in (None, 1):
        in_three = bay
    else:
        lane_bays: dict[object, int] = {"sea": 0, "land": land_bay}
        values = (lane_bays.get(bay, bay), row, tier)
        in_three = {part: value for part, value in zip(SLOT_PARTS, values, strict=True) if value is not None}
    if in_one in (None, in_three, _side(in_three, land_bay)):
        return in_three
    return record.refuse(whole, f"This cell and the {end}'s bay, row and tier disagree.", "One or the other.", end)


def _apply(record: Record, field: str, kind: MoveKind, places: dict[str, Place], land_bay: int) -> None:
    for end, side in kind.sides.items():
        if places[end] is None and side != "yard":
            places[end] = side
        elif (actual := _side(places[end], land_bay)) not in (None, side):
            where = "in the block" if actual == "yard" else f"at the {actual} end"
            detail = f"{kind.name} is a move {kind.meaning}, but the {end} is {where}."
            places[end] = record.refuse(field, detail, "A move kind and places that agree.", end)
    # A box may cross the block from sea to land, but not come back to where it started.
    sides = [_side(places[end], land_bay) for end in ENDS]
    if sides in (["sea", "sea"], ["land", "land"]):
        detail = f"{kind.name} is a move {kind.meaning}, but origin and destination are both at the {sides[0]} end."
        places["destination"] = record.refuse(field, detail, "A move kind and places that agree.", "destination")


def _side(place: Place, land_bay: int) -> str | None:
    if isinstance(place, Mapping):
        return "sea" if place.get("bay") == 0 else "land" if place.get("bay") == land_bay else "yard"
    return place if isinstance(place, str) else None
