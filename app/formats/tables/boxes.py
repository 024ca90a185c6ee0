"""The columns that describe a box: its size, its needs, and when and how it is expected to leave."""

import re
from collections.abc import Iterable

from app.formats.refusal import BadCell, quoted
from app.formats.tables.cells import folded, keyword, label, list_entries, shown
from app.formats.tables.grid import Cell
from app.formats.tables.headings import Column
from app.formats.tables.table import UNREAD, Record, Table
from app.formats.tables.times import Clock, TimeColumns

BOX_COLUMNS = {
    "size_ft": Column(
        "The box's length: 20, 40 or 45.",
        ("size", "length ft", "container size", "container length", "type length", "尺寸", "箱尺寸", "箱长"),
        vague=("length",),
    ),
    "size_type": Column(
        "An ISO size-type code such as 22G1, or a trade spelling such as 40HC.",
        ("type iso", "unit type iso", "iso type", "iso code", "iso", "sztp", "尺寸箱型", "箱型尺寸"),
        vague=("container type", "equipment type", "箱型"),
    ),
    "needs": Column("What a zone must offer to take the box, such as reefer.", ("need", "堆存要求")),
    "live_reefer": Column(
        "Yes if the box needs a reefer plug.", ("reefer on", "reqs power", "requires power", "需要插电", "插电")
    ),
    "leaves": Column(
        "When the box is expected to leave.",
        ("departure", "estimated departure", "expected departure", "etd", "预计离场", "预计出场", "预计提箱"),
        is_time=True,
    ),
    "leaves_by": Column("The end by which the box is expected to leave: sea or land.", ("departs by", "离场方式")),
}

SIDES = {
    **dict.fromkeys(("sea", "seaside", "waterside", "vessel", "ship", "feeder", "barge", "海侧", "海側", "船"), "sea"),
    **dict.fromkeys(("land", "landside", "truck", "gate", "rail", "train", "陆侧", "陸側", "外集卡", "闸口"), "land"),
}
"""The transfer points, by the words for them and for their vehicles."""

_EXITS = {"load": "sea", "export": "sea", "transship": "sea", "dlvr": "land", "import": "land"}
_YES, _NO = ("y", "yes", "true", "1", "x", "是"), ("n", "no", "false", "0", "否")
_A_SIZE = "20, 40 or 45; an ISO code such as 22G1, 45G1 (40 ft) or L5G1 (45 ft); or a trade spelling such as 40HC."
_ISO_LENGTHS = {"2": 20, "4": 40, "l": 45, "9": 45}
_ISO_CODE = re.compile(r"[249l][0-9c-fl-np](?:[a-z]\d|\d\d|[a-z]{2})")
_TRADE_TYPES = "dc|dv|hc|hq|hw|pw|rh|rf|rq|ot|fr|tk|st|sd"  # none is also an ISO type group, as GP is
_IN_FEET = re.compile(r"(?:nom)?(\d\d)(?:[.,]0+)?(?:(?: ?(?:['\u2019\u2032]|ft|feet|foot|英?尺)| (?=\D)).*)?")
_TRADE = re.compile(rf"(20|40|45)[-/]?(?:{_TRADE_TYPES})|(?:{_TRADE_TYPES}|gp)[- ]?(20|40|45)")


class BoxColumns:
    """Reads a record's `size_ft`, `needs`, `leaves_s` or `leaves_at`, and `leaves_by`."""

    def __init__(self, table: Table, clock: Clock, offers: Iterable[str] = ()) -> None:
        """`offers` are the block's, whose letter case the needs take on."""
        self._leaves = TimeColumns(table, "leaves", clock)
        self._offers = {offer.casefold(): offer for offer in offers}

    def read(self, record: Record) -> dict[str, object]:
        """Only the fields that the row gives."""
        values = {"size_ft": _size(record), "needs": self._needs(record), "leaves_by": record.read("leaves_by", _exit)}
        return {field: value for field, value in values.items() if value is not None} | self._leaves.read(record)

    def _needs(self, record: Record) -> list[str] | bool | None:
        listed, plug = record.read("needs", _need_list), record.read("live_reefer", _plug, "needs")
        if isinstance(listed, bool) or isinstance(plug, bool):
            return UNREAD
        needs = [self._offers.get(need.casefold(), need) for need in (*(listed or ()), *(plug or ()))]
        return list(dict.fromkeys(needs)) or None


def side(cell: Cell) -> str:
    """`sea` or `land`, from a word for that end or for its vehicles."""
    if (end := SIDES.get(keyword(cell))) is None:
        raise BadCell(f"{quoted(shown(cell))} is not an end of the block.", "sea or land, or vessel or truck.")
    return end


def size_ft(cell: Cell) -> int:
    """A box's length, from a number of feet, an ISO 6346 size-type code or a trade spelling."""
    text = folded(cell)
    if match := _TRADE.fullmatch(text):
        return int(match[1] or match[2])
    if re.fullmatch(r"45 ?(?!ft)[a-z]{2}", text) and not _TRADE.fullmatch(text.replace(" ", "")):
        detail = f"{quoted(shown(cell))} is a 40 ft high cube as an ISO code, but 45 ft as a trade spelling."
        raise BadCell(detail, "45G1 or 40HC for 40 ft; L5G1 or 45HC for 45 ft; or a column with the size.")
    if _ISO_CODE.fullmatch(text) and not text.endswith("ft"):
        return _ISO_LENGTHS[text[0]]
    if (match := _IN_FEET.fullmatch(text)) and int(match[1]) in (20, 40, 45):
        return int(match[1])
    raise BadCell(f"{quoted(shown(cell))} is not the size of a 20, 40 or 45 ft box.", _A_SIZE)


def _size(record: Record) -> int | bool | None:
    plain = record.read("size_ft", size_ft)
    if plain is None:
        return record.read("size_type", size_ft, "size_ft")
    try:
        coded = size_ft(record.table.cell(record.row, "size_type"))
    except BadCell:  # beside a size, the type may be just GP or HC
        return plain
    if plain is UNREAD or coded == plain:
        return plain
    detail = f"This is the code of a {coded} ft box, but the size is given as {plain} ft."
    return record.refuse("size_type", detail, _A_SIZE, "size_ft")


def _need_list(cell: Cell) -> list[str]:
    if keyword(cell) in (*_NO, "none"):
        return []
    return list_entries(label(cell))


def _plug(cell: Cell) -> list[str]:
    if keyword(cell) not in (*_YES, *_NO):
        raise BadCell(f"{quoted(shown(cell))} is neither yes nor no.", "yes or no, or an empty cell.")
    return ["reefer"] if keyword(cell) in _YES else []


def _exit(cell: Cell) -> str:
    return _EXITS.get(keyword(cell)) or side(cell)
