"""The `exact` algorithm: least lateness first, then least makespan."""

from dataclasses import replace

import numpy as np

from app.solver.arrays import Integers
from app.solver.bounds import bound_search
from app.solver.bounds.operations import Operations, operations_of
from app.solver.exact.lateness import Lateness
from app.solver.exact.model import Formulation
from app.solver.exact.session import Session
from app.solver.exact.tables import tables_of
from app.solver.ga.run import run_ga
from app.solver.list_order import plan_in_list_order
from app.solver.search import Search
from app.solver.solution import Solution, solution_of

SHARE_FOR_LATENESS = 0.7
SHARE_OF_LIMIT = 0.25
SECONDS_PER_MOVE = 0.03
MOST_GENERATIONS = 50


def run_exact(search: Search) -> None:
    """Begin with a plan and the bounds, then let CP-SAT improve and prove."""
    if search.settings.exact.warm_start:
        run_short_ga(search)
    else:
        offer_list_order(search)
    bound_search(search)
    # In a re-plan the timing pass may be stricter than the rules. Plans come from its model, proofs from theirs.
    operations = operations_of(search.encoded)
    strict, lawful = search.encoded.problem.opens[:, :: operations.rail.step], operations.rail.openings
    if np.array_equal(strict, lawful) or _optimise(search, operations, strict, covers_all_plans=False):
        _optimise(search, operations, lawful, covers_all_plans=True)


def _optimise(search: Search, operations: Operations, opens: Integers, *, covers_all_plans: bool) -> bool:
    """Whether the model was solved to the end."""
    if search.optimal or search.interrupted():
        return False
    tables, hinted = tables_of(search.encoded, operations, opens), search.settings.exact.warm_start
    lateness, unit_ms = Lateness(tables), tables.unit_ms
    horizon = tables.longest_plan() if lateness.of(_best(search)) else _best(search).rank.makespan // unit_ms
    formulation = Formulation(tables, search.target // unit_ms, horizon)
    if any(search.interrupted() for _ in formulation.build()):
        return False

    def raise_lateness_bound(bound: int) -> None:
        search.raise_lateness_bound(lateness.weighted_ms(bound), lateness.rounding_ms)

    least_lateness: int | None = 0
    if lateness.applies:
        total = lateness.expression(formulation.model, formulation.operations)
        if lateness.of(_best(search)):
            session = Session(search, formulation, raise_lateness_bound if covers_all_plans else None)
            least_lateness = session.minimise(total, hinted=hinted, share_of_time=SHARE_FOR_LATENESS)
            if search.interrupted():
                return False
            hinted = True
        formulation.model.add(total <= lateness.of(_best(search)))
    formulation.model.add(formulation.makespan <= _best(search).rank.makespan // unit_ms)

    def raise_bound(bound: int) -> None:
        search.raise_bound(bound * unit_ms, operations.rail.rounding(4 * len(formulation.moves)))

    # A plan that is later on its due times may end sooner, so with those the solver's bound is not one for all plans.
    session = Session(search, formulation, raise_bound if covers_all_plans and not lateness.applies else None)
    least_makespan = session.minimise(formulation.makespan, hinted=hinted)
    if least_lateness is None or least_makespan is None:
        return False
    reached = lateness.of(_best(search)), _best(search).rank.makespan
    if covers_all_plans and (lateness.true_to_priorities or not reached[0]):
        search.proven = reached == (least_lateness, least_makespan * unit_ms)
    return True


def _best(search: Search) -> Solution:
    if search.best is None:
        raise RuntimeError("The search has no plan yet.")
    return search.best


def offer_list_order(search: Search) -> None:
    """The first plan if there is no warm start."""
    plan = search.encoded.new_plan()
    plan_in_list_order(search.encoded.problem, plan)
    search.offer(solution_of(plan))


def run_short_ga(search: Search) -> None:
    """The warm start, which passes on its plans and bounds as it goes."""
    encoded, settings = search.encoded, search.settings
    shorter: dict[str, float]
    if settings.max_generations is None:
        seconds = min(SHARE_OF_LIMIT * settings.time_limit_s, SECONDS_PER_MOVE * len(encoded.data.moves))
        shorter = {"time_limit_s": seconds}
    else:
        shorter = {"max_generations": min(settings.max_generations, MOST_GENERATIONS)}
    request = encoded.data.request.model_copy(update={"solver": settings.model_copy(update=shorter)})

    def pass_on() -> bool:
        if short.best is not None:
            search.offer(short.best)
        search.raise_bound(short.target, short.target - short.bound)
        search.raise_lateness_bound(short.lateness_target, short.lateness_target - short.lateness_bound)
        search.generation = short.generation
        return search.interrupted()

    data = replace(encoded.data, request=request)
    short = Search(
        replace(encoded, data=data), threads=search.threads, should_stop=pass_on, quick_bounds=search.quick_bounds
    )
    run_ga(short)
    pass_on()
