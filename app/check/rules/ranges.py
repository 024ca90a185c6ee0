"""A crane works only within its range, and within the block's rows and tiers."""

from collections.abc import Iterator

from app.check.plan import Plan
from app.check.violation import Violation
from app.model.base import CRANE_NAMES


def violations(plan: Plan) -> Iterator[Violation]:
    ranges = {name: plan.request.range_of(name) for name in CRANE_NAMES}
    rows, tiers = plan.block.rows, plan.block.tiers
    for step in plan.steps:
        (first, last), at = ranges[step.crane], step.operation
        if not first <= at.bay <= last and not step.kept:
            detail = f"The {step.kind} is in bay {at.bay}; in {plan.request.mode} mode the {step.crane} crane works"
            yield step.violation("range", f"{detail} from bay {first} to bay {last}.")
        if not 1 <= at.row <= rows:
            yield step.violation("range", f"The {step.kind} is in row {at.row}; the block has rows 1 to {rows}.")
        if not 1 <= at.tier <= tiers:
            yield step.violation(
                "stack_height", f"The {step.kind} is at tier {at.tier}; stacks have tiers 1 to {tiers}."
            )
