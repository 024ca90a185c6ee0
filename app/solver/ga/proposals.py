"""Drawing the next edit to try."""

from app.solver.core.arrays import LAND, NONE, SEA, Plan, Problem
from app.solver.core.chance import below, chance, nearby, uniform
from app.solver.core.edits import first_of
from app.solver.core.jit import inlined
from app.solver.ga import moves
from app.solver.ga.climate import Climate
from app.solver.ga.kinship import Kinship, alike_move, move_starting_near
from app.solver.ga.zones import merge_zones

# The kinds of edit, by the running total of their shares.
SHIFT, SWAP_RUNS, SWAP_MOVES, CHANGE_WAY, CHANGE_STACK = 0.25, 0.75, 0.85, 0.89, 0.94


@inlined
def propose(problem: Problem, plan: Plan, kinship: Kinship, climate: Climate, most_travel: float) -> bool:
    """Apply a random edit and mark its zones; False if the draw came to nothing."""
    pick, kind = _draw_leg(plan, climate), uniform(plan)
    margin = gap = climate.leg_time
    dispatch = 0.8
    if kind < SHIFT:
        edited = moves.shift_run(problem, plan, pick, 5 if chance(plan, 0.9) else 60, most_travel)
    elif kind < SWAP_RUNS:
        other = _draw_partner(plan, kinship, pick)
        edited = other != NONE and moves.swap_runs(problem, plan, pick, other, most_travel)
    elif kind < SWAP_MOVES:
        other = alike_move(plan, kinship, pick)
        edited = other != NONE and moves.swap_moves(problem, plan, first_of(pick), other)
    elif kind < CHANGE_WAY:
        edited = moves.change_way(problem, plan, first_of(pick))
        margin, gap, dispatch = _draw_long_margin(plan, climate), 6 * gap, 1.0
    elif kind < CHANGE_STACK:
        edited, dispatch = moves.change_stack(problem, plan, first_of(pick)), 0.1
    else:
        edited = moves.give_way(problem, plan, pick if chance(plan, 0.5) else plan.genes[pick].next)
        margin = _draw_long_margin(plan, climate)
    if edited:
        merge_zones(plan, margin, gap)
        state, lean = plan.state[0], 2 * uniform(plan) - 1
        state.dispatch = chance(plan, dispatch)
        state.bias = int(lean * abs(lean) * climate.leg_time / 2)
    return edited


@inlined
def _draw_long_margin(plan: Plan, climate: Climate) -> int:
    """For an edit that puts the cranes out of step: they may need long to find a new one."""
    return int(20 * climate.leg_time * uniform(plan) ** 3)


@inlined
def _draw_leg(plan: Plan, climate: Climate) -> int:
    """Legs that lateness or the makespan hangs on are drawn more often."""
    sea_legs = plan.leg_counts[SEA]
    while True:
        place = below(plan, sea_legs + plan.leg_counts[LAND])
        pick = plan.legs[SEA, place] if place < sea_legs else plan.legs[LAND, place - sea_legs]
        slack = plan.score[1].makespan - plan.genes[pick].key - plan.notes[pick].tail
        if slack < climate.leg_time // 8 or plan.notes[pick].pressure > 0 or chance(plan, 0.5):
            return int(pick)


@inlined
def _draw_partner(plan: Plan, kinship: Kinship, pick: int) -> int:
    """Another leg of the same crane: close in time, much like this one, or starting where the crane now comes from."""
    crane, draw = plan.genes[pick].crane, below(plan, 3)
    if draw == 0:
        legs = plan.leg_counts[crane]
        place = plan.notes[pick].place + nearby(plan, legs if chance(plan, 0.5) else min(legs, 12))
        return int(plan.legs[crane, place]) if 0 <= place < legs else NONE
    if draw == 1:
        first = alike_move(plan, kinship, pick)
    else:
        first = move_starting_near(plan, kinship, plan.genes[plan.genes[pick].previous].bay)
    return NONE if first == NONE else moves.leg_of(plan, first, crane)
