"""The genetic algorithm of Liang, Chen and Cui: two permutations, crossed by PMX."""

from functools import partial
from typing import NamedTuple

import numpy as np

from app.model.baseline_settings import ClassicGaSettings
from app.solver.arrays import (
    DROP,
    ENDS,
    FIRST_OP,
    LAND,
    NONE,
    SCORE,
    SEA,
    Integers,
    Plan,
    ProblemArrays,
    Records,
    position_of,
)
from app.solver.baselines.batches import (
    bring_to_front,
    close_generation,
    new_counters,
    no_solution,
    open_search,
    run_batches,
    start_times,
    time_sequences,
)
from app.solver.encode import Encoded
from app.solver.jit import inlined, kernel, routine
from app.solver.list_order import direct_where_possible
from app.solver.random_numbers import below, chance
from app.solver.search import Search
from app.solver.sequences.arrange import assign_ways, can_begin, legs_in_move_order, try_place
from app.solver.sequences.edits import begin_edit, clear_sequences
from app.solver.sequences.timing_pass import reset_piles, trip
from app.solver.solution import Solution, keep_if_better
from app.solver.timing import handling_time

FOUNDING = -1  # the tally's generation while the first population is drawn
BATCH_LEGS = 20_000  # a few milliseconds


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
    counters: Records


@kernel
def breed(problem: ProblemArrays, plan: Plan, best: Solution, population: Population, individuals: int) -> bool:
    """Make and score this many more individuals; False when the last generation is complete."""
    counters = population.counters[0]
    for _ in range(individuals):
        half, member = counters.generation & 1, counters.member
        if counters.generation == FOUNDING:
            _found(plan, population, half, member)
        elif member == 0:
            _keep_fittest(population, half)
        elif member & 1:
            _mate(plan, population, half, member)
        if member > 0 or counters.generation == FOUNDING:
            _score(problem, plan, best, population, half, member)
        counters.member += 1
        if counters.member == population.scores.shape[1] and not close_generation(population.counters, best):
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
def _score(problem: ProblemArrays, plan: Plan, best: Solution, population: Population, half: int, member: int) -> None:
    assign_ways(problem, plan, population.ways, population.stacks)
    legs = population.chromosomes[half, member]
    decoded = decode(problem, plan, legs[: population.sea_legs], legs[population.sea_legs :])
    if decoded and time_sequences(problem, plan):
        keep_if_better(plan, best)
    else:
        plan.score[0].lateness = np.inf
    population.scores[half, member] = plan.score[0]


def run_classic_ga(search: Search) -> None:
    """The `classic_ga` algorithm."""
    opening = open_search(search)
    plan, best = search.encoded.new_plan(search.settings.seed), no_solution(opening)
    population = _unborn_population(search, plan, opening)
    individuals = max(1, BATCH_LEGS // population.chromosomes.shape[2])
    batch = partial(breed, search.encoded.problem, plan, best, population, individuals)
    run_batches(search, batch, best, population.counters)


def published_ways(encoded: Encoded, seed: int) -> tuple[Integers, Integers]:
    """Direct whenever one crane reaches both ends, else through a handshake stack drawn at random."""
    moves, positions = encoded.problem.moves, encoded.genes["position"][FIRST_OP:]
    ways = direct_where_possible(encoded.problem)
    landward = positions[::4] + positions[DROP::4] > position_of(sum(encoded.data.request.block.handshake))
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
    counters = new_counters(search, most_stalled=settings.stall_generations, most_generations=settings.generations)
    counters["generation"] = FOUNDING
    return Population(
        chromosomes=np.tile(chromosome, (2, settings.population, 1)),
        scores=np.zeros((2, settings.population), SCORE),
        sea_legs=int((cranes == SEA).sum()),
        unshuffled=int(problem.has_previous),
        ways=ways,
        stacks=stacks,
        crossover_rate=float(settings.crossover_rate),
        mutation_rate=float(settings.mutation_rate),
        places=np.zeros(len(plan.genes), np.int64),
        counters=counters,
    )


@routine
def decode(problem: ProblemArrays, plan: Plan, sea_legs: Integers, land_legs: Integers) -> bool:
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
def _place_first(problem: ProblemArrays, plan: Plan, legs: Integers, key: int) -> bool:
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
def _estimate_end(problem: ProblemArrays, plan: Plan, pick: int) -> None:
    gene = plan.genes[pick]
    start = max(plan.times[gene.previous].end + trip(problem, plan, gene.previous, pick), problem.rules[pick].release)
    if gene.follows != NONE:
        start = max(start, plan.times[gene.follows].end)
    plan.times[gene.next].end = start + 2 * handling_time(problem, 1) + trip(problem, plan, pick, gene.next)


@kernel
def pmx(child: Integers, donor: Integers, first: int, last: int, places: Integers) -> None:
    """Partially mapped crossover: `child`, a copy of one parent, takes the other's genes from `first` to `last`.

    Swapping each gene into place follows the mapping chains. `places` is room to work in, indexed by gene.
    """
    for place in range(len(child)):
        places[child[place]] = place
    for place in range(first, last + 1):
        incoming, outgoing = donor[place], child[place]
        vacated = places[incoming]
        child[place], child[vacated] = incoming, outgoing
        places[incoming], places[outgoing] = place, vacated


@inlined
def swap_two(plan: Plan, legs: Integers) -> None:
    """The mutation: two legs change places."""
    if len(legs) > 1:
        one = below(plan, len(legs))
        other = (one + 1 + below(plan, len(legs) - 1)) % len(legs)
        legs[one], legs[other] = legs[other], legs[one]


@inlined
def shuffle(plan: Plan, legs: Integers) -> None:
    """Put the legs in a random order."""
    for place in range(len(legs) - 1, 0, -1):
        other = below(plan, place + 1)
        legs[place], legs[other] = legs[other], legs[place]
