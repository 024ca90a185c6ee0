"""From a chromosome to the cranes' sequences."""

from app.solver.baselines import bring_to_front
from app.solver.core.arrange import can_begin, try_place
from app.solver.core.arrays import ENDS, LAND, NONE, SEA, Integers, Plan, Problem
from app.solver.core.edits import begin_edit, clear_sequences
from app.solver.core.jit import inlined, routine
from app.solver.core.piles import reset_piles
from app.solver.core.starts import trip


@routine
def decode(problem: Problem, plan: Plan, sea_legs: Integers, land_legs: Integers) -> bool:
    """The crane that is free sooner takes the first of its legs that can be done, so nothing can deadlock.

    The chromosome is left in the order taken. The ways are set already.
    """
    begin_edit(plan)
    clear_sequences(plan)
    reset_piles(problem, plan)
    plan.state[0].stamp += 1
    count = len(sea_legs) + len(land_legs)
    for legs in (sea_legs, land_legs):
        for place in range(len(legs)):
            plan.genes[legs[place]].key = 2 * (count + place)  # so that no box buries one that is wanted sooner

    sea_done = land_done = 0
    for placed in range(count):
        crane = SEA if _free_at(plan, SEA) <= _free_at(plan, LAND) else LAND
        for _ in range(2):
            if _place_first(problem, plan, sea_legs[sea_done:] if crane == SEA else land_legs[land_done:], 2 * placed):
                break
            crane = 1 - crane
        else:
            return False
        sea_done, land_done = sea_done + (crane == SEA), land_done + (crane == LAND)
    return True


@inlined
def _place_first(problem: Problem, plan: Plan, legs: Integers, key: int) -> bool:
    for depth in range(len(legs)):
        pick = legs[depth]
        if can_begin(problem, plan, pick) and try_place(problem, plan, pick, key):
            bring_to_front(legs, depth)
            _estimate_end(problem, plan, pick)
            return True
    return False


@inlined
def _free_at(plan: Plan, crane: int) -> int:
    return int(plan.times[plan.genes[ENDS + crane].previous].end)


@inlined
def _estimate_end(problem: Problem, plan: Plan, pick: int) -> None:
    gene = plan.genes[pick]
    start = max(plan.times[gene.previous].end + trip(problem, plan, gene.previous, pick), problem.rules[pick].release)
    if gene.follows != NONE:
        start = max(start, plan.times[gene.follows].end)
    plan.times[gene.next].end = start + 2 * problem.handling[1] + trip(problem, plan, pick, gene.next)
