"""The `classic_ga` algorithm."""

from functools import partial

import numpy as np

from app.model.baseline_settings import ClassicGaSettings
from app.solver.baselines import new_tally, no_solution, open_search, run_batches, start_times
from app.solver.classic_ga.generations import FOUNDING, Population, breed
from app.solver.core.arrange import assign_ways, legs_in_move_order
from app.solver.core.arrays import DROP, FIRST_OP, LAND, SCORE, SEA, Integers, Plan
from app.solver.core.encode import Encoded
from app.solver.core.solution import Solution
from app.solver.list_order import direct_where_possible
from app.solver.search import Search

BATCH_LEGS = 20_000  # a few milliseconds


def run_classic_ga(search: Search) -> None:
    opening = open_search(search)
    plan, best = search.encoded.new_plan(search.settings.seed), no_solution(opening)
    population = _unborn_population(search, plan, opening)
    individuals = max(1, BATCH_LEGS // population.chromosomes.shape[2])
    batch = partial(breed, search.encoded.problem, plan, best, population, individuals)
    run_batches(search, batch, best, population.tally)


def published_ways(encoded: Encoded, seed: int) -> tuple[Integers, Integers]:
    """Direct whenever one crane reaches both ends, else through a handshake stack drawn at random."""
    moves, bays = encoded.problem.moves, encoded.genes["bay"][FIRST_OP:]
    ways = direct_where_possible(encoded.problem)
    landward = bays[::4] + bays[DROP::4] > sum(encoded.work.request.block.handshake)
    ways[landward & (moves["cranes"] >> LAND & 1 > 0)] = LAND  # if both reach, the one on whose side the move lies
    ends = np.maximum(moves["end_stack"], moves["first_stack"] + 1)
    return ways, np.random.default_rng(seed).integers(moves["first_stack"], ends, dtype=np.int64)


def _unborn_population(search: Search, plan: Plan, opening: Solution) -> Population:
    """Every member has the opening plan's order, until `breed` shuffles it. A re-plan keeps one so."""
    problem, settings = search.encoded.problem, search.settings.classic_ga or ClassicGaSettings()
    ways, stacks = published_ways(search.encoded, search.settings.seed)
    assign_ways(problem, plan, ways, stacks)
    picks = legs_in_move_order(plan)
    cranes = plan.genes["crane"][picks]
    chromosome = picks[np.lexsort((start_times(opening)[picks], cranes))]
    tally = new_tally(search, most_stalled=settings.stall_generations, most_generations=settings.generations)
    tally["generation"] = FOUNDING
    return Population(
        chromosomes=np.tile(chromosome, (2, settings.population, 1)),
        scores=np.zeros((2, settings.population), SCORE),
        sea_legs=int((cranes == SEA).sum()),
        unshuffled=int(problem.replanning),
        ways=ways,
        stacks=stacks,
        crossover_rate=float(settings.crossover_rate),
        mutation_rate=float(settings.mutation_rate),
        places=np.zeros(len(plan.genes), np.int64),
        tally=tally,
    )
