"""A path begins at the crane's start, keeps to the rail, can be driven, and stands still for each operation."""

from collections.abc import Iterator
from itertools import pairwise

from app.check import tolerance, wording
from app.check.plan import Plan
from app.check.violation import Rule, Violation
from app.model.base import CRANE_NAMES, CraneName


def violations(plan: Plan) -> Iterator[Violation]:
    for name in CRANE_NAMES:
        path = plan.schedule.cranes[name].path
        if not path:
            detail = "The path is empty; it must at least hold the crane's start at 0 s."
            yield Violation(rule="path", detail=detail, crane=name, pointer=f"/cranes/{name}/path")
            continue
        for rule, index, detail in _faulty_points(plan, name):
            pointer = f"/cranes/{name}/path/{index}"
            yield Violation(rule=rule, detail=detail, crane=name, time_s=path[index].time_s, pointer=pointer)
    yield from _working_while_away(plan)


def _faulty_points(plan: Plan, name: CraneName) -> Iterator[tuple[Rule, int, str]]:
    path, start, rail_end = plan.schedule.cranes[name].path, plan.request.start_of(name).bay, plan.block.bays + 1
    if path[0].time_s != 0 or path[0].bay != start:
        begins = f"bay {wording.figure(path[0].bay)} at {wording.seconds(path[0].time_s)}"
        yield "path", 0, f"The path begins in {begins}, but the crane starts in bay {start} at 0 s."
    for index, point in enumerate(path):
        if not -tolerance.BAYS <= point.bay <= rail_end + tolerance.BAYS:
            yield (
                "rail",
                index,
                f"The path goes to bay {wording.figure(point.bay)}; the rail runs from 0 to {rail_end}.",
            )
    for index, (before, point) in enumerate(pairwise(path), 1):
        lasts_s, bays = point.time_s - before.time_s, point.bay - before.bay
        if lasts_s < 0:
            yield "path", index, f"Time runs back from {before.time_s:.15g} s to {point.time_s:.15g} s."
        elif bays and abs(lasts_s - (takes_s := plan.kinematics.gantry.duration_s(bays))) > tolerance.TIME_S:
            move = f"The move from bay {wording.figure(before.bay)} to bay {wording.figure(point.bay)}"
            yield "path", index, f"{move} lasts {wording.seconds(lasts_s)}, but takes {wording.seconds(takes_s)}."


def _working_while_away(plan: Plan) -> Iterator[Violation]:
    for step in plan.steps:
        track, at = plan.tracks.get(step.crane), step.operation
        if track and not track.stands(at.bay, at.start_s, at.end_s):
            during = f"from {wording.seconds(at.start_s)} to {wording.seconds(at.end_s)}"
            yield step.violation("path", f"The gantry does not stand in bay {at.bay} for the {step.kind}, {during}.")
