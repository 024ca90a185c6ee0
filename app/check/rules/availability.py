"""A crane neither moves nor works before it is available, nor at all once it is out of service."""

import math
from collections.abc import Iterator
from itertools import pairwise

from app.check import tolerance, wording
from app.check.plan import Plan
from app.check.violation import Violation
from app.model.base import CRANE_NAMES, CraneName


def violations(plan: Plan) -> Iterator[Violation]:
    for name in CRANE_NAMES:
        if plan.is_said_to_be_down(name):
            yield from _pick_after_the_replan(plan, name)
        is_parked = plan.is_down(name) and not plan.is_said_to_be_down(name)
        available_s = math.inf if is_parked else plan.request.cranes[name].available_s
        if available_s > 0:
            state = "out of service" if is_parked else f"not available until {wording.seconds(available_s)}"
            yield from _first_move(plan, name, available_s, f"The {name} crane is {state}")
            yield from _first_pick(plan, name, available_s, f"The {name} crane is {state}")


def _pick_after_the_replan(plan: Plan, name: CraneName) -> Iterator[Violation]:
    """It may still finish a leg and make way, so its moves are not judged."""
    now_s = plan.schedule.replanned_at_s or 0
    if pick := next((pick for pick, _ in plan.carries[name] if pick.operation.start_s >= now_s), None):
        state = f"The {name} crane is out of service since the re-plan at {wording.seconds(now_s)}"
        yield pick.violation("availability", f"{state}, but has a pick at {wording.seconds(pick.operation.start_s)}.")


def _first_move(plan: Plan, name: CraneName, available_s: float, state: str) -> Iterator[Violation]:
    path = plan.schedule.cranes[name].path
    kept_points = len(plan.history[name].path) if plan.history else 0
    for index, (before, point) in enumerate(pairwise(path), 1):
        if index >= kept_points and point.bay != before.bay and before.time_s < available_s - tolerance.TIME_S:
            yield Violation(
                rule="availability",
                detail=f"{state}, but leaves bay {wording.figure(before.bay)} at {wording.seconds(before.time_s)}.",
                crane=name,
                time_s=before.time_s,
                pointer=f"/cranes/{name}/path/{index}",
            )
            return


def _first_pick(plan: Plan, name: CraneName, available_s: float, state: str) -> Iterator[Violation]:
    pick = next((carry.pick for carry in plan.carries[name] if not carry.pick.kept), None)
    if pick is None:
        return
    # The trolley waits too. In a re-plan it may have set out under the old orders, which a path does not show.
    approach_s = 0 if plan.history else pick.travel_s
    if pick.operation.start_s < available_s + approach_s - tolerance.TIME_S:
        approach = f", with {wording.seconds(approach_s)} of travel before it" if approach_s else ""
        detail = f"{state}, but has a pick at {wording.seconds(pick.operation.start_s)}{approach}."
        yield pick.violation("availability", detail)
