"""Where each move stood in the previous plan."""

from collections import defaultdict
from typing import NamedTuple

from app.model.base import CRANE_NAMES
from app.model.places import gantry_bay
from app.model.schedule import Location
from app.problem.data import Move, PreviousLeg, ProblemData
from app.solver.arrays import DROP, HANDOVER_DROP, HANDOVER_PICK, RELAY, first_op, position_of


class OldMove(NamedTuple):
    """A move as it was planned before."""

    way: int
    legs: list[PreviousLeg]


class OldOperation(NamedTuple):
    """A pick or a drop as it was planned before."""

    start_s: float
    crane: int
    op: int
    position: int
    row: int


def old_moves(data: ProblemData) -> dict[int, OldMove]:
    """By index, the moves that may still be done in the way planned before."""
    planned: dict[int, list[PreviousLeg]] = defaultdict(list)
    for leg in data.previous or ():
        if leg.move is not None:
            planned[leg.move].append(leg)
    return {
        index: OldMove(RELAY if len(legs) == 2 else CRANE_NAMES.index(legs[0].crane), legs)
        for index, legs in planned.items()
        if _still_allowed(data, data.moves[index], legs)
    }


def mostly_planned(data: ProblemData) -> bool:
    """If so, the search starts from the old plan alone: a fresh start would reshuffle everything for a small gain."""
    return 2 * len(old_moves(data)) >= len(data.moves)


def old_operations(data: ProblemData) -> list[OldOperation]:
    """The operations of those moves, in time order."""
    found = []
    for index, (way, legs) in old_moves(data).items():
        ops = [(0, HANDOVER_DROP), (HANDOVER_PICK, DROP)] if way == RELAY else [(0, DROP)]
        for leg, (pick, drop) in zip(legs, ops, strict=True):
            for start_s, offset, place in (leg.pick_s, pick, leg.pick), (leg.drop_s, drop, leg.drop):
                if place and (offset == drop or data.moves[index].held_by != leg.crane):
                    position = position_of(_gantry_bay(data, leg, place))
                    crane = CRANE_NAMES.index(leg.crane)
                    found.append(OldOperation(start_s, crane, first_op(index) + offset, position, place.row))
    return sorted(found)


def urgency_s(move: Move) -> float:
    """About when a move that has no place in a plan yet should begin."""
    return max(move.earliest_pick_s, move.earliest_drop_s)


def _still_allowed(data: ProblemData, move: Move, legs: list[PreviousLeg]) -> bool:
    if len(legs) == 2:
        return _gantry_bay(data, legs[0], legs[0].drop) in move.handover_bays
    return len(legs) == 1 and legs[0].crane in move.cranes


def _gantry_bay(data: ProblemData, leg: PreviousLeg, place: Location) -> float:
    return gantry_bay(data.request.block, place.bay, data.boxes[leg.box].is_long)
