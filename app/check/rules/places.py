"""A task's box is picked at its origin and dropped at its destination."""

from collections.abc import Iterator

from app.check import wording
from app.check.plan import Plan
from app.check.steps import slot_of
from app.check.violation import Violation
from app.model.block import Slot
from app.model.schedule import Operation


def violations(plan: Plan) -> Iterator[Violation]:
    stocked = plan.request.inventory is not None
    for journey in plan.journeys.values():
        task = journey.task
        # A stored box may have been rehandled since; the inventory rule sees to it that the right one is picked.
        origin = "yard" if task.origin is None or (stocked and not plan.is_vehicle(task.origin)) else task.origin
        for step, place in (journey.pick, origin), (journey.drop, task.destination):
            if not _is_at(plan, step.operation, place):
                detail = f"The {step.kind} is at {wording.slot(step.operation)}, but should be {_wanted(plan, place)}."
                yield step.violation("place", detail)


def _is_at(plan: Plan, operation: Operation, place: str | Slot) -> bool:
    if isinstance(place, Slot):
        return slot_of(operation) == (place.bay, place.row, place.tier or 1)
    if place == "yard":
        return plan.block.contains(operation.bay)
    return operation.bay == plan.bay_of(place) and operation.tier == 1


def _wanted(plan: Plan, place: str | Slot) -> str:
    if isinstance(place, Slot):
        return f"at {wording.slot(place)}"
    return "in the block" if place == "yard" else f"at the {place} transfer point (bay {plan.bay_of(place)}, tier 1)"
