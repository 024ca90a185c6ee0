"""A closed stack is never used."""

from collections.abc import Iterator

from app.check.plan import Plan
from app.check.violation import Violation


def violations(plan: Plan) -> Iterator[Violation]:
    closed = {(stack.bay, stack.row) for stack in plan.block.closed_stacks}
    for step in plan.steps if closed else ():
        bay, row = step.stack
        if not step.kept and ((bay, row) in closed or (bay, None) in closed):
            yield step.violation("closed_stack", f"The {step.kind} is in bay {bay}, row {row}, which is closed.")
