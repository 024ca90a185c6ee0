"""Lists of legs as Python sees them, and the timed plan that a decoded list amounts to."""

from collections.abc import Iterable, Iterator

import numpy as np

from app.solver.arrays import (
    ENDS,
    FIRST_OP,
    GENE,
    LAND,
    NEVER,
    NONE,
    SEA,
    TIME,
    Integers,
    Plan,
    ProblemArrays,
    Records,
    new_plan,
)
from app.solver.encode import Encoded
from app.solver.legs.decode import carry_out
from app.solver.legs.yard import FINAL, LEG, Yard
from app.solver.sequences.timing_pass import time_plan
from app.solver.solution import Solution, solution_of
from app.solver.timing import end_of_break_within

ListedLeg = tuple[int, int, int, int, int, int]  # kind, crane, box, move, source, target


def leg_list(listing: Iterable[ListedLeg]) -> Records:
    """The legs as an array."""
    return np.array([(*listed, NONE, NONE, NONE) for listed in listing], LEG)


def set_turns(yard: Yard, legs: Records) -> None:
    """Tell the yard in which order this list wants its boxes."""
    places = np.flatnonzero(legs["kind"] == FINAL)[::-1]
    yard.tasks["turn"][legs["move"][places]] = places


def decoded(encoded: Encoded, yard: Yard, legs: Records) -> bool:
    """Carry out a whole list, which may be reordered, from where the yard stands."""
    set_turns(yard, legs)
    return carry_out(encoded.problem, yard, legs, 0, len(legs), NEVER) == len(legs)


def legs_done(yard: Yard) -> Records:
    """A copy of the legs decoded so far."""
    return yard.legs[: yard.facts["legs"][0]].copy()


def solution_from(encoded: Encoded, yard: Yard, keys: dict[int, int] | None = None) -> Solution | None:
    """The yard's legs after the timing pass, which has the last word on every plan. None if that deadlocks.

    Conflicts go as they went in the decoder or, with `keys` by operation, to the lower key.
    """
    return timed(encoded, yard.visits, yard.cranes["visits"], yard.totals[yard.facts["legs"][0]], keys)


def timed(
    encoded: Encoded, visits: Records, counts: Integers, totals: Records, keys: dict[int, int] | None = None
) -> Solution | None:
    """As `solution_from`, for visits that were put aside."""
    size = len(encoded.genes) + 2 * int(totals["rehandles"])
    genes, times = np.zeros(size, GENE), np.zeros(size, TIME)
    genes[: len(encoded.genes)], times[:2] = encoded.genes, encoded.times[:2]
    genes["stack"] = NONE  # the decoder has settled the stacks
    for crane in SEA, LAND:
        own = visits[crane, 1 : counts[crane]]
        ops, chain = own["op"], np.concatenate([[crane], own["op"], [ENDS + crane]])
        for field in "position", "row", "tier", "box", "follows", "lane", "not_before":
            genes[field][ops] = own[field]
        last_in_lane = own["last_in_lane"] * (own["lane"] != NONE)
        genes["last_in_lane"][ops] = np.where(last_in_lane > 0, chain[last_in_lane], NONE)
        genes["crane"][ops], genes["key"][ops] = crane, own["start"]
        genes["next"][chain[:-1]], genes["previous"][chain[1:]] = chain[1:], chain[:-1]
    if keys:
        genes["key"][list(keys)] = list(keys.values())
    problem = encoded.problem._replace(waiting=encoded.problem.waiting[:0])
    plan = new_plan(problem, genes, times)
    if not _time_around_breaks(problem, plan):
        return None
    if encoded.has_doubt:
        plan.score["doubt"] = totals["lateness"] - plan.score["lateness"][0]
    plan.score["later"] = round(float(totals["later"]) / 2)
    return solution_of(plan)


def _time_around_breaks(problem: ProblemArrays, plan: Plan) -> bool:
    """The pass may time a leg otherwise than the decoder did. One that then spans a break must begin after it."""
    while time_plan(problem, plan, False):
        spanning = next(_legs_through_breaks(problem, plan), None) if problem.breaks.size else None
        if spanning is None:
            return True
        pick, resumes = spanning
        if pick < FIRST_OP:  # the box is held from the start
            break
        plan.genes["not_before"][pick] = resumes
    return False


def _legs_through_breaks(problem: ProblemArrays, plan: Plan) -> Iterator[tuple[int, int]]:
    """Each one's pick, and the end of its break."""
    drops = plan.trail["op"][: plan.state["trail_length"][0]]
    drops = drops[drops % 2 == 1]
    picks = plan.genes["previous"][drops]
    legs = picks, plan.genes["crane"][drops], plan.times["start"][picks].clip(min=0), plan.times["end"][drops]
    for pick, crane, start, end in np.transpose(legs).tolist():
        if (resumes := end_of_break_within(problem, crane, start, end)) != NONE:
            yield pick, resumes
