"""The lists of rehandles and of final positions agree with the cranes' sequences."""

from collections.abc import Iterator

from app.check import wording
from app.check.figures import Figures, is_reported
from app.check.plan import Plan
from app.check.steps import slot_of
from app.check.violation import Violation
from app.model.base import CraneName
from app.model.schedule import Location


def violations(plan: Plan) -> Iterator[Violation]:
    if is_reported(plan.schedule, "rehandles"):
        yield from _rehandles(plan)
    if is_reported(plan.schedule, "final_positions"):
        yield from _final_positions(plan)


def _rehandles(plan: Plan) -> Iterator[Violation]:
    figures = Figures(plan.schedule, "")
    unlisted = {
        _key(pick.crane, pick.operation, drop.operation, pick.operation.start_s): pick for pick, drop in plan.rehandles
    }
    for index, entry in enumerate(plan.schedule.rehandles):
        pick = unlisted.pop(_key(entry.crane, entry.origin, entry.destination, entry.start_s), None)
        if pick is None or pick.leg.container != entry.container:
            detail = f"The {entry.crane} crane has no such rehandle of {wording.box(entry.container)}"
            yield figures.violation(f"rehandles/{index}", f"{detail} at {wording.seconds(entry.start_s)}.")
    for pick in unlisted.values():
        detail = f"The rehandle of {wording.box(pick.leg.container)} at {wording.seconds(pick.operation.start_s)}"
        yield figures.violation("rehandles", f"{detail} is not listed.")


def _key(crane: CraneName, origin: Location, destination: Location, start_s: float) -> tuple[object, ...]:
    return crane, slot_of(origin), slot_of(destination), round(start_s, 3)


def _final_positions(plan: Plan) -> Iterator[Violation]:
    figures = Figures(plan.schedule, "")
    drops = sorted((carry.drop for carry in plan.all_carries), key=lambda drop: drop.operation.start_s)
    unlisted = {drop.leg.container: drop.operation for drop in drops if drop.leg.container is not None}
    for index, entry in enumerate(plan.schedule.final_positions):
        last_drop = unlisted.pop(entry.container, None)
        if last_drop is None:
            detail = f"Container {entry.container} is listed twice, or is never moved."
            yield figures.violation(f"final_positions/{index}", detail)
        elif slot_of(last_drop) != slot_of(entry):
            detail = f"Container {entry.container} ends at {wording.slot(last_drop)}, not at {wording.slot(entry)}."
            yield figures.violation(f"final_positions/{index}", detail)
    for container, last_drop in unlisted.items():
        detail = f"Container {container} ends at {wording.slot(last_drop)}, but is not listed."
        yield figures.violation("final_positions", detail)
