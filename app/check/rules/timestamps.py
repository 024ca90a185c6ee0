"""An operation's timestamps tell the same times as its seconds."""

from collections.abc import Iterator
from datetime import datetime

from app.check import tolerance, wording
from app.check.plan import Plan
from app.check.steps import Step
from app.check.violation import Violation


def violations(plan: Plan) -> Iterator[Violation]:
    for step in plan.steps:
        operation = step.operation
        if operation.start_at:
            yield from _timestamp(plan, step, "start_at", operation.start_at, operation.start_s)
        if operation.end_at:
            yield from _timestamp(plan, step, "end_at", operation.end_at, operation.end_s)


def _timestamp(plan: Plan, step: Step, field: str, moment: datetime, time_s: float) -> Iterator[Violation]:
    if plan.request.start_time is None:
        detail = f"{field} is given, but the request has no start_time."
    elif abs((told_s := moment.timestamp() - plan.request.start_time.timestamp()) - time_s) > tolerance.TIME_S:
        detail = f"{field} is {wording.seconds(told_s)} after start_time, but should be {wording.seconds(time_s)}."
    else:
        return
    yield step.violation("figure", detail, leg_field=f"{step.kind}/{field}")
