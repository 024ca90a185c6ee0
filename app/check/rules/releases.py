"""No task is served before its release."""

from collections.abc import Iterator

from app.check import tolerance, wording
from app.check.plan import Plan
from app.check.violation import Violation


def violations(plan: Plan) -> Iterator[Violation]:
    for journey in plan.journeys.values():
        step, release_s = journey.released, plan.request.release_of(journey.task)
        if release_s is not None and step.operation.start_s < release_s - tolerance.TIME_S and not step.kept:
            starts = f"The {step.kind} starts at {wording.seconds(step.operation.start_s)}"
            yield step.violation("release", f"{starts}, before the release at {wording.seconds(release_s)}.")
