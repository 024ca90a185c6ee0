"""Each task's service, vehicle wait and lateness, and the totals of lateness, are reported truly."""

from collections.abc import Iterator

from app.check import tolerance
from app.check.figures import Figures, is_reported
from app.check.plan import Plan
from app.check.violation import Violation
from app.model.task import Task


def violations(plan: Plan) -> Iterator[Violation]:
    lateness = {
        task_id: max(0.0, service.operation.end_s - due_s)
        for task_id, service in plan.services.items()
        if (due_s := plan.request.due_of(plan.tasks[task_id])) is not None
    }
    yield from _total(plan, "total_lateness_s", lateness, dict.fromkeys(lateness, 1.0))
    yield from _total(plan, "weighted_lateness_s", lateness, {id_: plan.tasks[id_].priority for id_ in lateness})
    if is_reported(plan.schedule, "tasks"):
        yield from _reports(plan, lateness)


def _total(plan: Plan, field: str, lateness: dict[str, float], weights: dict[str, float]) -> Iterator[Violation]:
    slack = tolerance.summed_s(sum(weights.values()))
    finished = sum(late_s * weights[task_id] for task_id, late_s in lateness.items() if task_id in plan.journeys)
    served = sum(late_s * weights[task_id] for task_id, late_s in lateness.items())
    # A task that was served but cannot be finished may be counted or not.
    if abs((getattr(plan.schedule, field) or 0) - served) > slack:
        yield from Figures(plan.schedule, "").compare(field, finished, slack)


def _reports(plan: Plan, lateness: dict[str, float]) -> Iterator[Violation]:
    reported = set()
    for index, report in enumerate(plan.schedule.tasks):
        task_id = report.task_id
        figures = Figures(report, f"/tasks/{index}", task_id=task_id)
        if task_id in reported:
            yield figures.violation("task_id", "The task is reported twice.")
        elif task_id not in plan.services:
            yield figures.violation("task_id", "The task is reported, but the schedule does not serve it.")
        else:
            service = plan.services[task_id].operation
            yield from figures.compare("service_start_s", service.start_s)
            yield from figures.compare("service_end_s", service.end_s)
            yield from figures.compare("lateness_s", lateness.get(task_id, 0))
            if report.vehicle_wait_s is not None:
                yield from _vehicle_wait(plan, plan.tasks[task_id], report.vehicle_wait_s, figures)
        reported.add(task_id)
    for task_id in plan.journeys:
        if task_id not in reported:
            yield Figures(plan.schedule, "", task_id=task_id).violation("tasks", "The task is done but not reported.")


def _vehicle_wait(plan: Plan, task: Task, reported_s: float, figures: Figures) -> Iterator[Violation]:
    release_s = plan.request.release_of(task)
    if release_s is None or not (plan.is_vehicle(task.origin) or plan.is_vehicle(task.destination)):
        yield figures.violation("vehicle_wait_s", "A wait is reported for a task that has no release or no vehicle.")
        return
    step = plan.journeys[task.id].released if task.id in plan.journeys else plan.services[task.id]
    wait_s = step.operation.start_s - release_s
    if wait_s >= 0 or reported_s != 0:  # a release moved past a kept leg leaves a wait of nothing
        yield from figures.compare("vehicle_wait_s", wait_s)
