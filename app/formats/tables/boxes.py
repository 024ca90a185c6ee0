"""The columns that describe a box: its size, weight, needs and hazards, its group, and how it will leave."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from typing import TypeVar

from app.formats.refusal import BadCell, UnknownWord, quoted
from app.formats.tables.cells import (
    NO_VALUE,
    folded,
    is_dash,
    keyword,
    label,
    list_entries,
    number_readings,
    plain_text,
    shown,
)
from app.formats.tables.grid import Cell, Row
from app.formats.tables.headings import Column
from app.formats.tables.table import UNREAD, Record, Table
from app.formats.tables.times import Clock, TimeColumns
from app.formats.tables.words import HAZARD_CLASSES
from app.model.container import HEIGHT_MM

_Value = TypeVar("_Value")
_WEIGHTS = ("gross weight", "weight", "vgm", "gross mass", "unit weight", "毛重", "重量", "箱重")

BOX_COLUMNS = {
    "size_ft": Column(
        "The box's length: 20, 40 or 45.",
        ("size", "length ft", "container size", "container length", "type length", "尺寸", "箱尺寸", "箱长"),
        vague=("length",),
        guessed=("unit type length",),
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
        guessed=("est departure",),
    ),
    "leaves_by": Column(
        "The end by which the box is expected to leave: sea or land.",
        ("departs by", "离场方式"),
        guessed=("category", "unit category"),
    ),
    "high_cube": Column(
        "Yes if the box is 9 ft 6 in high, or its height.",
        guessed=("high cube", "type height", "unit type height", "height", "箱高"),
    ),
    "weight_kg": Column(
        "The box's gross weight, in kg or t.",
        guessed=[
            f"{name} {unit}" for unit in ("kg", "kgs", "t", "mt", "tonnes", "tons", "吨", "") for name in _WEIGHTS
        ],
    ),
    "hazards": Column(
        "Its IMDG classes, such as 3 or 5.1.",
        guessed=("imdg class", "imo class", "dg class", "hazard class", "imdg", "imo", "hazards", "危类", "危险品类别"),
    ),
    "group": Column("The group with which the box is stacked.", guessed=("group",)),
    "fixed": Column("Yes if the box must never be lifted.", guessed=("fixed", "do not move", "pinned")),
}

SIDES = {
    **dict.fromkeys(("sea", "seaside", "waterside", "vessel", "ship", "feeder", "barge", "海侧", "海側", "船"), "sea"),
    **dict.fromkeys(("land", "landside", "truck", "gate", "rail", "train", "陆侧", "陸側", "外集卡", "闸口"), "land"),
}
"""The transfer points, by the words for them and for their vehicles."""

_EXITS: dict[str, str | None] = {
    **dict.fromkeys(("load", "export", "exprt", "exp", "出口", "through", "thrgh", "restow"), "sea"),
    **dict.fromkeys(("transship", "tranship", "transshipment", "transhipment", "trshp", "中转"), "sea"),
    **dict.fromkeys(("dlvr", "import", "imprt", "imp", "domestic", "dmstc", "进口"), "land"),
    **dict.fromkeys(("storage", "strge", "empty", "unknown"), None),  # either end
}
_YES, _NO = ("y", "yes", "true", "1", "x", "是"), ("n", "no", "false", "0", "否")
_A_SIZE = "20, 40 or 45; an ISO code such as 22G1, 45G1 (40 ft) or L5G1 (45 ft); or a trade spelling such as 40HC."
_ISO_LENGTHS = {"2": 20, "4": 40, "5": 45, "l": 45, "9": 45}
_ISO_CODE = re.compile(r"[2459l][0-9c-fl-np](?:[a-z]\d|\d\d|[a-z]{2})")
_TRADE_TYPES = "dc|dv|hc|hq|hw|pw|rh|rf|rq|ot|fr|tk|st|sd"  # none is also an ISO type group, as GP is
_IN_FEET = re.compile(r"(?:nom)?(\d\d)(?:[.,]0+)?(?:(?: ?(?:['\u2019\u2032]|ft|feet|foot|英?尺)| (?=\D)).*)?")
_TRADE = re.compile(rf"(20|40|45)[-/]?(?:{_TRADE_TYPES})|(?:{_TRADE_TYPES}|gp)[- ]?(20|40|45)")
_HIGH_TYPE = re.compile(r"(?<![a-z])(?:hc|hq|hw|rh|rq|high)(?![a-z])")
_ISO_HIGH = "456defmnp"  # all that are higher than 8 ft 6 in, so that no stack is higher than we think
_FEET_AND_INCHES = re.compile(
    r"(?:nom)?([489]) ?(?:['\u2019\u2032]|ft)? ?([036]) ?(?:[\"\u201d\u2032]+|''|in)?|[89] ?(?:'|ft)"
)
_WEIGHT = re.compile(r"(.*?) ?(kgs?|t|mt|tonnes?|tons?|吨|公斤)?")
_LIGHTEST_KG, _HEAVIEST_KG = 500, 100_000  # less than a factor of 1,000 apart, so the number tells its own unit
_HAZARD = re.compile(r"(?:(?:imdg|imo|class|cl\.?) ?)*(\d(?:\.\d)?)[a-s]?[ /+&()]*")
_LONGEST_GROUP = 200


class BoxColumns:
    """Reads what a record says of its box."""

    def __init__(self, table: Table, clock: Clock, offers: Iterable[str] = (), classes: Iterable[str] = ()) -> None:
        """The block's `offers`, and the hazard `classes` of its segregation table, lend their letter case."""
        self._table, self._leaves = table, TimeColumns(table, "leaves", clock)
        self._offers = {offer.casefold(): offer for offer in offers}
        self._classes = {name.casefold(): name for name in classes}
        self._unweighed: list[Row] = []
        converters = {
            "size_ft": size_ft,
            "high_cube": _height,
            "weight_kg": _weight_kg,
            "leaves_by": _exit,
            "fixed": _yes,
        }
        for field, convert in converters.items():
            table.doubt(field, convert)

    def read(self, record: Record) -> dict[str, object]:
        """Only the fields that the row gives."""
        # Without a segregation table a class has no effect, so one that is not known can do no harm.
        read_hazards = record.read if self._classes else partial(_if_known, record)
        values: dict[str, object] = {
            "size_ft": _size(record),
            "high_cube": _high_cube(record),
            "needs": self._needs(record),
            "leaves_by": _if_known(record, "leaves_by", _exit),
            "weight_kg": self._weight(record),
            "hazards": read_hazards("hazards", self._hazards),
            "group": record.read("group", label) if record.has("group") else _group(record),
            "fixed": record.read("fixed", _yes) or None,
        }
        return {field: value for field, value in values.items() if value is not None} | self._leaves.read(record)

    def warn(self) -> None:
        """Once all records are read, tell what was passed over."""
        self._table.warn_of_rows(self._unweighed, "Planned without a weight, as it is not that of a box in kg or t")
        self._table.warn_of_words("leaves_by", "These words are ignored, as they tell no end by which a box leaves")
        self._table.warn_of_words("hazards", "These words are ignored, as they are no IMDG classes")

    def _weight(self, record: Record) -> float | None:
        try:
            return _weight_kg(record.table.cell(record.row, "weight_kg")) if record.has("weight_kg") else None
        except BadCell:  # a weight changes only which slot is preferred
            self._unweighed.append(record.row)
            return None

    def _hazards(self, cell: Cell) -> list[str] | None:
        text = keyword(cell)
        if text in (*_NO, *NO_VALUE):
            return None
        if "," not in text and len(values := number_readings(text)) == 1 and text not in self._classes:
            text = f"{values.pop():g}"  # a program may write class 3 as 3.0
        if re.fullmatch(r"\d,\d", text) and (division := text.replace(",", ".")) in HAZARD_CLASSES:
            if self._table.grid.separator == ";":
                return [division]
            detail = f"{quoted(cell)} could be class {division}, or two classes."
            raise UnknownWord("hazards", detail, f"{division}, or {text.replace(',', '; ')}.")
        classes: list[str] = []
        for entry in list_entries(text):
            found = [self._classes[entry]] if entry in self._classes else _HAZARD.findall(entry)
            is_imdg = not _HAZARD.sub("", entry) and set(found) <= set(HAZARD_CLASSES) and not re.search(r"\d\d", entry)
            if not (is_imdg or entry in self._classes):
                accepted = "IMDG classes such as 3 or 5.1, or classes of `block.segregation`."
                raise UnknownWord("hazards", f"{quoted(shown(cell))} is not a hazard class.", accepted)
            classes += found
        return list(dict.fromkeys(classes)) or None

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
        raise UnknownWord("size", detail, "45G1 or 40HC for 40 ft; L5G1 or 45HC for 45 ft; or a column with the size.")
    if _ISO_CODE.fullmatch(text) and not text.endswith("ft"):
        return _ISO_LENGTHS[text[0]]
    if (match := _IN_FEET.fullmatch(text)) and int(match[1]) in (20, 40, 45):
        return int(match[1])
    detail = f"{quoted(shown(cell))} is not the size of a 20, 40 or 45 ft box."
    raise UnknownWord("size", detail, _A_SIZE, is_foreign=bool(re.fullmatch(r"(?=.*\d)[\da-z]{4}", text)))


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


def _yes(cell: Cell) -> bool:
    if keyword(cell) not in (*_YES, *_NO):
        raise BadCell(f"{quoted(shown(cell))} is neither yes nor no.", "yes or no, or an empty cell.")
    return keyword(cell) in _YES


def _plug(cell: Cell) -> list[str]:
    return ["reefer"] if _yes(cell) else []


def _exit(cell: Cell) -> str | None:
    if (word := keyword(cell)) in _EXITS or word in SIDES:
        return SIDES.get(word) or _EXITS[word]
    raise UnknownWord("leaves_by", f"{quoted(shown(cell))} is not an end of the block.", "sea or land.")


def _if_known(record: Record, field: str, convert: Callable[[Cell], _Value]) -> _Value | bool | None:
    """Like `record.read`, but a word that is not known counts as an empty cell."""

    def lenient(cell: Cell) -> _Value | None:
        try:
            return convert(cell)
        except UnknownWord as unknown:
            use = record.table.note_word(unknown.topic, shown(cell), field, record.row, "It is read as an empty cell.")
            use.is_passed_over = True
            return None

    return record.read(field, lenient)


def _high_cube(record: Record) -> bool | None:
    """If any cell says so, since a stack must not be higher than we think."""
    codes = (record.text(field).casefold() for field in ("size_ft", "size_type"))
    return bool(record.read("high_cube", _height)) or any(map(_is_code_of_high_cube, codes)) or None


def _is_code_of_high_cube(text: str) -> bool:
    if _HIGH_TYPE.search(text) or _TRADE.fullmatch(text) or not _ISO_CODE.fullmatch(text) or text.endswith("ft"):
        return bool(_HIGH_TYPE.search(text))
    return text[1] in ("45" if text.isdecimal() else _ISO_HIGH)  # in the codes of 1984, 6 is a half height


def _height(cell: Cell) -> bool:
    text = keyword(cell)
    if match := _FEET_AND_INCHES.fullmatch(text):
        return (match[1] or text[0]) == "9"
    if text in ("hc", "hq", "high", "high cube", "std", "standard"):
        return text.startswith("h")
    for value in number_readings(re.sub(r" ?[mc]?m\Z", "", text)):
        for millimetres in value * 1_000, value * 10, value:
            if 2_400 <= millimetres <= 3_000:
                return millimetres > HEIGHT_MM + 10
    with suppress(BadCell):
        return _yes(cell)
    raise BadCell(f"{quoted(shown(cell))} is not a box's height.", "yes or no, or a height such as 9'6\" or 2.9 m.")


def _weight_kg(cell: Cell) -> float | None:
    parts = _WEIGHT.fullmatch(folded(cell))
    values = number_readings(parts[1]) if parts else set()
    weights = {round(kg, 3) for value in values for kg in (value, value * 1_000) if _LIGHTEST_KG <= kg <= _HEAVIEST_KG}
    if len(weights) != 1 and values != {0}:
        raise BadCell(f"{quoted(cell)} is not a box's weight.", "A weight in kg or t.")
    return weights.pop() if weights else None


def _group(record: Record) -> str | None:
    """From the first list of `group_by` whose cells are all filled, and have the values that it asks for."""
    for parts in record.table.grouping:
        texts = [plain_text(record.row[column]) for column, _ in parts]
        if all(
            text and not is_dash(text) and wanted in (None, text.casefold())
            for text, (_, wanted) in zip(texts, parts, strict=True)
        ):
            return " ".join(texts)[:_LONGEST_GROUP]
    return None
