"""The service of each task in `after` ends before that of the task itself starts."""

from collections.abc import Iterator

from app.check import tolerance, wording
from app.check.plan import Plan
from app.check.violation import Violation


def violations(plan: Plan) -> Iterator[Violation]:
    for journey in plan.journeys.values():
        step = journey.service
        for first_id in () if step.kept else journey.task.after:
            first = plan.services.get(first_id)
            if first is None:
                if first_id in plan.unscheduled:
                    yield step.violation("after", f"It must come after task {first_id}, which is unscheduled.")
            elif step.operation.start_s < first.operation.end_s - tolerance.TIME_S:
                yield step.violation(
                    "after",
                    f"Its service starts at {wording.seconds(step.operation.start_s)}, "
                    f"before that of task {first_id} ends at {wording.seconds(first.operation.end_s)}.",
                )
