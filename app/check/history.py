"""What a re-plan owes to the plan before it."""

from collections.abc import Iterator

from app.check import tolerance
from app.check.plan import Plan
from app.check.violation import Violation, number_text, seconds_text
from app.check.yard import key_of, slot_of
from app.model.base import CRANE_NAMES, CraneName
from app.model.history import CraneHistory
from app.model.schedule import Leg


def kept_orders(plan: Plan) -> Iterator[Violation]:
    """A re-plan begins with what was kept, and gives no new order before that is over."""
    if plan.history is None:
        return
    for name in CRANE_NAMES:
        yield from _changed_legs(plan, name, plan.history[name])
        yield from _changed_path(plan, name, plan.history[name])
        free_s = max(plan.history.now_s, plan.outset(name).time_s)
        for step in (leg.first for leg in plan.legs[name]):
            if not step.kept and step.operation.start_s < free_s - tolerance.TIME_S:
                starts = f"This new {step.kind} starts at {seconds_text(step.operation.start_s)}"
                yield step.violation("history", f"{starts}, but the old orders run until {seconds_text(free_s)}.")


def kept_moments(plan: Plan) -> Iterator[Violation]:
    """A vehicle that has been at its rack before the re-plan keeps that moment."""
    if plan.history is None:
        return
    for task_id, moment_s in plan.history.rack_services_s.items():
        has_changed = abs(plan.moments.get(task_id, moment_s) - moment_s) > tolerance.TIME_S
        if has_changed and moment_s < plan.history.now_s and task_id in plan.services:
            detail = f"The vehicle was at the rack at {seconds_text(moment_s)}, which must not change."
            yield plan.services[task_id].step.violation("history", detail)


def _changed_legs(plan: Plan, name: CraneName, past: CraneHistory) -> Iterator[Violation]:
    sequence = plan.schedule.cranes[name].sequence
    for index, kept in enumerate(past.kept):
        if index >= len(sequence) or _orders(sequence[index]) != _orders(kept):
            yield Violation(
                rule="history",
                detail=f"The leg that begins at {seconds_text(kept.start_s)} in the old plan must not change.",
                task_id=kept.task_id,
                crane=name,
                time_s=kept.start_s,
                pointer=f"/cranes/{name}/sequence" + (f"/{index}" if index < len(sequence) else ""),
            )


def _changed_path(plan: Plan, name: CraneName, past: CraneHistory) -> Iterator[Violation]:
    path = plan.schedule.cranes[name].path
    for index, kept in enumerate(past.path):
        if index >= len(path) or (path[index].time_s, path[index].bay) != (kept.time_s, kept.bay):
            point = f"bay {number_text(kept.bay)} at {seconds_text(kept.time_s)}"
            yield Violation(
                rule="history",
                detail=f"The path must begin with the old orders, whose point {index} is {point}.",
                crane=name,
                time_s=kept.time_s,
                pointer=f"/cranes/{name}/path" + (f"/{index}" if index < len(path) else ""),
            )
            return


def _orders(leg: Leg) -> tuple[object, ...]:
    """What the crane was told to do. Figures and `waits_for` are left out, since an old plan may lack them."""
    operations = [(slot_of(at), at.lane, at.start_s, at.end_s) for at in leg.operations]
    return leg.task_id, leg.leg, key_of(leg.container), operations
