"""Names for boxes that have no container number. No request can hold one, since NUL is refused in text."""

from app.model.wording import shown
from app.model.work import Move


def private_name(task_id: str) -> str:
    """The name of the unnamed box that this task brings."""
    return "\0" + task_id


def is_private(name: str) -> bool:
    return name.startswith("\0")


def box_of(move: Move) -> str:
    return move.container or private_name(move.task.id)


def box_text(name: str) -> str:
    return f"the box of task {shown(name[1:])}" if is_private(name) else f"container {shown(name)}"
