"""What is certain about each move's first pick and final drop, whatever the plan."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from app.model.base import CRANE_NAMES
from app.solver.arrays import ANY_ROW, DROP, FIRST_OP, NEVER, NONE, PICK, Integers, ProblemArrays, first_op
from app.solver.bound.openings import earliest_openings
from app.solver.encode import Encoded

Flags = NDArray[np.bool_]


@dataclass(frozen=True)
class Errands:
    """Arrays are indexed [move, end], the pick being end 0 and the drop end 1, unless they say otherwise."""

    problem: ProblemArrays
    bay: Integers  # NONE if it depends on the plan
    row: Integers
    handling: Integers
    able: Flags  # [crane, move, end]
    earliest: Integers  # by releases and the cranes' starts
    one_leg: Flags  # [move]: it cannot be handed over
    two_legs: Flags  # [move]: it must be
    travel: Integers  # [move]: from the pick to the drop
    handover: int  # the quickest drop or pick on a handshake stack
    openings: Integers  # [crane, bay]
    start_rows: Integers  # [crane]
    free: Integers  # [crane]

    def only(self, crane: int) -> Flags:
        return np.asarray(self.able[crane] & ~self.able[1 - crane])

    @property
    def carrying(self) -> Integers:
        """By move, the work between its pick and its drop."""
        return self.travel + 2 * self.handover * self.two_legs


def errands_of(encoded: Encoded) -> Errands:
    data, problem = encoded.data, encoded.problem
    ops = np.arange(FIRST_OP, first_op(len(data.moves))).reshape(-1, 4)[:, [PICK, DROP]]
    genes = encoded.genes[ops]
    known = np.array([(move.origin is not None, move.destination is not None) for move in data.moves]).reshape(-1, 2)
    bay, row = np.where(known, genes["bay"], NONE).astype(np.int64), genes["row"].astype(np.int64)
    relayable = problem.moves["first_stack"] < problem.moves["end_stack"]
    if data.piles is None:
        able, one_leg, two_legs = _able_by_way(problem, relayable), ~relayable, problem.moves["cranes"] == 0
        highest = int(relayable.sum()) + len(problem.waiting)
    else:
        able, highest = _able_by_reach(encoded, bay), NEVER
        one_leg = np.array([move.task.crane is not None for move in data.moves], bool)
        two_legs = ~able.all(axis=2).any(axis=0)

    openings, start_rows, free = earliest_openings(encoded), encoded.genes["row"][:2], encoded.times["end"][:2]
    arrivals = [
        np.maximum(
            np.where(known, openings[crane][bay], 0), free[crane] + trolley_time(problem, row, start_rows[crane])
        )
        for crane in range(2)
    ]
    return Errands(
        problem=problem,
        bay=bay,
        row=row,
        handling=np.where(known, problem.handling[genes["tier"]], problem.handling[-1]),
        able=able,
        earliest=np.maximum(problem.rules["release"][ops], np.where(able, arrivals, NEVER).min(axis=0)),
        one_leg=one_leg,
        two_legs=two_legs,
        travel=travel_time(problem, bay[:, 0], row[:, 0], bay[:, 1], row[:, 1]),
        handover=int(problem.handling[min(highest, len(problem.handling) - 1)]),
        openings=openings,
        start_rows=start_rows.astype(np.int64),
        free=free,
    )


def trolley_time(problem: ProblemArrays, row: Integers, to_row: Integers) -> Integers:
    return problem.trolley[np.where((row == ANY_ROW) | (to_row == ANY_ROW), 0, abs(row - to_row))]


def travel_time(problem: ProblemArrays, bay: Integers, row: Integers, to_bay: Integers, to_row: Integers) -> Integers:
    """The least, where a bay or a row is not known."""
    bays = np.where((bay == NONE) | (to_bay == NONE), 0, abs(bay - to_bay))
    return np.maximum(problem.gantry[bays], trolley_time(problem, row, to_row))


def _able_by_way(problem: ProblemArrays, relayable: Flags) -> Flags:
    relaying = problem.moves["giver"][:, None] ^ np.array([0, 1])
    alone = problem.moves["cranes"][:, None]
    return np.array([(alone >> crane & 1 > 0) | (relayable[:, None] & (relaying == crane)) for crane in range(2)])


def _able_by_reach(encoded: Encoded, bay: Integers) -> Flags:
    able = []
    for name in CRANE_NAMES:
        crane = encoded.data.cranes[name]
        allowed = np.array([move.handed_over or move.task.crane in (None, name) for move in encoded.data.moves], bool)
        reached = (bay == NONE) | ((crane.first_bay <= bay) & (bay <= crane.last_bay))
        able.append(reached & allowed[:, None] & crane.in_service)
    return np.array(able)
