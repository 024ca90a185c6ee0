"""What a request says of the boxes that its schedule moves."""

from app.model.container import Container
from app.model.request import Request


class MovedBoxes:
    """Finds a box by its number, which for `any_of` only the schedule has, or else by its task."""

    def __init__(self, request: Request) -> None:
        pairs = list(zip(request.tasks, request.boxes_of(request.tasks), strict=True))
        self._by_task: dict[str | None, Container] = {task.id: box for task, box in pairs}
        self._by_number: dict[str | None, Container] = {task.container: box for task, box in pairs if task.container}
        self._by_number.update((box.container, box) for box in request.inventory or ())

    def find(self, container: str | None, task_id: str | None = None) -> Container:
        """A box of which nothing is known has the defaults."""
        return self._by_number.get(container) or self._by_task.get(task_id) or Container()
