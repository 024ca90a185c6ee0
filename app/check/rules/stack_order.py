"""Without an inventory, a stack's picks run top down and then its drops bottom up."""

from collections import defaultdict
from collections.abc import Iterator

from app.check import wording
from app.check.plan import Plan
from app.check.steps import Stack, Step
from app.check.turns import Turn, first_omitted_turns, turn_at
from app.check.violation import Violation


def violations(plan: Plan) -> Iterator[Violation]:
    if plan.stock:
        return
    ends = {step for journey in plan.journeys.values() for step in (journey.pick, journey.drop)}
    ends.update(carry.pick for carry in plan.half_done.values())
    first_omitted = first_omitted_turns(plan)
    done: defaultdict[Stack, list[Step]] = defaultdict(list)
    for step in plan.steps_in_block:
        if step not in ends:
            continue
        earlier, turn = done[step.stack], _turn_of(step)
        if earlier and turn < _turn_of(earlier[-1]):
            other = earlier[-1]
            yield _out_of_turn(
                step, f"after the {other.kind} at tier {other.operation.tier} (task {other.leg.task_id})"
            )
        omitted = first_omitted.get(step.stack)
        if omitted and omitted[0] < turn and not step.kept:
            yield _out_of_turn(step, f"without unscheduled task {omitted[1]}, which has to come first")
        earlier.append(step)


def _turn_of(step: Step) -> Turn:
    return turn_at(step.kind, step.operation.tier)


def _out_of_turn(step: Step, how: str) -> Violation:
    detail = f"The {step.kind} at {wording.slot(step.operation)} is made {how}."
    return step.violation("stack_order", f"{detail} A stack's picks run top down, then its drops bottom up.")
