"""The move kinds of terminal operating systems, and the transfer ends that they stand for."""

from typing import NamedTuple

from app.formats.cell_text import keyword, shown
from app.formats.grid import Cell
from app.formats.refusal import BadCell, quoted


class MoveKind(NamedTuple):
    name: str
    meaning: str
    sides: dict[str, str]  # "sea", "land" or "yard", for the ends that it fixes


MOVE_KINDS = {
    kind.name.lower(): kind
    for kind in (
        MoveKind("DSCH", "from the sea", {"origin": "sea"}),
        MoveKind("LOAD", "to the sea", {"destination": "sea"}),
        MoveKind("RECV", "from the land", {"origin": "land"}),
        MoveKind("DLVR", "to the land", {"destination": "land"}),
        MoveKind("YARD", "within the block", {"origin": "yard", "destination": "yard"}),
        MoveKind("SHFT", "within the block", {"origin": "yard", "destination": "yard"}),
    )
}


def move_kind(cell: Cell) -> MoveKind:
    if kind := MOVE_KINDS.get(keyword(cell)):
        return kind
    raise BadCell(f"{quoted(shown(cell))} is not a move kind.", "DSCH, LOAD, RECV, DLVR, YARD or SHFT.")
