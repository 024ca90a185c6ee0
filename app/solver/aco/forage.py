"""Generations of ants, compiled. They can pause after any ant, so a large colony cannot overrun the time limit."""

import numpy as np

from app.solver.aco.ant import walk
from app.solver.aco.colony import INITIAL_PHEROMONE, Colony, step_between
from app.solver.baselines import close_generation, time_sequences
from app.solver.core.arrays import FIRST_OP, HANDOVER_PICK, NONE, Integers, Plan, Problem, Records
from app.solver.core.jit import inlined, kernel, routine
from app.solver.core.solution import Solution, keep_if_better


@kernel
def forage(problem: Problem, plan: Plan, best: Solution, colony: Colony, ants: int) -> bool:
    """Send out this many more ants; False when the last generation is complete."""
    tally = colony.tally[0]
    for _ in range(ants):
        if walk(problem, plan, colony):
            _shift_pheromone(colony, plan.genes, colony.routes, INITIAL_PHEROMONE, colony.local_evaporation)
            if time_sequences(problem, plan) and keep_if_better(plan, best, len(plan.genes)):
                _remember(plan, colony)
        tally.member += 1
        if tally.member == colony.ants:
            if best.score[0].lateness < np.inf:
                _shift_pheromone(colony, best.genes, colony.best_routes, colony.ceiling, colony.evaporation)
            if not close_generation(colony.tally, best):
                return False
    return True


@routine
def _shift_pheromone(colony: Colony, genes: Records, routes: Integers, level: float, rate: float) -> None:
    """Move the pheromone on one plan's choices part of the way to `level`."""
    for move in range(len(routes)):
        colony.route_pheromone[move, routes[move]] += rate * (level - colony.route_pheromone[move, routes[move]])
    for pick in range(FIRST_OP, len(genes), 2):
        if genes[pick].crane != NONE:
            step = step_between(colony, genes[pick].previous, pick)
            colony.step_pheromone[step] += rate * (level - colony.step_pheromone[step])


@inlined
def _remember(plan: Plan, colony: Colony) -> None:
    """The routes and order of a new best plan. A direct move's unused second leg is listed after its first."""
    for move in range(len(colony.routes)):
        colony.best_routes[move] = colony.routes[move]
    listed = 0
    for step in range(plan.state[0].trail_length):
        op = plan.trail[step].op
        if op & 1 == 0:
            colony.best_order[listed] = op
            listed += 1
            if plan.genes[op].next != op + 1:
                colony.best_order[listed] = op + HANDOVER_PICK
                listed += 1
