"""The block of a move log: what the settings give, and for the rest what the files show."""

import re
import statistics
import string
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress

from pydantic import ValidationError

from app.formats.refusal import BadCell, quoted, refusal, some
from app.formats.tables.boxes import size_ft
from app.formats.tables.cells import plain_text
from app.formats.tables.selection import block_key, blocks_named
from app.formats.tables.table import Table
from app.model.block import Block
from app.model.faults import InvalidRequest
from app.model.limits import Limits
from app.model.parse import faults_of
from app.model.places import Spot
from app.replay.rows import MoveRow
from app.simulation.vehicles import Json

_N4_SLOT = re.compile(r"Y-[^-]+-.+?(?P<bay>\d\d)(?P<row>[A-Z])(?P<dot>\.?)\d")
_NO_NAME = "{block}"  # stands for the block's name until a file tells it
_ENOUGH_LONG_BOXES = 20
_LEAST_BAYS = 8  # that leave two cranes room to work


def guessed_slot_names(tables: Sequence[Table]) -> Json | None:
    """`slot_names` for Navis N4's usual positions, such as Y-ABC-A139F.4, if most yard positions are like that."""
    positions, agree = [], Counter[bool]()
    for table in tables:
        for row in table.rows:
            texts = (plain_text(table.cell(row, field)) for field in ("origin", "destination", "slot"))
            for match in (_N4_SLOT.fullmatch(text) for text in texts if text.startswith("Y-")):
                positions.append(match)
                with suppress(BadCell):
                    is_long = size_ft(table.cell(row, "size_ft") or table.cell(row, "size_type")) > 20
                    agree[not match or is_long == (int(match["bay"]) % 2 == 0)] += 1
    found = [match for match in positions if match]
    if 2 * len(found) <= len(positions):
        return None
    seen = {match["row"] for match in found}
    # Terminals skip the letters that look like digits.
    rows = (row for row in string.ascii_uppercase if row <= max(seen) and (row in seen or row not in "IO"))
    return {
        "pattern": "{block}{bay:2}{row}" + statistics.mode(match["dot"] for match in found) + "{tier}",
        "bays": "odd_even" if agree[False] <= agree.total() / 10 else "plain",
        "rows": "".join(rows),
    }


def block_to_read(given: Json, tables: Sequence[Table], limits: Limits) -> Block:
    """Its name, its slots' names and a size that holds any slot. Raises `InvalidRequest`."""
    names = given["slot_names"] if isinstance(given.get("slot_names"), dict) else {}
    size = {"bays": limits.max_bays, "rows": limits.max_rows, "tiers": limits.max_tiers}
    if names:  # a name's parts must keep their width
        rows = len(names["rows"]) if isinstance(names.get("rows"), str | list) else 9
        size = {"bays": 50 if names.get("bays") == "odd_even" else 99, "rows": rows or 1, "tiers": 9}
    if names.get("from") == "land" and "bays" not in given:
        detail = "The slots' names count from the land end, so the block's length must be known."
        raise refusal(detail, "`block.bays` as well.", pointer="/block/bays")
    fields = {"name": _NO_NAME} | size | {name: given[name] for name in ("name", *size, "slot_names") if name in given}
    try:
        block = Block.model_validate(fields)
    except ValidationError as error:
        faults = faults_of(error, fields, limits.max_faults)
        raise InvalidRequest(f.model_copy(update={"pointer": f"/block{f.pointer}"}) for f in faults) from None
    if "name" in given:
        return block
    found = {block_key(name): name for name in blocks_named(tables[0], block)}
    if len(found) > 1:
        detail = (
            f"The log has several blocks ({some(sorted(map(quoted, found.values())))}), and one is replayed at a time."
        )
        raise refusal(
            detail, "The name of that block, as `block.name` in the settings or as --block.", pointer="/block/name"
        )
    return block.model_copy(update={"name": next(iter(found.values()), _NO_NAME)})


def completed(given: Json, read_as: Block, spots: Sequence[Spot], assumptions: list[str]) -> Json:
    """The block, with the name, size and `long_box_bays` that these places show where the settings give none."""
    block: Json = given if read_as.name == _NO_NAME else {"name": read_as.name} | given
    shown = {
        "bays": max(_LEAST_BAYS, *(round(2 * spot.gantry_bay - spot.bay) for spot in spots)),
        "rows": max(spot.row or 1 for spot in spots),
        "tiers": max(spot.tier for spot in spots),
    }
    if missing := {name: count for name, count in shown.items() if name not in block}:
        size = ", ".join(f"{count} {name}" for name, count in missing.items())
        assumptions.append(f"The block is taken to be as large as the files show: {size}.")
    block = missing | block
    if not {"bay_length_m", "row_width_m", "tier_height_m"} <= block.keys():
        assumptions.append("A slot's measures are not all given, so the fitted speeds hold with this block's only.")
    starts = [spot.bay for spot in spots if spot.gantry_bay > spot.bay]
    if "long_box_bays" not in block and len(starts) >= _ENOUGH_LONG_BOXES and len({bay % 2 for bay in starts}) == 1:
        block["long_box_bays"] = list(range(2 - starts[0] % 2, block["bays"], 2))
        assumptions.append("Long boxes begin only at every second bay, as in the files.")
    return block


def counts_from_land(rows: Sequence[MoveRow]) -> bool:
    """Whether the moves at the land end are at lower bays than those at the sea end."""
    bays: dict[str, list[int]] = {"sea": [], "land": []}
    for row in rows:
        for end, other in (row.origin, row.destination), (row.destination, row.origin):
            if isinstance(end, str) and isinstance(other, Spot):
                bays[end].append(other.bay)
    return all(bays.values()) and statistics.fmean(bays["land"]) < statistics.fmean(bays["sea"])
