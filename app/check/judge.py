"""Runs every rule over a schedule."""

from app.check.magnitudes import absurd_numbers
from app.check.plan import Plan
from app.check.rules import RULES
from app.check.violation import Violation
from app.model.history import History
from app.model.request import Request
from app.model.schedule import Schedule


def check(request: Request, schedule: Schedule, history: History | None = None) -> list[Violation]:
    """Every violation in `schedule`; none means that the cranes can run it.

    For a re-plan, `request` holds all tasks, the finished ones too, and `history` what must be carried over.
    Preferences are not judged: who had right of way, and whether a crane moved farther than it had to.
    """
    if absurd := list(absurd_numbers(schedule)):
        return absurd
    plan = Plan(request, schedule, history)
    return [violation for rule in RULES for violation in rule(plan)]
