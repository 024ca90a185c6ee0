"""A pinned task is one leg by its crane."""

from collections.abc import Iterator

from app.check.plan import Plan
from app.check.violation import Violation


def violations(plan: Plan) -> Iterator[Violation]:
    for journey in plan.journeys.values():
        pinned = journey.task.crane
        if pinned is None or journey.drop.kept:
            continue
        cranes = [carry.pick.crane for carry in journey.carries]
        if cranes != [pinned]:
            done = f"done by the {cranes[0]} crane" if len(cranes) == 1 else "handed over"
            yield journey.pick.violation("pin", f"The task is pinned to the {pinned} crane, but is {done}.")
