"""Where each move stood in the plan being re-planned."""

from collections import defaultdict
from typing import NamedTuple

from app.model.base import CRANE_NAMES
from app.model.schedule import Leg, Operation
from app.problem.data import Move, ProblemData
from app.solver.arrays import DROP, HANDOVER_DROP, HANDOVER_PICK, RELAY, first_op


class OldMove(NamedTuple):
    way: int
    first_crane: int
    legs: list[Leg]


def planned_legs(data: ProblemData) -> list[tuple[int, Leg]]:
    """Each leg of the old plan that is not kept, with its crane; none unless this is a re-plan."""
    if data.history is None:
        return []
    return [(crane, leg) for crane, name in enumerate(CRANE_NAMES) for leg in data.history[name].planned]


def old_moves(data: ProblemData) -> dict[int, OldMove]:
    """By index, the moves that may still be done in the way planned before."""
    planned: dict[str | None, list[tuple[int, Leg]]] = defaultdict(list)
    for crane, leg in planned_legs(data):
        planned[leg.task_id].append((crane, leg))
    found = {}
    for index, move in enumerate(data.moves):
        legs = sorted(planned.get(move.task.id, []), key=lambda entry: entry[1].leg)
        if legs and _still_allowed(move, legs):
            found[index] = OldMove(RELAY if len(legs) == 2 else legs[0][0], legs[0][0], [leg for _, leg in legs])
    return found


def mostly_planned(data: ProblemData) -> bool:
    """If so, a re-plan starts from the old plan alone: a fresh start would reshuffle everything for a small gain."""
    return 2 * len(old_moves(data)) >= len(data.moves)


def old_operations(data: ProblemData) -> list[tuple[int, int, Operation]]:
    """The crane, index and old self of those moves' operations, in time order."""
    found = []
    for index, (way, crane, legs) in old_moves(data).items():
        first = first_op(index)
        found += [(crane, first, legs[0].pick), (crane ^ (way == RELAY), first + DROP, legs[-1].drop)]
        if way == RELAY:
            found += [(crane, first + HANDOVER_DROP, legs[0].drop), (1 - crane, first + HANDOVER_PICK, legs[1].pick)]
    return sorted(found, key=lambda entry: entry[2].start_s)


def _still_allowed(move: Move, legs: list[tuple[int, Leg]]) -> bool:
    crane, first = legs[0]
    return first.drop.bay in move.handover_bays if len(legs) == 2 else CRANE_NAMES[crane] in move.cranes


def urgency_s(move: Move) -> float:
    """About when a move that has no place in a plan yet should begin."""
    return max(move.earliest_pick_s, move.earliest_drop_s)
