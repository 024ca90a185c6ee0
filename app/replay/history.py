"""A log's rows as the moves of a sea crane and a land crane, in the order of their times."""

import statistics
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from app.model.base import CraneName
from app.model.block import Block
from app.model.places import Spot
from app.model.wording import listed
from app.replay.opening import Entry
from app.replay.report import Contradiction
from app.replay.rows import MoveRow
from app.simulation.moves import Move
from app.simulation.settings import DAY_S, HOUR_S

_LONGEST_PAUSE_S = 30 * DAY_S  # a row beyond such a gap has a wrong date
_LONGEST_CARRY_S = 6 * HOUR_S
_LONGEST_TURN_S = DAY_S
_USUAL_CARRY_S = 60


@dataclass
class History:
    """Its times are Unix timestamps."""

    entries: list[Entry] = field(default_factory=list)
    contradictions: list[Contradiction] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    names_cranes: bool = False

    def blame(self, row: MoveRow, detail: str) -> None:
        """Name a row that cannot be true."""
        self.contradictions.append(Contradiction(row=row.number, container=row.box["container"], detail=detail))


def history_of(rows: Sequence[MoveRow], block: Block) -> History:
    """There must be a row. Those with one time keep the file's order, also if it has the newest first."""
    history = History()
    direction = -1 if rows[0].put_s > rows[-1].put_s else 1
    rows = sorted(rows, key=lambda row: (row.put_s, row.fetch_s or 0, direction * row.number))
    rows = _without_repeats(_without_strays(rows, history), history)
    sides = _sides_of_cranes(rows, block)
    history.names_cranes = bool(sides)
    odd = Counter[str]()
    for row in rows:
        history.entries.append(Entry(row.number, _move(row, block, sides, history, odd, rows[-1].put_s), row.box))
    history.entries.sort(key=lambda entry: entry.move.put_s)

    for side in ("sea", "land"):
        if names := [name for name, own in sides.items() if own == side]:
            history.assumptions.append(f"The {side} crane is {listed(names)}.")
    if not sides:
        history.assumptions.append("The log names no cranes, so a move within the block counts for the nearer end.")
    if odd["relayed"]:
        history.assumptions.append(
            "A row that seems to cover both cranes counts as one move, and is not used for the fit. "
            f"The log has {odd['relayed']:,}."
        )
    if odd["foreign"]:
        history.assumptions.append(
            "The time at a vehicle is not used if the machine there never works in the block, like a quay crane. "
            f"That is so in {odd['foreign']:,} of the rows."
        )
    return history


def _without_strays(rows: list[MoveRow], history: History) -> list[MoveRow]:
    gaps = [index for index, (one, two) in enumerate(pairwise(rows), 1) if two.put_s - one.put_s > _LONGEST_PAUSE_S]
    first, last = max(pairwise([0, *gaps, len(rows)]), key=lambda part: part[1] - part[0])
    for row in rows[:first] + rows[last:]:
        history.blame(row, "Its time is over 30 days from those of the log. The row is left out.")
    return rows[first:last]


def _without_repeats(rows: list[MoveRow], history: History) -> list[MoveRow]:
    firsts: dict[tuple[object, ...], MoveRow] = {}
    for row in rows:
        first = firsts.setdefault((row.box["container"], row.origin, row.destination, row.put_s), row)
        if first is not row:
            history.blame(row, f"It repeats row {first.number}. The row is left out.")
    return list(firsts.values())


def _yard_crane(row: MoveRow) -> str:
    """The name of the machine that worked at the row's slot."""
    return (row.crane or row.fetch_crane) if isinstance(row.destination, Spot) else (row.fetch_crane or row.crane)


def _sides_of_cranes(rows: Sequence[MoveRow], block: Block) -> dict[str, CraneName]:
    """A crane belongs to the end that it serves most, or else to the one near which it works."""
    ends: defaultdict[str, Counter[CraneName]] = defaultdict(Counter)
    bays: defaultdict[str, list[int]] = defaultdict(list)
    for row in filter(_yard_crane, rows):
        for place in row.origin, row.destination:
            if isinstance(place, Spot):
                bays[_yard_crane(row)].append(place.bay)
            else:
                ends[_yard_crane(row)][place] += 1
    return {name: ends[name].most_common()[0][0] if ends[name] else _nearer(own, block) for name, own in bays.items()}


def _nearer(bays: Sequence[int], block: Block) -> CraneName:
    return "sea" if 2 * statistics.fmean(bays) <= block.bays + 1 else "land"


def _move(
    row: MoveRow, block: Block, sides: dict[str, CraneName], history: History, odd: Counter[str], end_s: float
) -> Move:
    origin, destination = (_spot(place, block) for place in (row.origin, row.destination))
    side, brings = block.end_at(origin.bay) or block.end_at(destination.bay), isinstance(row.origin, str)
    in_block = sides.get(_yard_crane(row))
    crane = side or in_block or _nearer([origin.bay, destination.bay], block)
    fetch_s, put_s, arrived_s = row.fetch_s, row.put_s, row.arrived_s if side else None
    is_timed = all(sides.get(name, crane) == crane for name in (row.crane, row.fetch_crane))
    odd["relayed"] += not is_timed
    if side and (at_vehicle := row.fetch_crane if brings else row.crane) and at_vehicle not in sides:
        odd["foreign"] += 1
        if brings:
            fetch_s = None
        else:
            put_s, arrived_s, is_timed = min(put_s, (fetch_s or put_s) + _USUAL_CARRY_S), None, False
    if fetch_s is not None and not 0 <= put_s - fetch_s <= _LONGEST_CARRY_S:
        history.blame(row, "The box is fetched after it is put down, or hours before. The time of fetch is ignored.")
        fetch_s = None
    served_s = fetch_s if brings and fetch_s is not None else put_s
    on_rack = not brings and any(lane.rack for lane in block.lanes_at(side))
    if arrived_s is not None and not -_LONGEST_TURN_S * on_rack <= served_s - arrived_s <= _LONGEST_TURN_S:
        history.blame(row, "The vehicle is served before it arrives, or a day after. Its arrival is ignored.")
        arrived_s = None
    if arrived_s is not None and arrived_s > end_s:  # its box is still on the rack when the log ends
        arrived_s = None
    return Move(row.box["container"], crane, origin, destination, fetch_s, put_s, side, brings, arrived_s, is_timed)


def _spot(place: Spot | CraneName, block: Block) -> Spot:
    bay = 0 if place == "sea" else block.bays + 1
    return place if isinstance(place, Spot) else Spot(bay, None, 1, bay)
