"""The ends of the block: each vehicle is served in a lane, and a lane or a rack serves one at a time."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from app.check import tolerance
from app.check.plan import Plan, Step
from app.check.violation import Violation, seconds_text
from app.model.block import Lane
from app.model.task import Task


class _Use(NamedTuple):
    """The time in which one task keeps all others out of a lane."""

    start_s: float
    end_s: float
    step: Step
    is_in_lane: bool  # its vehicle stands there from the start


def named_lanes(plan: Plan) -> Iterator[Violation]:
    """At an end with lanes each pick and drop names one, in its row. A task's `lane` is kept."""
    for step in plan.steps:
        at, lanes = step.operation, plan.lanes.get(step.operation.bay)
        if step.kept or not (lanes or at.lane is not None):
            continue
        if not lanes:
            yield _violation(step, f"The {step.kind} names lane {at.lane}, but bay {at.bay} has no lanes.")
        elif step.lane is None:
            yield _violation(step, f"The {step.kind} must name one of the lanes {', '.join(lanes)}.")
        elif step.lane.row != at.row:
            yield _violation(step, f"The {step.kind} is in row {at.row}, but lane {at.lane} is in row {step.lane.row}.")
    for task in plan.request.tasks:
        own = plan.vehicle_step(task) if task.lane else None
        if own and own.lane and own.lane.name != task.lane and not own.kept:
            yield _violation(own, f"The {own.kind} is in lane {own.lane.name}, but the task's lane is {task.lane}.")


def racks(plan: Plan) -> Iterator[Violation]:
    """A vehicle sets its box on a rack before the pick, or takes it after the drop. `tasks` says when."""
    for task_id, (step, moment_s, _, _) in plan.services.items():
        if not step.at_rack:
            continue
        at, moment = step.operation, seconds_text(moment_s)
        if task_id not in plan.moments and task_id in plan.done:
            yield step.violation("rack", "The service is the vehicle's moment at the rack, which `tasks` must report.")
        elif step.kind == "pick" and moment_s > at.start_s + tolerance.TIME_S:
            yield step.violation(
                "rack", f"The pick starts at {seconds_text(at.start_s)}, but the box comes at {moment}."
            )
        elif step.kind == "drop" and moment_s < at.end_s - tolerance.TIME_S:
            yield step.violation(
                "rack", f"The drop ends at {seconds_text(at.end_s)}, but the box is taken at {moment}."
            )


def one_at_a_time(plan: Plan) -> Iterator[Violation]:
    """A lane is used when it is free: after `taken_until_s`, after a vehicle that is in it, and after its last use."""
    uses: dict[tuple[int, str], list[_Use]] = defaultdict(list)
    for step in plan.steps:
        if step.lane:
            uses[step.operation.bay, step.lane.name].append(_use(plan, step))
    stranded = {(plan.vehicle_bay(task), task.lane): task for task in stranded_tasks(plan)}
    for (bay, name), own in uses.items():
        own.sort(key=lambda use: (use.start_s, use.end_s))
        yield from _overlaps(plan, plan.lanes[bay][name], own)
        yield from _ahead_of_a_vehicle(plan, own, stranded.get((bay, name)))


def stranded_tasks(plan: Plan) -> list[Task]:
    """Tasks that are left out while their vehicle is in a lane. It stays there."""
    return [task for task in plan.unscheduled.values() if plan.is_in_lane(task) and not plan.vehicle_step(task)]


def _use(plan: Plan, step: Step) -> _Use:
    start_s, end_s, task = step.operation.start_s, step.operation.end_s, plan.tasks.get(step.leg.task_id or "")
    if not step.at_rack:
        end_s += plan.block.lanes.change_s if plan.block.lanes else 0
    elif task and (service := plan.services.get(task.id)) and service.step is step:
        start_s, end_s = min(start_s, service.start_s), max(end_s, service.end_s)
    return _Use(start_s, end_s, step, task is not None and plan.is_in_lane(task) and plan.vehicle_step(task) is step)


def _overlaps(plan: Plan, lane: Lane, uses: list[_Use]) -> Iterator[Violation]:
    taken_until_s, last = plan.request.taken_until_of(lane), None
    for use in uses:
        needs = f"The task needs lane {lane.name} from {seconds_text(use.start_s)}"
        if use.start_s < taken_until_s - tolerance.TIME_S and not use.step.kept:
            yield _violation(use.step, f"{needs}, but it is taken until {seconds_text(taken_until_s)}.")
        elif last and use.start_s < last.end_s - tolerance.TIME_S and not (use.step.kept and last.step.kept):
            detail = f"{needs}, but after task {last.step.leg.task_id} it is free only at {seconds_text(last.end_s)}."
            yield _violation(use.step, detail)
        if last is None or use.end_s > last.end_s:
            last = use


def _ahead_of_a_vehicle(plan: Plan, uses: list[_Use], stranded: Task | None) -> Iterator[Violation]:
    if stranded and any(use.is_in_lane and not plan.is_past(use.step) for use in uses):
        stranded = None  # of two vehicles said to be in one lane, the one that is left out is not believed
    # A re-plan may tell of a vehicle that came into the lane after the older orders.
    new = [use for use in uses if not plan.is_past(use.step)]
    if not new:
        return
    first = new[0].step
    served = f"The task is served in lane {first.operation.lane}"
    if stranded:
        yield _violation(first, f"{served}, where the vehicle of unscheduled task {stranded.id} stays.")
    elif passed := next((use.step for use in new[1:] if use.is_in_lane), None):
        yield _violation(first, f"{served} before task {passed.leg.task_id}, whose vehicle is in that lane.")


def _violation(step: Step, detail: str) -> Violation:
    return step.violation("lane", detail, leg_field=f"{step.kind}/lane")
