"""With an inventory: the right box is picked, from the top; drops land on top; a box's tasks keep list order."""

from collections.abc import Iterator

from app.check import tolerance, wording
from app.check.plan import Plan
from app.check.steps import Step
from app.check.stock import Identity
from app.check.violation import Violation


def violations(plan: Plan) -> Iterator[Violation]:
    if plan.stock is None:
        return
    if plan.stock.fault:
        yield plan.stock.fault
    last_task: dict[Identity, str] = {}
    for task_id, box in plan.stock.box_of.items():
        if box in last_task and task_id in plan.journeys and not plan.journeys[task_id].pick.kept:
            yield from _in_list_order(plan, box, last_task[box], plan.journeys[task_id].pick)
        last_task[box] = task_id


def _in_list_order(plan: Plan, box: Identity, earlier_id: str, pick: Step) -> Iterator[Violation]:
    earlier = f"Task {earlier_id} also moves {box} and comes first in the list"
    if earlier_id in plan.unscheduled:
        yield pick.violation("inventory", f"{earlier}, but is unscheduled.")
    elif earlier_id in plan.journeys:
        end_s, start_s = plan.journeys[earlier_id].drop.operation.end_s, pick.operation.start_s
        if start_s < end_s - tolerance.TIME_S:
            detail = f"{earlier}, but ends at {wording.seconds(end_s)}, after this pick at {wording.seconds(start_s)}."
            yield pick.violation("inventory", detail)
