"""A leg names its task's container."""

from collections.abc import Iterator

from app.check import wording
from app.check.plan import Plan
from app.check.violation import Violation


def violations(plan: Plan) -> Iterator[Violation]:
    stock = plan.stock
    for task_id, carries in plan.carries_by_task.items():
        if task_id not in plan.tasks:
            continue
        container = stock.box_of[task_id].container if stock else plan.tasks[task_id].container
        if container is None and stock is None:
            continue  # the request does not say which box it is
        for pick, _ in carries:
            if pick.leg.container != container:
                detail = (
                    f"The leg names {wording.box(pick.leg.container)}, but the task moves {wording.box(container)}."
                )
                yield pick.violation("container", detail, leg_field="container")
