"""What `classic_ga` and `aco` share: a first plan, and the loop around their compiled batches."""

from collections.abc import Callable

import numpy as np

from app.solver.arrays import FIRST_OP, NEVER, NONE, Integers, Plan, ProblemArrays, Records, record
from app.solver.bounds import bound_search
from app.solver.jit import inlined
from app.solver.list_order import plan_in_list_order
from app.solver.search import Search
from app.solver.sequences.breeding import Sequences
from app.solver.sequences.timing_pass import time_plan
from app.solver.solution import Solution, solution_of

COUNTERS = record(
    generation=np.int64,  # completed
    member=np.int64,  # the individual or ant to be made next
    last_gain=np.int64,  # the generation that brought it
    most_generations=np.int64,
    most_stalled=np.int64,
    lateness=np.float64,  # the best at the last gain
    makespan=np.int64,
)


def open_search(search: Search) -> Solution:
    """Offer a plan that needs no search, so that there is always one: list order or, in a re-plan, the old plan."""
    encoded = search.encoded
    if encoded.problem.has_previous:
        opening = next(Sequences(encoded).initial(np.random.default_rng(search.settings.seed))).best
    else:
        plan = encoded.new_plan()
        plan_in_list_order(encoded.problem, plan)
        opening = solution_of(plan)
    search.offer(opening)
    bound_search(search)
    return opening


def no_solution(like: Solution) -> Solution:
    """Room for a solution, which any plan beats."""
    solution = solution_of(like)
    solution.score["lateness"] = np.inf
    return solution


def start_times(solution: Solution) -> Integers:
    """By operation. The handover that a direct move does not have counts as starting with the move."""
    starts = solution.times["start"]
    unused = np.flatnonzero(solution.genes["crane"] == NONE)
    filled = starts.copy()
    filled[unused] = starts[unused - (unused - FIRST_OP) % 4]
    return filled


def new_counters(search: Search, *, most_stalled: int, most_generations: int = NEVER) -> Records:
    """For a run that has not begun."""
    counters, limit = np.zeros(1, COUNTERS), search.settings.max_generations
    counters["most_generations"] = most_generations if limit is None else min(limit, most_generations)
    counters["most_stalled"], counters["lateness"] = most_stalled, np.inf
    return counters


def run_batches(search: Search, batch: Callable[[], bool], best: Solution, counters: Records) -> None:
    """`batch` works for a few milliseconds, improves `best`, and returns whether there is more to do."""
    going = True
    while going and not search.finished():
        going = batch()
        search.generation = max(0, int(counters["generation"][0]))
        search.offer(best)


@inlined
def time_sequences(problem: ProblemArrays, plan: Plan) -> bool:
    """A conflict goes to the crane that can start sooner, unless the sea crane has right of way."""
    dispatch = not problem.sea_first
    # Going first can bury a box in a crowded handshake area, which the order that the legs were taken in does not.
    return time_plan(problem, plan, dispatch) or (dispatch and time_plan(problem, plan, not dispatch))


@inlined
def close_generation(counters: Records, best: Solution) -> bool:
    """Count it, and say whether another is due."""
    count, score = counters[0], best.score[0]
    count.generation += 1
    count.member = 0
    if (score.lateness, score.makespan) < (count.lateness, count.makespan):
        count.lateness, count.makespan, count.last_gain = score.lateness, score.makespan, count.generation
    return bool(count.generation < count.most_generations and count.generation - count.last_gain < count.most_stalled)


@inlined
def bring_to_front(legs: Integers, place: int) -> None:
    """Move one leg to the start, and keep the order of the others."""
    leg = legs[place]
    for later in range(place, 0, -1):
        legs[later] = legs[later - 1]
    legs[0] = leg
