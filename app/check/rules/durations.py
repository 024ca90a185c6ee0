"""A crane has time to travel to each operation, so it carries one box at a time, and to carry it out."""

from collections.abc import Iterator

from app.check import tolerance, wording
from app.check.plan import Plan
from app.check.violation import Violation


def violations(plan: Plan) -> Iterator[Violation]:
    for step in plan.steps:
        operation = step.operation
        if step.wait_s < -tolerance.TIME_S:
            yield step.violation(
                "travel",
                f"The {step.kind} starts at {wording.seconds(operation.start_s)}, but the crane is free at "
                f"{wording.seconds(step.free_s)} and needs {wording.seconds(step.travel_s)} to get there.",
            )
        lasts_s, takes_s = operation.end_s - operation.start_s, plan.kinematics.handling_s(operation.tier)
        if abs(lasts_s - takes_s) > tolerance.TIME_S:
            detail = f"The {step.kind} lasts {wording.seconds(lasts_s)}, but takes {wording.seconds(takes_s)}."
            yield step.violation("handling", detail)
