"""What a schedule reports about itself is true. A user's own schedule may leave optional figures out."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from operator import attrgetter

from app.check import tolerance
from app.check.plan import Plan, Step
from app.check.violation import Violation, box_text, number_text, seconds_text, slot_text
from app.check.yard import key_of, slot_of
from app.model.base import CRANE_NAMES, CraneName, Document
from app.model.schedule import DelayCauses, Location, TaskReport, WaitCauses
from app.model.slot_names import slot_namer

ROUNDINGS_PER_LEG = 4  # two trips, a pick and a drop
DELAY_CAUSES = tuple(DelayCauses.model_fields)
WAIT_CAUSES = len(WaitCauses.model_fields)
OVERDUE_WEIGHT = 9  # of a second beyond `latest_s`, beside the 1 of a second beyond `due_s`


def _is_reported(document: Document, field: str) -> bool:
    """The default of a field that was left out is no claim."""
    return field in document.model_fields_set and getattr(document, field) is not None


@dataclass(slots=True)
class _Figures:
    """The figures in one object of a schedule."""

    document: Document
    pointer: str
    crane: CraneName | None = None
    task_id: str | None = None

    def compare(self, field: str, true_value: float, slack: float = tolerance.TIME_S) -> list[Violation]:
        reported = getattr(self.document, field)
        if reported is None or abs(reported - true_value) <= slack or not _is_reported(self.document, field):
            return []
        return [self.violation(field, f"{field} is {reported:.15g}, but should be {round(true_value, 4):.15g}.")]

    def violation(self, field: str, detail: str) -> Violation:
        pointer = f"{self.pointer}/{field}"
        return Violation(rule="figure", detail=detail, task_id=self.task_id, crane=self.crane, pointer=pointer)


def headline_figures(plan: Plan) -> Iterator[Violation]:
    """The makespan, its bound and gap, the count of handovers, and what the schedule repeats from the request."""
    schedule, figures = plan.schedule, _Figures(plan.schedule, "")
    ends = (drop.operation.end_s for _, drop in plan.all_legs if not drop.leg.housekeeping)
    yield from figures.compare("makespan_s", max(ends, default=0))

    bound_s = schedule.lower_bound_s
    if bound_s is not None and bound_s > schedule.makespan_s + tolerance.TIME_S:
        detail = f"The lower bound, {seconds_text(bound_s)}, exceeds the makespan"
        yield figures.violation("lower_bound_s", f"{detail}, {seconds_text(schedule.makespan_s)}.")
    elif bound_s is not None and bound_s > tolerance.TIME_S:
        yield from figures.compare("gap", schedule.makespan_s / bound_s - 1, tolerance.GAP)
    elif bound_s is None and schedule.gap is not None:
        yield figures.violation("gap", "There is a gap, but no lower bound to measure it from.")

    # A box that was put down for a crane that never fetches it may be counted or not.
    completed = sum(len(done.legs) == 2 for done in plan.done.values())
    if not completed <= (schedule.handovers or 0) <= completed + len(plan.half_done):
        yield from figures.compare("handovers", completed, slack=0)
    if plan.history:
        yield from figures.compare("replanned_at_s", plan.history.now_s)

    yield from figures.compare("safety_distance_bays", plan.request.cranes.safety_distance_bays, tolerance.BAYS)
    for field, value in schedule.block or ():
        if value is not None and value != (asked := getattr(plan.block, field)):
            yield figures.violation(f"block/{field}", f"This differs from the request, where it is {asked}.")
    for field, value in schedule.expected_rehandles or ():
        if value < 0:  # an estimate, of which no more can be said
            yield figures.violation(f"expected_rehandles/{field}", "A number of rehandles cannot be negative.")


def crane_figures(plan: Plan) -> Iterator[Violation]:
    """Each crane's finish, delays and use of time."""
    for name in CRANE_NAMES:
        yield from _leg_figures(plan, name)
        yield from _crane_totals(plan, name)
    slack = tolerance.summed_s(ROUNDINGS_PER_LEG * len(plan.all_legs))
    yield from _Figures(plan.schedule, "").compare("total_delay_s", sum(step.wait_s for step in plan.steps), slack)


def _leg_figures(plan: Plan, name: CraneName) -> Iterator[Violation]:
    slack = tolerance.summed_s(ROUNDINGS_PER_LEG)
    for pick, drop in plan.legs[name]:
        figures = _Figures(drop.leg, drop.leg_pointer, name, drop.leg.task_id)
        yield from _delay(figures, drop.leg.delay_causes, drop.wait_s + (pick.wait_s if pick else 0), slack)
        yield from figures.compare("size_ft", drop.box.described_by.size_ft)
        if (freed := drop.leg.frees_task_id) is not None:
            if drop.leg.task_id is not None:
                yield figures.violation("frees_task_id", "The leg belongs to a task; only a rehandle frees one.")
            elif freed not in plan.tasks and not plan.is_past(drop):  # a re-plan may have removed it
                yield figures.violation("frees_task_id", f"The request has no task {freed}.")


def _crane_totals(plan: Plan, name: CraneName) -> Iterator[Violation]:
    orders, legs, steps = plan.schedule.cranes[name], plan.legs[name], plan.steps_of[name]
    figures, slack = _Figures(orders, f"/cranes/{name}", name), tolerance.summed_s(ROUNDINGS_PER_LEG * len(legs))
    finish_s, delay_s = steps[-1].operation.end_s if steps else 0, sum(step.wait_s for step in steps)
    yield from figures.compare("finish_s", finish_s)
    yield from _delay(figures, orders.delay_causes, delay_s, slack)
    moves_per_hour = len(legs) * 3600 / finish_s if finish_s > tolerance.TIME_S else 0
    yield from figures.compare("moves_per_hour", moves_per_hour, tolerance.MOVES_PER_HOUR)

    if orders.time_split:
        split = _Figures(orders.time_split, f"/cranes/{name}/time_split", name)
        handling_s = sum(step.operation.end_s - step.operation.start_s for step in steps)
        yield from split.compare("handling_s", handling_s, slack)
        yield from split.compare("loaded_s", sum(drop.travel_s for _, drop in legs), slack)
        yield from split.compare("empty_s", sum(pick.travel_s for pick, _ in legs if pick), slack)
        yield from split.compare("delayed_s", delay_s, slack)
    if orders.delay_causes and all(of_legs := [leg.delay_causes for leg in orders.sequence]):
        causes = _Figures(orders.delay_causes, f"/cranes/{name}/delay_causes", name)
        for cause in DELAY_CAUSES:
            yield from causes.compare(cause, sum(map(attrgetter(cause), of_legs)), slack)


def _delay(figures: _Figures, causes: DelayCauses | None, delay_s: float, slack: float) -> Iterator[Violation]:
    yield from figures.compare("delay_s", delay_s, slack)
    if causes is not None:
        yield from _causes(figures, "delay", causes, delay_s, slack)


def _causes(figures: _Figures, of: str, causes: Document, whole_s: float, slack: float) -> Iterator[Violation]:
    parts = vars(causes).values()
    if min(parts) < -tolerance.TIME_S:
        yield figures.violation(f"{of}_causes", f"A cause of {of} is negative: {seconds_text(min(parts))}.")
    elif abs(sum(parts) - whole_s) > slack:
        detail = f"The causes add up to {seconds_text(sum(parts))}, but the {of} is {seconds_text(whole_s)}."
        yield figures.violation(f"{of}_causes", detail)


def task_figures(plan: Plan) -> Iterator[Violation]:
    """Each task's service, lane, vehicle wait and lateness, and the totals and the bound of lateness."""
    lateness, weighted, weights = {}, {}, 0.0
    for task_id, service in plan.services.items():
        task = plan.tasks[task_id]
        due_s, latest_s = plan.request.due_of(task), plan.request.latest_of(task)
        lateness[task_id] = 0 if due_s is None else max(0, service.end_s - due_s)
        overdue_s = 0 if latest_s is None else max(0, service.end_s - latest_s)
        weighted[task_id] = task.priority * (lateness[task_id] + OVERDUE_WEIGHT * overdue_s)
        weights += task.priority * ((due_s is not None) + OVERDUE_WEIGHT * (latest_s is not None))
    yield from _total(plan, "total_lateness_s", lateness, tolerance.summed_s(sum(map(bool, lateness.values()))))
    yield from _total(plan, "weighted_lateness_s", weighted, tolerance.summed_s(weights))
    weighted_s, bound_s = sum(weighted.values()), plan.schedule.lateness_lower_bound_s
    if bound_s is not None and bound_s > weighted_s + tolerance.summed_s(weights):
        detail = f"The bound, {seconds_text(bound_s)}, exceeds the weighted lateness, {seconds_text(weighted_s)}."
        yield _Figures(plan.schedule, "").violation("lateness_lower_bound_s", detail)
    if _is_reported(plan.schedule, "tasks"):
        yield from _task_reports(plan, lateness)


def _total(plan: Plan, field: str, parts: dict[str, float], slack: float) -> Iterator[Violation]:
    # A task that was served but cannot be finished may be counted or not.
    if abs((getattr(plan.schedule, field) or 0) - sum(parts.values())) > slack:
        finished = sum(part for task_id, part in parts.items() if task_id in plan.done)
        yield from _Figures(plan.schedule, "").compare(field, finished, slack)


def _task_reports(plan: Plan, lateness: dict[str, float]) -> Iterator[Violation]:
    reported = set()
    for index, report in enumerate(plan.schedule.tasks):
        task_id = report.task_id
        figures = _Figures(report, f"/tasks/{index}", task_id=task_id)
        if task_id in reported:
            yield figures.violation("task_id", "The task is reported twice.")
        elif task_id not in plan.services:
            yield figures.violation("task_id", "The task is reported, but the schedule does not serve it.")
        else:
            yield from figures.compare("service_start_s", plan.services[task_id].start_s)
            yield from figures.compare("service_end_s", plan.services[task_id].end_s)
            yield from figures.compare("lateness_s", lateness[task_id])
            yield from _vehicle_wait(plan, report, figures)
            if report.lane is not None:
                step = plan.vehicle_step(plan.tasks[task_id])
                if report.lane != (lane := step and step.operation.lane):
                    yield figures.violation("lane", f"The task is served in {f'lane {lane}' if lane else 'no lane'}.")
        reported.add(task_id)
    for task_id in plan.done:
        if task_id not in reported:
            yield _Figures(plan.schedule, "", task_id=task_id).violation("tasks", "The task is done but not reported.")


def _vehicle_wait(plan: Plan, report: TaskReport, figures: _Figures) -> Iterator[Violation]:
    task, service, reported_s = plan.tasks[report.task_id], plan.services[report.task_id], report.vehicle_wait_s
    if report.wait_causes:
        yield from _causes(figures, "wait", report.wait_causes, reported_s or 0, tolerance.summed_s(WAIT_CAUSES))
    if reported_s is None:
        return
    release_s = plan.request.release_of(task)
    if release_s is None or plan.vehicle_bay(task) is None:
        yield figures.violation("vehicle_wait_s", "A wait is reported for a task that has no release or no vehicle.")
        return
    step = plan.done[task.id].released if task.id in plan.done else service.step
    wait_s = (service.start_s if step is service.step else step.operation.start_s) - release_s
    if step.at_rack and step is not service.step and 0 <= reported_s <= wait_s:
        return  # no field tells when a box that goes straight through was set on its rack
    if wait_s >= 0 or reported_s != 0:  # a release moved past a kept leg leaves a wait of nothing
        yield from figures.compare("vehicle_wait_s", wait_s)


def box_reports(plan: Plan) -> Iterator[Violation]:
    """The lists of rehandles and of final positions agree with the cranes' sequences."""
    if _is_reported(plan.schedule, "rehandles"):
        yield from _rehandles(plan)
    if _is_reported(plan.schedule, "final_positions"):
        yield from _final_positions(plan)


def _rehandles(plan: Plan) -> Iterator[Violation]:
    figures = _Figures(plan.schedule, "")
    unlisted = {
        _rehandle_key(leg.drop.crane, leg.drop.leg.pick, leg.drop.operation, leg.drop.leg.start_s): leg.first
        for leg in plan.rehandles
    }
    for index, entry in enumerate(plan.schedule.rehandles):
        step = unlisted.pop(_rehandle_key(entry.crane, entry.origin, entry.destination, entry.start_s), None)
        if step is None or key_of(step.leg.container) != key_of(entry.container):
            detail = f"The {entry.crane} crane has no such rehandle of {box_text(entry.container)}"
            yield figures.violation(f"rehandles/{index}", f"{detail} at {seconds_text(entry.start_s)}.")
        elif entry.frees_task_id not in (None, step.leg.frees_task_id):
            yield figures.violation(f"rehandles/{index}/frees_task_id", "This differs from the rehandle's leg.")
    for step in unlisted.values():
        detail = f"The rehandle of {box_text(step.leg.container)} at {seconds_text(step.operation.start_s)}"
        yield figures.violation("rehandles", f"{detail} is not listed.")


def _rehandle_key(crane: CraneName, origin: Location | None, target: Location, start_s: float) -> tuple[object, ...]:
    """The rehandle of a held box began before the plan, so its `start_s` is not judged."""
    return crane, slot_of(target), (slot_of(origin), round(start_s, 3)) if origin else None


def _final_positions(plan: Plan) -> Iterator[Violation]:
    figures = _Figures(plan.schedule, "")
    drops = sorted((drop for _, drop in plan.all_legs), key=lambda drop: drop.operation.start_s)
    unlisted = {key_of(drop.leg.container): drop for drop in drops if drop.leg.container is not None}
    for index, entry in enumerate(plan.schedule.final_positions):
        drop = unlisted.pop(key_of(entry.container), None)
        if drop is None:
            detail = f"Container {entry.container} is listed twice, or is never moved."
            yield figures.violation(f"final_positions/{index}", detail)
        elif slot_of(drop.operation) != slot_of(entry):
            detail = f"Container {entry.container} ends at {slot_text(drop.operation)}, not at {slot_text(entry)}."
            yield figures.violation(f"final_positions/{index}", detail)
    for drop in unlisted.values():
        detail = f"Container {drop.leg.container} ends at {slot_text(drop.operation)}, but is not listed."
        yield figures.violation("final_positions", detail)


def operation_details(plan: Plan) -> Iterator[Violation]:
    """What a pick or drop tells beyond its place and its seconds: timestamps, name, gantry position and release."""
    name_of = slot_namer(plan.block)
    for step in plan.steps:
        at = step.operation
        if at.start_at and (detail := _wrong_timestamp(plan, "start_at", at.start_at, at.start_s)):
            yield _misreported(step, "start_at", detail)
        if at.end_at and (detail := _wrong_timestamp(plan, "end_at", at.end_at, at.end_s)):
            yield _misreported(step, "end_at", detail)
        if at.slot is not None:
            name = name_of(*slot_of(at), step.box.is_long) if name_of and step.cells else None
            if at.slot != name:
                detail = f"The slot's name is {name}." if name else "Only a slot in a block with slot_names has a name."
                yield _misreported(step, "slot", detail)
        if at.gantry_bay is not None and abs(at.gantry_bay - step.gantry_bay) > tolerance.BAYS:
            detail = f"gantry_bay is {number_text(at.gantry_bay)}, but should be {number_text(step.gantry_bay)}."
            yield _misreported(step, "gantry_bay", detail)
        if at.not_before_s is not None and (detail := _wrong_hold(plan, step, at.not_before_s)):
            yield _misreported(step, "not_before_s", detail)


def _misreported(step: Step, field: str, detail: str) -> Violation:
    return step.violation("figure", detail, leg_field=f"{step.kind}/{field}")


def _wrong_timestamp(plan: Plan, field: str, moment: datetime, time_s: float) -> str | None:
    if plan.request.start_time is None:
        return f"{field} is given, but the request has no start_time."
    if abs((told_s := moment.timestamp() - plan.request.start_time.timestamp()) - time_s) > tolerance.TIME_S:
        return f"{field} is {seconds_text(told_s)} after start_time, but should be {seconds_text(time_s)}."
    return None


def _wrong_hold(plan: Plan, step: Step, reported_s: float) -> str | None:
    """Any operation may be held back until it starts. One that waits for a release is held at least until then."""
    held = f"not_before_s is {seconds_text(reported_s)}"
    if reported_s > step.operation.start_s + tolerance.TIME_S:
        return f"{held}, but the {step.kind} starts at {seconds_text(step.operation.start_s)}."
    done = plan.done.get(step.leg.task_id or "")
    if not done or done.released is not step or (step.at_rack and step.kind == "drop"):
        return None
    release_s = plan.request.release_of(done.task) or 0
    # A release may have changed since a past order was given.
    if release_s > 0 and reported_s < release_s - tolerance.TIME_S and not plan.is_past(step):
        return f"{held}, but the release is at {seconds_text(release_s)}."
    return None
