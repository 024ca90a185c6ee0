"""The schedule is for the mode that was asked for."""

from collections.abc import Iterator

from app.check.plan import Plan
from app.check.violation import Violation


def violations(plan: Plan) -> Iterator[Violation]:
    if plan.schedule.mode != plan.request.mode:
        detail = f"The schedule is for {plan.schedule.mode} mode, but the request is for {plan.request.mode} mode."
        yield Violation(rule="mode", detail=detail, pointer="/mode")
