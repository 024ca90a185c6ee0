"""A re-plan begins with what was kept, and gives no new order before that is over."""

from collections.abc import Iterator

from app.check import tolerance, wording
from app.check.plan import Plan
from app.check.steps import slot_of
from app.check.violation import Violation
from app.model.base import CRANE_NAMES, CraneName
from app.model.history import CraneHistory
from app.model.schedule import Leg


def violations(plan: Plan) -> Iterator[Violation]:
    if plan.history is None:
        return
    for name in CRANE_NAMES:
        yield from _changed_legs(plan, name, plan.history[name])
        yield from _changed_path(plan, name, plan.history[name])
        free_s = max(plan.history.now_s, plan.outset(name).time_s)
        for pick, _ in plan.carries[name]:
            if not pick.kept and pick.operation.start_s < free_s - tolerance.TIME_S:
                starts = f"This new pick starts at {wording.seconds(pick.operation.start_s)}"
                yield pick.violation("history", f"{starts}, but the old orders run until {wording.seconds(free_s)}.")


def _changed_legs(plan: Plan, name: CraneName, past: CraneHistory) -> Iterator[Violation]:
    sequence = plan.schedule.cranes[name].sequence
    for index, kept in enumerate(past.kept):
        if index >= len(sequence) or _orders(sequence[index]) != _orders(kept):
            yield Violation(
                rule="history",
                detail=f"The leg that picks at {wording.seconds(kept.pick.start_s)} in the old plan must not change.",
                task_id=kept.task_id,
                crane=name,
                time_s=kept.pick.start_s,
                pointer=f"/cranes/{name}/sequence" + (f"/{index}" if index < len(sequence) else ""),
            )


def _changed_path(plan: Plan, name: CraneName, past: CraneHistory) -> Iterator[Violation]:
    path = plan.schedule.cranes[name].path
    for index, kept in enumerate(past.path):
        if index >= len(path) or (path[index].time_s, path[index].bay) != (kept.time_s, kept.bay):
            point = f"bay {wording.figure(kept.bay)} at {wording.seconds(kept.time_s)}"
            yield Violation(
                rule="history",
                detail=f"The path must begin with the old orders, whose point {index} is {point}.",
                crane=name,
                time_s=kept.time_s,
                pointer=f"/cranes/{name}/path" + (f"/{index}" if index < len(path) else ""),
            )
            return


def _orders(leg: Leg) -> tuple[object, ...]:
    """What the crane was told to do, without the figures reported about it."""
    operations = [(slot_of(operation), operation.start_s, operation.end_s) for operation in (leg.pick, leg.drop)]
    return leg.task_id, leg.leg, leg.container, operations
