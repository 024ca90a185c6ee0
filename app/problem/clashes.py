"""Which drops of a plan count on a dangerous box having been lifted."""

from collections.abc import Iterable, Iterator
from functools import cache, partial
from typing import Generic, NamedTuple, TypeVar

from app.model.block import Slot
from app.model.container import Container
from app.model.request import Request
from app.validation.segregation import clash_distances
from app.validation.storage import Cell, are_within

Step = TypeVar("Step")


class PlacedOperation(NamedTuple, Generic[Step]):
    """A pick or a drop, and whatever stands for it with the caller."""

    step: Step
    is_drop: bool
    container: str | None
    task_id: str | None
    place: Cell


def segregation_order(request: Request, placed: Iterable[PlacedOperation[Step]]) -> Iterator[tuple[Step, Step]]:
    """Each drop in a chosen place, with the last earlier pick of a clashing box from each stack that is too near.

    The operations come in time order.
    """
    block = request.block
    if not block.segregation:
        return
    by_task = {task.id: box for task, box in zip(request.tasks, request.boxes_of(request.tasks), strict=True)}
    by_number: dict[str | None, Container] = {task.container: by_task[task.id] for task in request.tasks}
    by_number.update((box.container, box) for box in request.inventory or ())
    given = {task.id: (slot.bay, slot.row) for task in request.tasks if isinstance(slot := task.destination, Slot)}
    distances = cache(partial(clash_distances, block))
    picks: dict[tuple[tuple[str, ...], bool, Cell], Step] = {}
    for step, is_drop, container, task_id, place in placed:
        box = by_number.get(container) if container else by_task.get(task_id or "")
        if not (box and box.hazards and block.contains(place[0])):
            continue
        if not is_drop:
            picks[tuple(box.hazards), box.is_long, place] = step
        elif given.get(task_id or "") != place:
            for (hazards, is_long, other_place), pick in picks.items():
                if are_within(distances(tuple(box.hazards), hazards), place, box.is_long, other_place, is_long):
                    yield pick, step
