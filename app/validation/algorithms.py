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
    if solver.algorithm != "ga" and request.inventory is not None:
        yield "`inventory`", "a request without an inventory"
    if solver.algorithm != "ga" and any(task.is_long for task in request.tasks):
        yield "`size_ft` 40 or 45", "20 ft boxes only"
    if solver.algorithm != "ga" and any(task.held_by for task in request.tasks):
        yield 'the origins "sea_crane" and "land_crane"', "no box on a crane"
    if solver.algorithm != "ga" and (request.cranes.sea.first_tasks or request.cranes.land.first_tasks):
        yield "`first_tasks`", "no first tasks"
    if solver.algorithm == "exact" and solver.right_of_way == "sea":
        yield '`right_of_way` "sea"', '`right_of_way` "best"'
    if solver.algorithm == "exact" and len(request.tasks) > MOST_TASKS_FOR_EXACT:
        yield f"more than {MOST_TASKS_FOR_EXACT} `tasks`", "fewer tasks"
