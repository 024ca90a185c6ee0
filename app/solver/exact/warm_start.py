"""The plan with which `exact` begins."""

from dataclasses import replace

from app.solver.core.solution import solution_of
from app.solver.ga.run import run_ga
from app.solver.list_order import plan_in_list_order
from app.solver.search import Search

SHARE_OF_LIMIT = 0.25
SECONDS_PER_MOVE = 0.03
MOST_GENERATIONS = 50


def offer_list_order(search: Search) -> None:
    plan = search.encoded.new_plan()
    plan_in_list_order(search.encoded.problem, plan)
    search.offer(solution_of(plan))


def run_short_ga(search: Search) -> None:
    encoded, settings = search.encoded, search.settings
    shorter: dict[str, float]
    if settings.max_generations is None:
        seconds = min(SHARE_OF_LIMIT * settings.time_limit_s, SECONDS_PER_MOVE * len(encoded.work.moves))
        shorter = {"time_limit_s": seconds}
    else:
        shorter = {"max_generations": min(settings.max_generations, MOST_GENERATIONS)}
    request = encoded.work.request.model_copy(update={"solver": settings.model_copy(update=shorter)})

    def pass_on() -> bool:
        if short.best is not None:
            search.offer(short.best)
        search.raise_bound(short.target, short.target - short.bound)
        search.generation = short.generation
        return search.interrupted()

    work = replace(encoded.work, request=request)
    short = Search(replace(encoded, work=work), threads=search.threads, should_stop=pass_on)
    run_ga(short)
    pass_on()
