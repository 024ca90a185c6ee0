"""Which rows of a terminal's export concern the block. The others are left out, each kind with a warning."""

from collections.abc import Iterator
from contextlib import suppress

from app.formats.refusal import BadCell, UnknownWord, quoted, refusal, some
from app.formats.tables.boxes import size_ft
from app.formats.tables.cells import is_dash, plain_text
from app.formats.tables.grid import Row, Unreadable
from app.formats.tables.move_kinds import move_kind
from app.formats.tables.places import ENDS, PLACE_FIELDS, PlaceFields, Places
from app.formats.tables.table import Table
from app.formats.tables.words import Words
from app.model.block import Block

_LEFT_OUT = "The rows are left out."
_ONE_BLOCK = "The name of one block in each row."


def blocks_named(table: Table, block: Block) -> list[str]:
    """The blocks that the table speaks of, each as it is first spelt."""
    places, names = Places(block), {}
    for row in table.rows:
        for _, name in places.blocks_in(table, row):
            names[name] = block_key(name)
    return list({key: name for name, key in reversed(names.items())}.values())[::-1]


def block_key(name: str) -> str:
    """Equal for two spellings of a block's name. A spreadsheet drops the zero of block 07."""
    return name.strip().casefold().lstrip("0")


def select_rows(table: Table, block: Block, words: Words) -> list[Row]:
    """Keep the moves or the boxes of this block, and give all rows that have been left out.

    Raises `InvalidRequest` if the table has only other blocks.
    """
    selection = _Selection(table, block, words)
    selection.leave_out_other_blocks()
    if table.layout.key == "inventory":
        selection.leave_out_absent_boxes()
    else:
        selection.leave_out_unknown_moves()
    return table.left_out


class _Selection:
    def __init__(self, table: Table, block: Block, words: Words) -> None:
        self._table, self._words, self._places = table, words, Places(block)
        self._own = block.name or ""

    def leave_out_other_blocks(self) -> None:
        table, own = self._table, self._own
        named = {row.number: list(self._places.blocks_in(table, row)) for row in table.rows}
        others = {
            number: foreign
            for number, blocks in named.items()
            if (foreign := [(fields, name) for fields, name in blocks if block_key(name) != block_key(own)])
        }
        if not others:
            return
        listed = some(sorted({quoted(name) for foreign in others.values() for _, name in foreign}))
        table.leave_out(
            lambda row: row.number in others and len(others[row.number]) == len(named[row.number]),
            f"Left out as being in other blocks than {quoted(own)} ({listed})",
        )
        if not any(named[row.number] for row in table.rows):
            detail = f"No row of the {table.layout.title} is in block {quoted(own)}. It has {listed}."
            raise refusal(detail, "One of these as `block.name`.", pointer=f"/{table.layout.key}")
        table.leave_out(
            lambda row: row.number in others and not self._settle_two_blocks(row, others[row.number]),
            "Left out as moves to or from another block; `words` can name the end by which such boxes pass",
        )
        table.leave_out(
            lambda row: not named[row.number] and not self._may_be_ours(row), "Left out as being in no block"
        )

    def leave_out_absent_boxes(self) -> None:
        """A box that may stand in the block is never left out, since a crane could set another down in its place."""
        table, places = self._table, self._places
        table.leave_out(lambda row: is_dash(table.cell(row, "container")), "Skipped as empty slots")
        table.leave_out(
            lambda row: places.end_of(table.cell(row, "slot")) is not None, "Skipped as boxes on a truck or a vessel"
        )
        away = [row for row in table.rows if places.is_surely_elsewhere(table.cell(row, "slot"))]
        self._leave_out_unknown([(row, "place", "slot") for row in away])

    def leave_out_unknown_moves(self) -> None:
        table = self._table
        table.leave_out(self._stays_outside, "Left out as moves that do not pass the block")
        table.leave_out(self._goes_nowhere, "Left out as moves that end where they begin")
        self._leave_out_unknown([(row, *word) for row in table.rows for word in self._unknown_words(row)])
        table.warn_of_words("kind", "The places alone are read for these move kinds, which are not known")
        table.warn_of_words("place", "The move kind tells the end for these places, which are not known")

    def _settle_two_blocks(self, row: Row, others: list[tuple[PlaceFields, str]]) -> bool:
        """Put an end in the place of the other block's slot. False if `words` names none."""
        table, (fields, name) = self._table, others[0]
        if fields.whole not in ENDS:
            self._spoil(row, f"The row names both block {quoted(self._own)} and block {quoted(name)}.")
            return True
        if any(other != fields for other, _ in others):
            return False
        meaning = self._words.meaning("block", name)
        end = meaning.choice if meaning else None
        written = [field for field in (fields.whole, *fields.parts) if table.has(field)]
        outcome = f"Its boxes pass by the {end} end." if end else "Moves to and from it are left out."
        use = table.note_word("block", name, next(iter(written), fields.block), row, outcome)
        use.is_mapped, use.meaning = meaning is not None, end
        if end is None or not written:
            return False
        for field in filter(table.has, (*fields, "kind")):
            table.rewrite(row, field, end if field == written[0] else "")
        return True

    def _may_be_ours(self, row: Row) -> bool:
        """For a row that names no block, in a file that has several."""
        table = self._table
        if any(table.has(fields.block) for fields in PLACE_FIELDS.values()):
            return self._spoil(row, "The file has several blocks, and this row names none.")
        return not all(self._places.end_of(table.cell(row, end)) for end in ENDS)

    def _spoil(self, row: Row, detail: str) -> bool:
        """Make the row's first slot a fault. False if it has none."""
        table = self._table
        for fields in PLACE_FIELDS.values():
            for field in fields.whole, fields.bay, fields.bay_name:
                cell = table.cell(row, field)
                if any(map(str.isdigit, str(cell))) and self._places.end_of(cell) is None:
                    table.rewrite(row, field, Unreadable(detail, _ONE_BLOCK))
                    return True
        return False

    def _stays_outside(self, row: Row) -> bool:
        """A shift on board, or a box that goes from a train to a truck."""
        table = self._table
        with suppress(BadCell):
            if not move_kind(table.cell(row, "kind")).sides:
                return True
        origin, destination = (self._places.vehicle_end(table.cell(row, end)) for end in ENDS)
        return origin is not None and origin == destination

    def _goes_nowhere(self, row: Row) -> bool:
        """A terminal system logs a box that was lifted and put back. In a typed list, that is a slip."""
        origin, destination = (self._table.cell(row, end) for end in ENDS)
        return origin == destination and str(origin).startswith("Y-")

    def _unknown_words(self, row: Row) -> Iterator[tuple[str, str]]:
        """The topic and the field of each word without which the move cannot be read. The others are bridged."""
        table, sides = self._table, dict[str, str]()
        try:
            sides = move_kind(table.cell(row, "kind")).sides if self._has(row, "kind") else {}
        except UnknownWord:
            if all(self._has(row, PLACE_FIELDS[end].whole, *PLACE_FIELDS[end].parts) for end in ENDS):
                self._bridge(row, "kind", "kind", "", "The places alone are read.")
            else:
                yield "kind", "kind"
        except BadCell:  # reported when the row is read
            return
        for field in (*ENDS, "slot"):
            cell, end = table.cell(row, field), sides.get(field)
            if end in ("sea", "land") and self._places.is_unknown_position(cell):
                self._bridge(row, "place", field, str(end), "The move kind tells the end.")
            elif self._places.is_elsewhere(cell):
                yield "place", field
        if field := next((field for field in ("size_ft", "size_type") if self._has(row, field)), ""):
            with suppress(BadCell):
                try:
                    size_ft(table.cell(row, field))
                except UnknownWord as unknown:
                    if unknown.is_foreign:
                        yield "size", field

    def _has(self, row: Row, *fields: str) -> bool:
        return any((cell := self._table.cell(row, field)) != "" and not is_dash(cell) for field in fields)

    def _bridge(self, row: Row, topic: str, field: str, meaning: str, outcome: str) -> None:
        table = self._table
        table.note_word(topic, plain_text(table.cell(row, field)), field, row, outcome).is_passed_over = True
        table.rewrite(row, field, meaning)

    def _leave_out_unknown(self, unknown: list[tuple[Row, str, str]]) -> None:
        """If no row would be left, the file is more likely misread than empty: its words are then faults."""
        table = self._table
        if len({row.number for row, _, _ in unknown}) == len(table.rows):
            return
        for topic, noun in ("kind", "move kind"), ("place", "place"), ("size", "size"):
            found = [(row, field) for row, of, field in unknown if of == topic]
            words = [
                table.note_word(topic, plain_text(table.cell(row, field)), field, row, _LEFT_OUT).word
                for row, field in found
            ]
            listed = some([quoted(word) for word in dict.fromkeys(words)])
            why = f"Left out for a {noun} that is not known ({listed}), which `words` can map"
            table.leave_out_rows([row for row, _ in found], why)
