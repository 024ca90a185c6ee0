"""Runs every rule over a schedule."""

from app.check.violation import Violation
from app.model.history import History
from app.model.request import Request
from app.model.schedule import Schedule


def check(request: Request, schedule: Schedule, history: History | None = None) -> list[Violation]:
    """Every violation in `schedule`; none means that the cranes can run it."""
    raise NotImplementedError("the rules are not written yet")
