"""What an algorithm cannot do is refused by name, never ignored."""

from collections.abc import Iterator

from app.model.faults import Fault
from app.model.request import Request

MOST_TASKS_FOR_EXACT = 250  # its model grows with the square of the tasks


def unsupported(request: Request) -> list[Fault]:
    """A fault for each feature of the request that its algorithm lacks."""
    algorithm = request.solver.algorithm
    return [
        Fault(
            pointer="/solver/algorithm",
            detail=f'The algorithm "{algorithm}" does not support {feature}.',
            accepted=f'"ga", or {instead}.',
        )
        for feature, instead in _missing_features(request)
    ]


def _missing_features(request: Request) -> Iterator[tuple[str, str]]:
    solver = request.solver
    if solver.algorithm != "ga":
        yield from ((feature, instead) for feature, instead, is_used in _only_for_ga(request) if is_used)
    if solver.algorithm == "exact" and solver.right_of_way == "sea":
        yield '`right_of_way` "sea"', '`right_of_way` "best"'
    if solver.algorithm == "exact" and any(request.latest_of(task) is not None for task in request.tasks):
        yield "`latest_s`", "due times alone"
    if solver.algorithm == "exact" and len(request.tasks) > MOST_TASKS_FOR_EXACT:
        yield f"more than {MOST_TASKS_FOR_EXACT} `tasks`", "fewer tasks"


def _only_for_ga(request: Request) -> Iterator[tuple[str, str, bool]]:
    """Each feature, what would do in its place, and whether the request uses it."""
    block, tasks, cranes = request.block, request.tasks, (request.cranes.sea, request.cranes.land)
    yield "`inventory`", "a request without an inventory", request.inventory is not None
    yield "`size_ft` 40 or 45", "20 ft boxes only", any(task.is_long for task in tasks)
    yield 'the origins "sea_crane" and "land_crane"', "no box on a crane", any(task.held_by for task in tasks)
    yield "`first_tasks`", "no first tasks", any(crane.first_tasks for crane in cranes)
    yield "`any_of`", "tasks that name their box", any(task.any_of for task in tasks)
    yield "`lanes`", "a block without lanes", bool(block.lanes_at("sea") or block.lanes_at("land"))
    yield "`closures`", "no closures", bool(block.closures)
    yield "`breaks`", "no breaks", any(crane.breaks for crane in cranes)
    yield "`segregation`", "no segregation", bool(block.segregation)
    yield "`max_stack_height_m`", "no limit on the height", block.max_stack_height_m is not None
    yield "`max_tiers`", "zones without it", any(zone.max_tiers for zone in block.zones)
    yield "`strict` zones", "zones that are not strict", any(zone.strict for zone in block.zones)
