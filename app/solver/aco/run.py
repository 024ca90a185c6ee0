"""The `aco` algorithm."""

from functools import partial

import numpy as np

from app.model.baseline_settings import AcoSettings
from app.solver.aco.colony import INITIAL_PHEROMONE, ROUTES, Colony, Floats
from app.solver.aco.forage import forage
from app.solver.baselines import new_tally, no_solution, open_search, run_batches, start_times
from app.solver.core.arrays import FIRST_OP, HANDOVER_DROP, LAND, NONE, RELAY, SEA, Integers, Problem
from app.solver.core.encode import Encoded
from app.solver.core.solution import Solution, solution_of
from app.solver.ga.construct import balanced_ways
from app.solver.search import Search

BATCH_APPRAISALS = 100_000  # a few milliseconds
MOST_STEPS = 4_194_301  # a prime; room for every pair of legs of 1,000 tasks, in 16 MB
# Set by measurement, like the defaults of `AcoSettings`.
CEILING_PER_MOVE = 2 * INITIAL_PHEROMONE
PATIENCE = 0.01  # of the time that a pick and a typical trip take
UNBALANCED_MERIT = 0.8


def run_aco(search: Search) -> None:
    opening = open_search(search)
    problem, plan = search.encoded.problem, search.encoded.new_plan(search.settings.seed)
    best = solution_of(opening) if problem.replanning else no_solution(opening)
    colony = _new_colony(search, opening)
    legs = len(colony.best_order)
    ants = max(1, BATCH_APPRAISALS // (legs * min(legs, colony.candidates + 5)))
    run_batches(search, partial(forage, problem, plan, best, colony, ants), best, colony.tally)


def _new_colony(search: Search, opening: Solution) -> Colony:
    problem, settings = search.encoded.problem, search.settings.aco or AcoSettings()
    moves = len(problem.moves)
    return Colony(
        ants=settings.ants,
        exploration=min(1.0, settings.explorations / (2 * moves)),  # a route and a place for each move
        heuristic_weight=settings.heuristic_weight,
        evaporation=float(settings.evaporation),
        local_evaporation=float(settings.local_evaporation),
        ceiling=CEILING_PER_MOVE * (1 + moves),
        candidates=settings.candidates,
        patience=PATIENCE * float(problem.handling[-1] + problem.gantry[-1] / 4),
        route_merits=_route_merits(search.encoded, settings.heuristic_weight),
        route_pheromone=np.full((moves, ROUTES), INITIAL_PHEROMONE),
        step_pheromone=np.full(min((2 * moves + 2) ** 2, MOST_STEPS), INITIAL_PHEROMONE, np.float32),
        best_routes=_routes_of(problem, opening),
        best_order=_first_order(problem, opening),
        routes=np.zeros(moves, np.int64),
        ways=np.zeros(moves, np.int64),
        stacks=np.zeros(moves, np.int64),
        open_legs=np.zeros((2, 2 * moves), np.int64),
        appeals=np.zeros(max(ROUTES, 2 * moves)),
        tally=new_tally(search, most_stalled=settings.stall_generations),
    )


def _route_merits(encoded: Encoded, weight: int) -> Floats:
    """The routes that give the cranes equal work have more merit than the others."""
    moves = encoded.problem.moves
    relayable = moves["first_stack"] < moves["end_stack"]
    allowed = np.stack([moves["cranes"] >> SEA & 1 > 0, moves["cranes"] >> LAND & 1 > 0, relayable, relayable], axis=1)
    balanced = np.eye(ROUTES, dtype=bool)[_routes(encoded.problem, *balanced_ways(encoded))]
    return np.asarray(allowed * np.where(balanced, 1.0, UNBALANCED_MERIT) ** weight)


def _routes_of(problem: Problem, solution: Solution) -> Integers:
    firsts, handovers = solution.genes[FIRST_OP::4], solution.genes[FIRST_OP + HANDOVER_DROP :: 4]
    return _routes(problem, np.where(handovers["crane"] == NONE, firsts["crane"], RELAY), handovers["stack"])


def _routes(problem: Problem, ways: Integers, stacks: Integers) -> Integers:
    landward = 2 * stacks >= problem.moves["first_stack"] + problem.moves["end_stack"]
    return np.asarray(ways + ((ways == RELAY) & landward), np.int64)


def _first_order(problem: Problem, opening: Solution) -> Integers:
    """Most urgent first, as ants look at the front of the list only. A re-plan keeps the old plan's order."""
    picks, rules = np.arange(FIRST_OP, len(opening.genes), 2), problem.rules[FIRST_OP:]
    keys = [start_times(opening)[picks]]
    if not problem.replanning:
        keys += [
            rules["release"].reshape(-1, 4).max(axis=1).repeat(2),
            rules["due"].reshape(-1, 4).min(axis=1).repeat(2),
        ]
    return np.asarray(picks[np.lexsort(keys)], np.int64)
