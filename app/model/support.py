"""What an algorithm cannot do is refused by name, never ignored."""

from app.model.faults import Fault
from app.model.history import History
from app.model.request import Request


def unsupported(request: Request, history: History | None) -> list[Fault]:
    algorithm = request.solver.algorithm
    if algorithm == "ga" or request.inventory is None:
        return []
    detail = f'The algorithm "{algorithm}" does not support `inventory`.'
    return [Fault(pointer="/solver/algorithm", detail=detail, accepted='"ga", or a request without an inventory.')]
