"""How much must happen before and after each pick and drop: the longest chains of precedences."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from app.problem.data import Precedence
from app.solver.arrays import LAND, NEVER, NONE, SEA, Integers
from app.solver.bound.errands import Errands, travel_time


class Chains(NamedTuple):
    """Indexed [move, end]."""

    heads: Integers  # the earliest start
    tails: Integers  # the least time from its end to the end of the plan


def chains_of(errands: Errands, precedences: Sequence[Precedence]) -> Chains:
    problem, picks = errands.problem, np.arange(0, errands.bay.size, 2)
    first, then = _linked_ends(errands, precedences)
    within_moves = errands.carrying + errands.two_legs * problem.clearance[problem.safety]
    gaps = np.concatenate([_gaps(errands, first, then), within_moves])
    first, then = np.concatenate([first, picks]), np.concatenate([then, picks + 1])
    links = np.column_stack([first, then, gaps])[np.argsort(then, kind="stable")].tolist()  # links point forward

    handling, heads = errands.handling.ravel().tolist(), errands.earliest.ravel().tolist()
    tails = [0] * len(heads)
    for earlier, later, gap in links:
        heads[later] = max(heads[later], heads[earlier] + handling[earlier] + gap)
    for earlier, later, gap in reversed(links):
        tails[earlier] = max(tails[earlier], gap + handling[later] + tails[later])
    return Chains(np.array(heads).reshape(-1, 2), np.array(tails).reshape(-1, 2))


def _linked_ends(errands: Errands, precedences: Sequence[Precedence]) -> tuple[Integers, Integers]:
    """Ends are numbered 2 * move + end."""
    pairs = [(2 * p.first + (p.first_end == "drop"), 2 * p.then + (p.then_end == "drop")) for p in precedences]
    first, then = np.array(pairs, np.int64).reshape(-1, 2).T
    # A crane carries one box at a time, so between its own legs a precedence orders the whole legs.
    same_crane = np.zeros(len(first), bool)
    for crane in SEA, LAND:
        sure = errands.only(crane).ravel()
        same_crane |= sure[first] & sure[then]
    first = first | (same_crane & errands.one_leg[first // 2])
    return first, then - (then % 2) * (same_crane & errands.one_leg[then // 2])


def _gaps(errands: Errands, first: Integers, then: Integers) -> Integers:
    """The least time between two ends: one crane travels, or the other makes way."""
    problem, bay, row, able = errands.problem, errands.bay.ravel(), errands.row.ravel(), errands.able.reshape(2, -1)
    trip = travel_time(problem, bay[first], row[first], bay[then], row[then])
    trip = trip + (first % 2 == then % 2) * problem.handling[-1]  # picks and drops alternate
    known, gaps = (bay[first] != NONE) & (bay[then] != NONE), np.full(len(first), NEVER)
    for crane, landward in (SEA, 1), (LAND, -1):
        overlap = problem.safety + landward * (bay[first] - bay[then])
        clearance = problem.clearance[np.where(known, overlap.clip(min=0), 0)]
        gaps = np.where(able[crane, first] & able[crane, then], np.minimum(gaps, trip), gaps)
        gaps = np.where(able[crane, first] & able[1 - crane, then], np.minimum(gaps, clearance), gaps)
    return gaps
