"""Every task is done exactly once or listed as unscheduled, and nothing else is."""

from collections.abc import Iterator

from app.check.plan import Plan
from app.check.steps import Step
from app.check.violation import Violation


def violations(plan: Plan) -> Iterator[Violation]:
    for task_id, carries in plan.carries_by_task.items():
        if task_id not in plan.tasks:
            yield carries[0].pick.violation("coverage", "The request has no such task.", leg_field="task_id")
    for task_id in plan.tasks:
        if task_id not in plan.journeys:
            yield from _not_done(plan, task_id)
    seen = set()
    for index, entry in enumerate(plan.schedule.unscheduled):
        if entry.task_id in seen or entry.task_id not in plan.tasks:
            detail = "It is listed as unscheduled twice." if entry.task_id in seen else "The request has no such task."
            yield Violation(rule="coverage", detail=detail, task_id=entry.task_id, pointer=f"/unscheduled/{index}")
        seen.add(entry.task_id)


def _not_done(plan: Plan, task_id: str) -> Iterator[Violation]:
    carries, listed = plan.carries_by_task.get(task_id), task_id in plan.unscheduled
    if not carries:
        if not listed:
            yield Violation(rule="coverage", detail="No crane does this task.", task_id=task_id, pointer="/cranes")
    elif not listed:
        detail = f"Its legs are numbered {plan.leg_numbers(task_id)}; a task has leg 1, or legs 1 and 2."
        yield carries[-1].pick.violation("coverage", detail, leg_field="leg")
    elif task_id not in plan.half_done or _is_delivered(plan, plan.half_done[task_id].drop):
        yield carries[-1].pick.violation("coverage", "It is listed as unscheduled, yet a crane works on it.")


def _is_delivered(plan: Plan, drop: Step) -> bool:
    """Whether a first leg ends anywhere but where a handover could be."""
    first, last = plan.block.handshake
    destination = plan.tasks[drop.leg.task_id or ""].destination
    return not first <= drop.operation.bay <= last or drop.operation.bay == plan.bay_of(destination)
