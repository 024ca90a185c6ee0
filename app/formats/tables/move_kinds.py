"""The kinds of move that terminal operating systems list, and the ends that each stands for."""

import re
from typing import NamedTuple

from app.formats.refusal import UnknownWord, quoted
from app.formats.tables.cells import keyword, shown
from app.formats.tables.grid import Cell


class MoveKind(NamedTuple):
    """A kind of move."""

    name: str
    meaning: str
    sides: dict[str, str]  # "sea", "land" or "yard", for the ends that it fixes; none if it does not pass the block


_IN_THE_YARD = {"origin": "yard", "destination": "yard"}
YARD_MOVE = MoveKind("YARD", "within the yard", _IN_THE_YARD)
_SPELLINGS = (
    (MoveKind("DSCH", "from the sea", {"origin": "sea"}), "discharge discharging disc disch vesseldischarge 卸船 卸"),
    (MoveKind("LOAD", "to the sea", {"destination": "sea"}), "loading vesselload 装船 裝船 装"),
    (
        MoveKind("RECV", "from the land", {"origin": "land"}),
        "receival receive receiving receipt gatein ingate truckin 进箱 進箱 收箱 集港 进场",
    ),
    (
        MoveKind("DLVR", "to the land", {"destination": "land"}),
        "delivery deliver gateout outgate truckout 提箱 发箱 發箱 出场",
    ),
    (MoveKind("RDSC", "from the land", {"origin": "land"}), "raildischarge railin"),
    (MoveKind("RLOD", "to the land", {"destination": "land"}), "railload railout"),
    (YARD_MOVE, "yardmove housekeeping marshalling remarshalling premarshalling 移箱 转堆 轉堆 搬移"),
    (
        MoveKind("SHFT", "within the block", _IN_THE_YARD),
        "yardshift shift shifting rehandle rehandling reshuffle shuffle restack 翻箱 倒箱",
    ),
    (MoveKind("SHOB", "on board", {}), "shiftonboard shiftob"),
)
_KINDS = {word: kind for kind, words in _SPELLINGS for word in (kind.name.lower(), *words.split())}
_A_KIND = "DSCH, LOAD, RECV, DLVR, YARD or SHFT; or Discharge, Load, Receival, Delivery, Yard Move or Yard Shift."


def kind_called(text: str) -> MoveKind | None:
    """The kind with this name, which is in lower case. A list in two languages may say `卸船 dsch`."""
    squeezed = re.sub(r"[\s_.-]", "", text)
    kinds = [_KINDS.get(word) for word in re.findall(r"[a-z]+|[^\W\da-z]+", squeezed)]
    return kinds[0] if kinds and all(kind is kinds[0] for kind in kinds) and not re.search(r"\d", text) else None


def move_kind(cell: Cell) -> MoveKind:
    """The kind in this cell."""
    if kind := kind_called(keyword(cell)):
        return kind
    raise UnknownWord("kind", f"{quoted(shown(cell))} is not a move kind.", _A_KIND)
