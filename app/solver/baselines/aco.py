"""An ant colony system after Dorigo and Gambardella, without local search."""

from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.model.baseline_settings import AcoSettings
from app.solver.arrays import (
    ENDS,
    FIRST_OP,
    HANDOVER_DROP,
    HANDOVER_PICK,
    LAND,
    NEVER,
    NONE,
    RELAY,
    SEA,
    Integers,
    Plan,
    ProblemArrays,
    Records,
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
from app.solver.random_numbers import chance, uniform
from app.solver.search import Search
from app.solver.sequences.arrange import assign_ways, can_begin, try_place
from app.solver.sequences.dispatching import balanced_ways
from app.solver.sequences.edits import clear_sequences
from app.solver.sequences.timing_pass import NO_CUT, allowed_from, clear_at, duration, reset_piles, trip
from app.solver.solution import Solution, keep_if_better, solution_of

Floats = NDArray[np.float64]

# A move's routes are SEA, LAND, RELAY at the seaward end of the handshake area, and RELAY + 1 at its landward end.
ROUTES = 4
INITIAL_PHEROMONE = 1.0
BATCH_APPRAISALS = 100_000  # a few milliseconds
MOST_STEPS = 4_194_301  # a prime; room for every pair of legs of 1,000 tasks, in 16 MB
# Set by measurement, like the defaults of `AcoSettings`.
CEILING_PER_MOVE = 2 * INITIAL_PHEROMONE
PATIENCE = 0.01  # of the time that a pick and a typical trip take
UNBALANCED_MERIT = 0.8


class Colony(NamedTuple):
    """The parameters, the pheromone, and the ants' room to work in."""

    ants: int
    exploration: float  # the chance that a choice is drawn at random
    heuristic_weight: int
    evaporation: float
    local_evaporation: float
    ceiling: float  # of the pheromone
    candidates: int
    patience: float  # the wasted time that halves a leg's merit

    route_merits: Floats  # [move, route], raised to the heuristic weight; 0 if barred
    route_pheromone: Floats  # [move, route]
    step_pheromone: NDArray[np.float32]  # see `step_between`
    best_routes: Integers  # by move
    best_order: Integers  # the picks of all possible legs, as the best plan has them

    # The ant under way:
    routes: Integers
    ways: Integers
    stacks: Integers
    open_legs: Integers  # [crane, place]
    appeals: Floats  # of the options of one choice
    counters: Records


@inlined
def step_between(colony: Colony, previous: int, pick: int) -> int:
    """Where the pheromone lies for doing `pick` after the drop `previous`. In a long list, steps share places."""
    row = previous if previous < FIRST_OP else previous >> 1  # drops are odd, picks even
    return (row * (len(colony.best_order) + 2) + (pick >> 1)) % len(colony.step_pheromone)


@routine
def choose(plan: Plan, colony: Colony, options: int) -> int:
    """The most appealing of the first `options`, or now and then one drawn in proportion to its appeal."""
    appeals, favourite, total = colony.appeals, 0, 0.0
    for option in range(options):
        total += appeals[option]
        if appeals[option] > appeals[favourite]:
            favourite = option
    if chance(plan, colony.exploration):
        ticket = uniform(plan) * total
        for option in range(options):
            ticket -= appeals[option]
            if ticket < 0:
                return option
    return favourite


def run_aco(search: Search) -> None:
    """The `aco` algorithm."""
    opening = open_search(search)
    problem, plan = search.encoded.problem, search.encoded.new_plan(search.settings.seed)
    best = solution_of(opening) if problem.has_previous else no_solution(opening)
    colony = _new_colony(search, opening)
    legs = len(colony.best_order)
    ants = max(1, BATCH_APPRAISALS // (legs * min(legs, colony.candidates + 5)))
    run_batches(search, partial(forage, problem, plan, best, colony, ants), best, colony.counters)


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
        counters=new_counters(search, most_stalled=settings.stall_generations),
    )


def _route_merits(encoded: Encoded, weight: int) -> Floats:
    """The routes that give the cranes equal work have more merit than the others."""
    moves = encoded.problem.moves
    relayable = moves["first_stack"] < moves["end_stack"]
    allowed = np.stack([moves["cranes"] >> SEA & 1 > 0, moves["cranes"] >> LAND & 1 > 0, relayable, relayable], axis=1)
    balanced = np.eye(ROUTES, dtype=bool)[_route_numbers(encoded.problem, *balanced_ways(encoded))]
    return np.asarray(allowed * np.where(balanced, 1.0, UNBALANCED_MERIT) ** weight)


def _routes_of(problem: ProblemArrays, solution: Solution) -> Integers:
    firsts, handovers = solution.genes[FIRST_OP::4], solution.genes[FIRST_OP + HANDOVER_DROP :: 4]
    return _route_numbers(problem, np.where(handovers["crane"] == NONE, firsts["crane"], RELAY), handovers["stack"])


def _route_numbers(problem: ProblemArrays, ways: Integers, stacks: Integers) -> Integers:
    landward = 2 * stacks >= problem.moves["first_stack"] + problem.moves["end_stack"]
    return np.asarray(ways + ((ways == RELAY) & landward), np.int64)


def _first_order(problem: ProblemArrays, opening: Solution) -> Integers:
    """Most urgent first, as ants look at the front of the list only. A re-plan keeps the old plan's order."""
    picks, rules = np.arange(FIRST_OP, len(opening.genes), 2), problem.rules[FIRST_OP:]
    keys = [start_times(opening)[picks]]
    if not problem.has_previous:
        keys += [
            rules["release"].reshape(-1, 4).max(axis=1).repeat(2),
            rules["due"].reshape(-1, 4).min(axis=1).repeat(2),
        ]
    return np.asarray(picks[np.lexsort(keys)], np.int64)


@kernel
def forage(problem: ProblemArrays, plan: Plan, best: Solution, colony: Colony, ants: int) -> bool:
    """Send out this many more ants; False when the last generation is complete."""
    counters = colony.counters[0]
    for _ in range(ants):
        if walk(problem, plan, colony):
            _shift_pheromone(colony, plan.genes, colony.routes, INITIAL_PHEROMONE, colony.local_evaporation)
            if time_sequences(problem, plan) and keep_if_better(plan, best):
                _remember(plan, colony)
        counters.member += 1
        if counters.member == colony.ants:
            if best.score[0].lateness < np.inf:
                _shift_pheromone(colony, best.genes, colony.best_routes, colony.ceiling, colony.evaporation)
            if not close_generation(colony.counters, best):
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


@routine
def walk(problem: ProblemArrays, plan: Plan, colony: Colony) -> bool:
    """Only legs that can be done now are taken, so the sequences cannot deadlock."""
    _choose_routes(problem, plan, colony)
    clear_sequences(plan)
    reset_piles(problem, plan)
    plan.state[0].stamp += 1
    sea_open = colony.open_legs[SEA, : _list_legs(plan, colony, SEA)]
    land_open = colony.open_legs[LAND, : _list_legs(plan, colony, LAND)]
    for placed in range(len(sea_open) + len(land_open)):
        sooner = SEA if plan.times[_last(plan, SEA)].end <= plan.times[_last(plan, LAND)].end else LAND
        attempt = 0
        while True:
            crane, window = sooner ^ (attempt & 1), colony.candidates << (attempt >> 1)
            if _take_leg(problem, plan, colony, (sea_open if crane == SEA else land_open)[:window], 2 * placed):
                break
            if crane != sooner and window >= len(colony.best_order):
                return False
            attempt += 1
        sea_open, land_open = (sea_open[1:], land_open) if crane == SEA else (sea_open, land_open[1:])
    return True


@inlined
def _choose_routes(problem: ProblemArrays, plan: Plan, colony: Colony) -> None:
    for move in range(len(problem.moves)):
        for route in range(ROUTES):
            colony.appeals[route] = colony.route_pheromone[move, route] * colony.route_merits[move, route]
        route, options = choose(plan, colony, ROUTES), problem.moves[move]
        colony.routes[move], colony.ways[move] = route, min(route, RELAY)
        colony.stacks[move] = options.end_stack - 1 if route > RELAY else options.first_stack
    assign_ways(problem, plan, colony.ways, colony.stacks)


@inlined
def _list_legs(plan: Plan, colony: Colony, crane: int) -> int:
    """Fill the crane's `open_legs`, and count them."""
    count = 0
    for pick in colony.best_order:
        if plan.genes[pick].crane == crane:
            plan.genes[pick].key = NEVER // 2  # all are wanted equally soon, so none is buried while a stack is free
            colony.open_legs[crane, count] = pick
            count += 1
    return count


@inlined
def _last(plan: Plan, crane: int) -> int:
    return int(plan.genes[ENDS + crane].previous)


@routine
def _take_leg(problem: ProblemArrays, plan: Plan, colony: Colony, legs: Integers, key: int) -> bool:
    """Append one of these legs to its crane's sequence and move it to the front of `legs`."""
    possible = 0
    for place in range(len(legs)):
        colony.appeals[place] = _appeal(problem, plan, colony, legs[place])
        possible += colony.appeals[place] > 0
    for _ in range(possible):
        chosen = choose(plan, colony, len(legs))
        pick = legs[chosen]
        last = _last(plan, plan.genes[pick].crane)
        if try_place(problem, plan, pick, key):
            _note_times(problem, plan, last, pick)
            bring_to_front(legs, chosen)
            return True
        colony.appeals[chosen] = 0  # no room to hand over just now
    return False


@inlined
def _appeal(problem: ProblemArrays, plan: Plan, colony: Colony, pick: int) -> float:
    """Pheromone times merit, which falls with the time that the crane would spend empty or waiting."""
    if not can_begin(problem, plan, pick):
        return 0.0
    last, drop = _last(plan, plan.genes[pick].crane), plan.genes[pick].next
    _, drop_start = _starts(problem, plan, last, pick)
    wasted = drop_start - plan.times[last].end - duration(problem, plan, pick) - trip(problem, plan, pick, drop)
    merit, appeal = colony.patience / (colony.patience + wasted), 1.0
    for _ in range(colony.heuristic_weight):
        appeal *= merit
    return float(appeal * colony.step_pheromone[step_between(colony, last, pick)])


@inlined
def _starts(problem: ProblemArrays, plan: Plan, last: int, pick: int) -> tuple[int, int]:
    """Of the pick and its drop, if the leg yields to all that the other crane has taken."""
    crane, drop = plan.genes[pick].crane, plan.genes[pick].next
    rival = _last(plan, 1 - crane)
    start = max(plan.times[last].end + trip(problem, plan, last, pick), allowed_from(problem, plan, pick, NO_CUT))
    start = clear_at(problem, plan, crane, plan.genes[pick].position, start, rival)
    arrival = start + duration(problem, plan, pick) + trip(problem, plan, pick, drop)
    arrival = max(arrival, allowed_from(problem, plan, drop, NO_CUT))
    return start, clear_at(problem, plan, crane, plan.genes[drop].position, arrival, rival)


@inlined
def _note_times(problem: ProblemArrays, plan: Plan, last: int, pick: int) -> None:
    pick_start, drop_start = _starts(problem, plan, last, pick)
    drop = plan.genes[pick].next
    plan.times[pick].start, plan.times[pick].end = pick_start, pick_start + duration(problem, plan, pick)
    plan.times[drop].start, plan.times[drop].end = drop_start, drop_start + duration(problem, plan, drop)
    plan.times[pick].stamp = plan.state[0].stamp
