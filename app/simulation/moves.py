"""Moves that have been made, in a simulation or in a terminal's log, and why a box was moved within the block."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from app.model.base import CraneName
from app.model.motion import Motion
from app.model.places import Spot

_HANDOVER_WITHIN_S = 7_200  # a box that rests longer between two cranes was stored, not handed over


@dataclass(frozen=True, eq=False, slots=True)
class Move:
    """One pick and one drop."""

    container: str
    crane: CraneName
    origin: Spot
    destination: Spot
    fetch_s: float | None
    """When the pick ended, if that is known."""
    put_s: float
    """When the drop ended."""
    side: CraneName | None = None
    """The end at which it serves a vehicle. None within the block."""
    brings: bool = False
    """The vehicle brings the box."""
    arrived_s: float | None = None
    """When the vehicle came."""
    is_timed: bool = True
    """False if its times are not both those of this crane."""

    @property
    def turn_s(self) -> float | None:
        """From the vehicle's arrival to the end of the crane's work at it, which on a rack may come first."""
        served_s = self.fetch_s if self.brings else self.put_s
        return None if served_s is None or self.arrived_s is None else served_s - self.arrived_s

    @property
    def leaves(self) -> bool:
        """Whether it takes the box out of the block."""
        return self.side is not None and not self.brings


class Shift(NamedTuple):
    """Why a box was moved within the block, as far as the moves alone show it."""

    kind: Literal["rehandle", "handover", "other"]
    frees: Move | None = None
    """For a rehandle: the move by which the first of the boxes beneath it left."""


def shifts_of(moves: Sequence[Move]) -> dict[Move, Shift]:
    """The moves within the block, out of all moves in their order.

    A rehandle lifts a box off one that leaves the block before it. Any other shift is a handover if the other crane
    has just moved that box, or soon does.
    """
    stays: defaultdict[str, list[Move]] = defaultdict(list)  # the moves of each box since it came
    stay_of: dict[Move, list[Move]] = {}
    lifts: defaultdict[tuple[int, int], list[tuple[float, Move]]] = defaultdict(list)  # with when the box was put there
    for move in moves:
        stay = stay_of[move] = stays[move.container]
        if not move.brings:
            lifts[move.origin.bay, move.origin.row or 0].append((stay[-1].put_s if stay else -math.inf, move))
        stay.append(move)
        if move.leaves:
            del stays[move.container]

    def leaves_s(move: Move) -> float:
        return last.put_s if (last := stay_of[move][-1]).leaves else math.inf

    shifts = {}
    for stack in lifts.values():
        for index, (_, move) in enumerate(stack):
            if move.side:
                continue
            later = (other for since_s, other in stack[index + 1 :] if since_s < move.put_s)
            first = min((other for other in later if other.origin.tier < move.origin.tier), key=leaves_s, default=None)
            place = stay_of[move].index(move)
            changes_hands = any(
                other.crane != move.crane and abs(other.put_s - move.put_s) < _HANDOVER_WITHIN_S
                for other in stay_of[move][max(0, place - 1) : place + 2]
            )
            if first and leaves_s(first) < leaves_s(move):
                shifts[move] = Shift("rehandle", stay_of[first][-1])
            else:
                shifts[move] = Shift("handover" if changes_hands else "other")
    return shifts


def rows_between(motion: Motion, start: Spot, end: Spot) -> int:
    """How far the trolley travels. Where the lane is not known, it is as far as to the average one."""
    block = motion.block

    def rows(spot: Spot) -> Sequence[int]:
        lanes = block.lanes_at(block.end_at(spot.bay))
        return [spot.row] if spot.row else [lane.row for lane in lanes] or range(1, block.rows + 1)

    gaps = [abs(one - other) for one in rows(start) for other in rows(end)]
    return round(sum(gaps) / len(gaps))


def travel_s(motion: Motion, start: Spot, end: Spot) -> float:
    """From rest to rest, unhindered."""
    return motion.travel_s(end.gantry_bay - start.gantry_bay, rows_between(motion, start, end))


def step_s(motion: Motion, start: Spot, end: Spot) -> float:
    """The unhindered travel to `end`, and the pick or drop there."""
    return travel_s(motion, start, end) + motion.handling_s(end.tier, end.bay)


def crane_times_s(motion: Motion, moves: Sequence[Move]) -> dict[Move, float]:
    """What each move costs its crane: the way from its last drop, the pick, the carry and the drop."""
    at: dict[CraneName, Spot] = {}
    times = {}
    for move in moves:
        start, at[move.crane] = at.get(move.crane, move.origin), move.destination
        times[move] = step_s(motion, start, move.origin) + step_s(motion, move.origin, move.destination)
    return times
