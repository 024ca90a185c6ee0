"""The algorithms behind one interface: each offers plans to a `Search` until that is finished."""

from collections.abc import Callable

from app.model.base import Algorithm
from app.solver.baselines.aco import run_aco
from app.solver.baselines.classic_ga import run_classic_ga
from app.solver.exact.run import run_exact
from app.solver.ga.run import run_ga
from app.solver.legs.housekeeping import with_housekeeping
from app.solver.search import Result, Search
from app.solver.sequences.timing_pass import time_plan
from app.solver.solution import solution_of

ALGORITHMS: dict[Algorithm, Callable[[Search], None]] = {
    "ga": run_ga,
    "classic_ga": run_classic_ga,
    "aco": run_aco,
    "exact": run_exact,
}


def run(search: Search) -> Result:
    """The best plan found, however little time the search was given. Raises `NoPlan` if there is none."""
    if search.encoded.data.moves:
        ALGORITHMS[search.settings.algorithm](search)
    else:
        plan = search.encoded.new_plan()
        time_plan(search.encoded.problem, plan, True)
        search.offer(solution_of(plan))
    return with_housekeeping(search.encoded, search.result(), search.out_of_time)
