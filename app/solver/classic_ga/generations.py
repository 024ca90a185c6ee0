"""The generational loop, compiled. It can pause after any individual, so a large one cannot overrun the time limit."""

from typing import NamedTuple

import numpy as np

from app.solver.baselines import close_generation, time_sequences
from app.solver.classic_ga.decode import decode
from app.solver.classic_ga.operators import pmx, shuffle, swap_two
from app.solver.core.arrange import assign_ways
from app.solver.core.arrays import LAND, SEA, Integers, Plan, Problem, Records
from app.solver.core.chance import below, chance
from app.solver.core.jit import inlined, kernel, routine
from app.solver.core.solution import Solution, keep_if_better

FOUNDING = -1  # the tally's generation while the first population is drawn


class Population(NamedTuple):
    """Parents and children take turns in the two halves of `chromosomes` and `scores`."""

    chromosomes: Integers  # [half, member, place]: the picks of the sea crane's legs, then of the land crane's
    scores: Records  # [half, member]
    sea_legs: int
    unshuffled: int  # this many founders stay as they are given
    ways: Integers  # by move; the same for all members
    stacks: Integers
    crossover_rate: float
    mutation_rate: float
    places: Integers  # room for PMX
    tally: Records


@kernel
def breed(problem: Problem, plan: Plan, best: Solution, population: Population, individuals: int) -> bool:
    """Make and score this many more individuals; False when the last generation is complete."""
    tally = population.tally[0]
    for _ in range(individuals):
        half, member = tally.generation & 1, tally.member
        if tally.generation == FOUNDING:
            _found(plan, population, half, member)
        elif member == 0:
            _keep_fittest(population, half)
        elif member & 1:
            _mate(plan, population, half, member)
        if member > 0 or tally.generation == FOUNDING:
            _score(problem, plan, best, population, half, member)
        tally.member += 1
        if tally.member == population.scores.shape[1] and not close_generation(population.tally, best):
            return False
    return True


@inlined
def _found(plan: Plan, population: Population, half: int, member: int) -> None:
    if member >= population.unshuffled:
        shuffle(plan, population.chromosomes[half, member, : population.sea_legs])
        shuffle(plan, population.chromosomes[half, member, population.sea_legs :])


@inlined
def _keep_fittest(population: Population, half: int) -> None:
    parents, fittest = population.scores[1 - half], 0
    for member in range(1, len(parents)):
        fittest = _fitter(parents, fittest, member)
    _inherit(population, half, 0, fittest)
    population.scores[half, 0] = parents[fittest]


@routine
def _mate(plan: Plan, population: Population, half: int, member: int) -> None:
    """Two children, at `member` and the place after it. Each parent is the fitter of two drawn at random."""
    scores = population.scores[1 - half]
    mother = _fitter(scores, below(plan, len(scores)), below(plan, len(scores)))
    father = _fitter(scores, below(plan, len(scores)), below(plan, len(scores)))
    children = range(member, min(member + 2, len(scores)))
    for child in children:
        _inherit(population, half, child, mother if child == member else father)
    crossing = chance(plan, population.crossover_rate)
    for crane in (SEA, LAND):
        first, end = (
            (0, population.sea_legs) if crane == SEA else (population.sea_legs, population.chromosomes.shape[2])
        )
        length = end - first
        cut, other_cut = below(plan, length), below(plan, length)
        for child in children:
            legs = population.chromosomes[half, child, first:end]
            if crossing and length > 1:
                donor = population.chromosomes[1 - half, father if child == member else mother, first:end]
                pmx(legs, donor, min(cut, other_cut), max(cut, other_cut), population.places)
            if chance(plan, population.mutation_rate):
                swap_two(plan, legs)


@inlined
def _inherit(population: Population, half: int, child: int, parent: int) -> None:
    for place in range(population.chromosomes.shape[2]):
        population.chromosomes[half, child, place] = population.chromosomes[1 - half, parent, place]


@inlined
def _fitter(scores: Records, one: int, other: int) -> int:
    first, second = scores[one], scores[other]
    first_rank = (first.lateness, first.makespan, first.changes, first.finishes + first.travel)
    second_rank = (second.lateness, second.makespan, second.changes, second.finishes + second.travel)
    return other if second_rank < first_rank else one


@inlined
def _score(problem: Problem, plan: Plan, best: Solution, population: Population, half: int, member: int) -> None:
    assign_ways(problem, plan, population.ways, population.stacks)
    legs = population.chromosomes[half, member]
    decoded = decode(problem, plan, legs[: population.sea_legs], legs[population.sea_legs :])
    if decoded and time_sequences(problem, plan):
        keep_if_better(plan, best, len(plan.genes))
    else:
        plan.score[0].lateness = np.inf
    population.scores[half, member] = plan.score[0]
