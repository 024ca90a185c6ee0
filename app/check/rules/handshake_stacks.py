"""Without an inventory, handovers go on stacks that no task names: bottom up, last in first out."""

from collections import defaultdict
from collections.abc import Iterator

from app.check import wording
from app.check.plan import Plan
from app.check.steps import Stack, Step
from app.check.violation import Violation
from app.model.block import Slot


def violations(plan: Plan) -> Iterator[Violation]:
    if plan.stock:
        return
    relayed = (journey.carries for journey in plan.journeys.values() if len(journey.carries) == 2)
    handover_steps = {step for giving, taking in relayed for step in (giving.drop, taking.pick)}
    handover_steps.update(carry.drop for carry in plan.half_done.values())
    named_by = {
        (place.bay, place.row): task.id
        for task in plan.request.tasks
        for place in (task.origin, task.destination)
        if isinstance(place, Slot)
    }
    piles: defaultdict[Stack, list[str | None]] = defaultdict(list)
    spoilt = set()  # after a stack's first fault its contents are unknown
    for step in plan.steps_in_block:
        stack = step.stack
        if stack in spoilt:
            continue
        if step in handover_steps:
            fault = _handover_fault(step, piles[stack], named_by.get(stack))
        elif pile := piles.get(stack):
            fault = f"the box of task {pile[-1]} waits on this stack"
        else:
            continue
        if fault:
            spoilt.add(stack)
            yield step.violation("stack_order", f"The {step.kind} at {wording.slot(step.operation)} fails: {fault}.")


def _handover_fault(step: Step, pile: list[str | None], named_by: str | None) -> str | None:
    """Carries the step out on `pile`, or says why it cannot be."""
    task_id, tier = step.leg.task_id, step.operation.tier
    if step.kind == "drop":
        if named_by is not None and not step.kept:
            return f"task {named_by} names this stack, so it takes no handovers"
        if tier != len(pile) + 1:
            return f"the stack is {len(pile)} high"
        pile.append(task_id)
    elif not pile:
        return "the stack is empty"
    elif (len(pile), pile[-1]) != (tier, task_id):
        return f"the box of task {pile[-1]} is on top, at tier {len(pile)}"
    else:
        pile.pop()
    return None
