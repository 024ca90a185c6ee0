"""What is certain about each move's first pick and final drop, whatever the plan: places, cranes, heads and tails."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.model.base import CRANE_NAMES
from app.problem.data import Precedence
from app.solver.arrays import DROP, FIRST_OP, LAND, NEVER, NONE, PICK, SEA, Integers, ProblemArrays, first_op
from app.solver.bounds.rail import Rail, rail_of
from app.solver.encode import Encoded

Flags = NDArray[np.bool_]


@dataclass(frozen=True)
class Operations:
    """Arrays are indexed [move, end], the pick being end 0 and the drop end 1, unless they say otherwise.

    A box on a crane has a pick that takes no time, where and when that crane comes free.
    """

    problem: ProblemArrays
    rail: Rail
    stop: Integers  # NONE if it depends on the plan
    row: Integers
    handling: Integers
    able: Flags  # [crane, move, end]
    earliest: Integers  # by releases and the cranes' starts
    held: Flags  # [move]: its box is on a crane
    one_leg: Flags  # [move]: it cannot be handed over
    two_legs: Flags  # [move]: it must be
    travel: Integers  # [move]: from the pick to the drop
    handover: int  # the quickest drop or pick on a handshake stack
    quickest: int  # of all picks and drops

    def only(self, crane: int) -> Flags:
        """The operations that this crane cannot leave to the other."""
        return np.asarray(self.able[crane] & ~self.able[1 - crane])

    @property
    def carrying(self) -> Integers:
        """By move, the work between its pick and its drop."""
        return self.travel + 2 * self.handover * self.two_legs


def operations_of(encoded: Encoded) -> Operations:
    """Read off the problem's arrays."""
    data, problem, rail = encoded.data, encoded.problem, rail_of(encoded)
    ops = np.arange(FIRST_OP, first_op(len(data.moves))).reshape(-1, 4)[:, [PICK, DROP]]
    genes, rules = encoded.genes[ops], problem.rules[ops]
    known = np.array([(move.origin is not None, move.destination is not None) for move in data.moves]).reshape(-1, 2)
    stop, row = np.where(known, genes["position"] // rail.step, NONE).astype(np.int64), genes["row"].astype(np.int64)
    handling = np.where(known, problem.handling[genes["tier"]] + rules["extra"], problem.handling[-1])
    quickest = int(handling.min(initial=problem.handling[-1]))
    relayable = problem.moves["first_stack"] < problem.moves["end_stack"]
    if data.state.stacks is None:
        able, one_leg, two_legs = _able_by_way(problem, relayable), ~relayable, problem.moves["cranes"] == 0
        highest = int(relayable.sum()) + len(problem.waiting)
    else:
        able, highest = _able_by_reach(encoded, rail, stop), NEVER
        one_leg = np.array([move.task.crane is not None and not move.held_by for move in data.moves], bool)
        two_legs = ~able.all(axis=2).any(axis=0)

    arrivals = [
        np.maximum(np.where(known, openings[stop], 0), free + rail.trolley_time(row, start_row))
        for openings, free, start_row in zip(rail.openings, rail.free, rail.start_rows, strict=True)
    ]
    earliest, held = np.maximum(rules["release"], np.where(able, arrivals, NEVER).min(axis=0)), np.zeros(len(ops), bool)
    for index, move in enumerate(data.moves):
        if move.held_by:
            crane = CRANE_NAMES.index(move.held_by)
            held[index], handling[index, 0], earliest[index, 0] = True, 0, rail.free[crane]
            able[:, index, 0], row[index, 0] = [crane == SEA, crane == LAND], rail.start_rows[crane]
            two_legs[index] |= not able[crane, index, 1]
            # From between two stops, it is the one on the way.
            start = rail.starts[crane]
            if move.destination:
                stop[index, 0] = min(max(stop[index, 1], math.floor(start)), math.ceil(start))
    return Operations(
        problem=problem,
        rail=rail,
        stop=stop,
        row=row,
        handling=handling,
        able=able,
        earliest=earliest,
        held=held,
        one_leg=one_leg,
        two_legs=two_legs,
        travel=rail.travel_time(stop[:, 0], row[:, 0], stop[:, 1], row[:, 1]),
        handover=int(problem.handling[min(highest, len(problem.handling) - 1)]),
        quickest=quickest,
    )


def _able_by_way(problem: ProblemArrays, relayable: Flags) -> Flags:
    relaying = problem.moves["giver"][:, None] ^ np.array([0, 1])
    alone = problem.moves["cranes"][:, None]
    return np.array([(alone >> crane & 1 > 0) | (relayable[:, None] & (relaying == crane)) for crane in range(2)])


def _able_by_reach(encoded: Encoded, rail: Rail, stop: Integers) -> Flags:
    able = []
    for name, reach in zip(CRANE_NAMES, rail.reach, strict=True):
        allowed = np.array([move.handed_over or move.task.crane in (None, name) for move in encoded.data.moves], bool)
        reached = (stop == NONE) | ((reach.start <= stop) & (stop < reach.stop))
        able.append(reached & allowed[:, None] & bool(reach))
    return np.array(able)


class Chains(NamedTuple):
    """The longest chains of precedences before and after each operation, indexed [move, end]."""

    heads: Integers  # the earliest start
    tails: Integers  # the least time from its end to the end of the plan


def chains_of(operations: Operations, precedences: Sequence[Precedence]) -> Chains:
    """One pass forward and one back."""
    rail, picks = operations.rail, np.arange(0, operations.stop.size, 2)
    first, then = _linked_ends(operations, precedences)
    within_moves = operations.carrying + operations.two_legs * rail.clearance[rail.safety]
    gaps = np.concatenate([_gaps(operations, first, then), within_moves])
    first, then = np.concatenate([first, picks]), np.concatenate([then, picks + 1])
    links = np.column_stack([first, then, gaps])[np.argsort(then, kind="stable")].tolist()  # links point forward

    handling, heads = operations.handling.ravel().tolist(), operations.earliest.ravel().tolist()
    tails = [0] * len(heads)
    for earlier, later, gap in links:
        heads[later] = max(heads[later], heads[earlier] + handling[earlier] + gap)
    for earlier, later, gap in reversed(links):
        tails[earlier] = max(tails[earlier], gap + handling[later] + tails[later])
    return Chains(np.array(heads).reshape(-1, 2), np.array(tails).reshape(-1, 2))


def _linked_ends(operations: Operations, precedences: Sequence[Precedence]) -> tuple[Integers, Integers]:
    """Ends are numbered 2 * move + end."""
    pairs = [(2 * p.first + (p.first_end == "drop"), 2 * p.then + (p.then_end == "drop")) for p in precedences]
    first, then = np.array(pairs, np.int64).reshape(-1, 2).T
    # A crane carries one box at a time, so between its own legs a precedence orders the whole legs.
    same_crane = np.zeros(len(first), bool)
    for crane in SEA, LAND:
        sure = operations.only(crane).ravel()
        same_crane |= sure[first] & sure[then]
    first = first | (same_crane & operations.one_leg[first // 2])
    return first, then - (then % 2) * (same_crane & operations.one_leg[then // 2])


def _gaps(operations: Operations, first: Integers, then: Integers) -> Integers:
    """The least time between two ends: one crane travels, or the other makes way."""
    rail, able = operations.rail, operations.able.reshape(2, -1)
    stop, row = operations.stop.ravel(), operations.row.ravel()
    trip = rail.travel_time(stop[first], row[first], stop[then], row[then])
    trip = trip + (first % 2 == then % 2) * operations.quickest  # picks and drops alternate
    known, gaps = (stop[first] != NONE) & (stop[then] != NONE), np.full(len(first), NEVER)
    for crane, landward in (SEA, 1), (LAND, -1):
        overlap = rail.safety + landward * (stop[first] - stop[then])
        clearance = rail.clearance[np.where(known, overlap.clip(min=0), 0)]
        gaps = np.where(able[crane, first] & able[crane, then], np.minimum(gaps, trip), gaps)
        gaps = np.where(able[crane, first] & able[1 - crane, then], np.minimum(gaps, clearance), gaps)
    return gaps
