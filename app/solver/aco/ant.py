"""One ant's plan: a route for each move, then leg after leg for the crane that is free sooner."""

from app.solver.aco.colony import ROUTES, Colony, choose, step_between
from app.solver.baselines import bring_to_front
from app.solver.core.arrange import assign_ways, can_begin, try_place
from app.solver.core.arrays import ENDS, LAND, NEVER, RELAY, SEA, Integers, Plan, Problem
from app.solver.core.edits import clear_sequences
from app.solver.core.jit import inlined, routine
from app.solver.core.piles import reset_piles
from app.solver.core.starts import allowed_from, clear_at, duration, trip
from app.solver.core.timing import NO_CUT


@routine
def walk(problem: Problem, plan: Plan, colony: Colony) -> bool:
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
def _choose_routes(problem: Problem, plan: Plan, colony: Colony) -> None:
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
def _take_leg(problem: Problem, plan: Plan, colony: Colony, legs: Integers, key: int) -> bool:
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
def _appeal(problem: Problem, plan: Plan, colony: Colony, pick: int) -> float:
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
def _starts(problem: Problem, plan: Plan, last: int, pick: int) -> tuple[int, int]:
    """Of the pick and its drop, if the leg yields to all that the other crane has taken."""
    crane, drop = plan.genes[pick].crane, plan.genes[pick].next
    rival = _last(plan, 1 - crane)
    start = max(plan.times[last].end + trip(problem, plan, last, pick), allowed_from(problem, plan, pick, NO_CUT))
    start = clear_at(problem, plan, crane, plan.genes[pick].bay, start, rival)
    arrival = start + duration(problem, plan, pick) + trip(problem, plan, pick, drop)
    arrival = max(arrival, allowed_from(problem, plan, drop, NO_CUT))
    return start, clear_at(problem, plan, crane, plan.genes[drop].bay, arrival, rival)


@inlined
def _note_times(problem: Problem, plan: Plan, last: int, pick: int) -> None:
    pick_start, drop_start = _starts(problem, plan, last, pick)
    drop = plan.genes[pick].next
    plan.times[pick].start, plan.times[pick].end = pick_start, pick_start + duration(problem, plan, pick)
    plan.times[drop].start, plan.times[drop].end = drop_start, drop_start + duration(problem, plan, drop)
    plan.times[pick].stamp = plan.state[0].stamp
