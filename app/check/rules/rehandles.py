"""A leg without a task is a rehandle, which needs an inventory and stays in the block."""

from collections.abc import Iterator

from app.check.plan import Plan
from app.check.violation import Violation


def violations(plan: Plan) -> Iterator[Violation]:
    for carry in plan.rehandles:
        if plan.stock is None:
            detail = "The leg has no task, and without an inventory there is no box to rehandle."
            yield carry.pick.violation("rehandle", detail, leg_field="task_id")
        for step in carry:
            if not plan.block.contains(step.operation.bay):
                detail = f"The {step.kind} of this rehandle is in bay {step.operation.bay}, outside the block."
                yield step.violation("rehandle", detail)
