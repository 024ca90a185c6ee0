"""What the cranes can do: their distance from each other, their paths, their times and their ranges."""

import math
from collections.abc import Iterator
from itertools import pairwise

from app.check import tolerance
from app.check.kinematics import Phase, Trajectory, current_phase
from app.check.plan import Plan
from app.check.violation import Rule, Violation, number_text, seconds_text
from app.model.base import CRANE_NAMES, CraneName


def separation(plan: Plan) -> Iterator[Violation]:
    """At every instant the land crane is at least the safety distance landward of the sea crane.

    Gantries that may start a little too close come no closer than that, and do no work until they are apart.
    """
    if len(plan.trajectories) < len(CRANE_NAMES):
        return
    sea, land = plan.trajectories["sea"], plan.trajectories["land"]
    safety, at_start = plan.request.cranes.safety_distance_bays, land.bays[0] - sea.bays[0]
    times = sorted({*sea.times, *land.times})
    encounters: list[tuple[float, float]] = []
    is_noise = tolerance.BAYS < safety - at_start <= tolerance.POSITION_NOISE_BAYS + tolerance.FLOAT_NOISE
    if is_noise and plan.request.skips_bad_tasks:
        times = sorted({*times, *(step.operation.start_s for step in plan.steps)})
        apart = (at_s for at_s in times if land.bay_at(at_s) - sea.bay_at(at_s) >= safety - tolerance.BAYS)
        apart_s, start = next(apart, math.inf), f"The gantries start only {number_text(at_start)} bays apart"
        for step in plan.steps:
            if step.operation.start_s < apart_s - tolerance.TIME_S:
                yield step.violation("separation", f"{start}, and must move apart before this {step.kind}.")
        encounters += _encounters(sea, land, at_start, [at_s for at_s in times if at_s <= apart_s])
        times = [at_s for at_s in times if at_s >= apart_s]
    for distance, time_s in [*encounters, *_encounters(sea, land, safety, times)]:
        yield Violation(
            rule="separation",
            detail=f"At {seconds_text(time_s)} the sea crane is in bay {number_text(sea.bay_at(time_s))} "
            f"and the land crane in bay {number_text(land.bay_at(time_s))}: {number_text(distance)} bays "
            f"apart, where {number_text(safety)} are required.",
            time_s=time_s,
            pointer="/cranes",
        )


def _encounters(sea: Trajectory, land: Trajectory, bays: float, times: list[float]) -> Iterator[tuple[float, float]]:
    """For each stretch of `times` in which the distance falls under `bays`: the smallest distance and its time."""
    least, closest = bays - tolerance.BAYS, None
    # Between two of these times each gantry is within one stand or one move; after the last, both stay.
    for start_s, end_s in pairwise([*times, *times[-1:]]):
        is_clear = land.bays_around(start_s)[0] - sea.bays_around(start_s)[1] >= least
        if not is_clear and (in_span := _closest_in_span(sea, land, start_s, end_s))[0] < least:
            closest = min(closest or in_span, in_span)
        elif closest:
            yield closest
            closest = None
    if closest:
        yield closest


def _closest_in_span(sea: Trajectory, land: Trajectory, start_s: float, end_s: float) -> tuple[float, float]:
    sea_phases, land_phases = sea.phases_at(start_s), land.phases_at(start_s)
    changes = sorted([phase.start_s for phase in sea_phases + land_phases if start_s < phase.start_s < end_s])
    return min(
        _closest(current_phase(sea_phases, from_s), current_phase(land_phases, from_s), from_s, to_s)
        for from_s, to_s in pairwise([start_s, *changes, end_s])
    )


def _closest(sea: Phase, land: Phase, start_s: float, end_s: float) -> tuple[float, float]:
    """The distance is a parabola here: least at an end, or where the two speeds are equal."""
    closest = min(_distance(sea, land, start_s), _distance(sea, land, end_s))
    if (curvature := land.acceleration - sea.acceleration) > 0:
        level_s = start_s + (sea.speed_at(start_s) - land.speed_at(start_s)) / curvature
        if start_s < level_s < end_s:
            return min(closest, _distance(sea, land, level_s))
    return closest


def _distance(sea: Phase, land: Phase, time_s: float) -> tuple[float, float]:
    return land.position_at(time_s) - sea.position_at(time_s), time_s


def paths(plan: Plan) -> Iterator[Violation]:
    """A path begins at the crane's start, keeps to the rail, can be driven, and stands still for each operation."""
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
        begins = f"bay {number_text(path[0].bay)} at {seconds_text(path[0].time_s)}"
        yield "path", 0, f"The path begins in {begins}, but the crane starts in bay {start} at 0 s."
    for index, point in enumerate(path):
        if not -tolerance.BAYS <= point.bay <= rail_end + tolerance.BAYS:
            yield "rail", index, f"The path goes to bay {number_text(point.bay)}; the rail runs from 0 to {rail_end}."
    for index, (before, point) in enumerate(pairwise(path), 1):
        lasts_s, bays = point.time_s - before.time_s, point.bay - before.bay
        if lasts_s < 0:
            yield "path", index, f"Time runs back from {before.time_s:.15g} s to {point.time_s:.15g} s."
        elif bays and abs(lasts_s - (takes_s := plan.kinematics.gantry.duration_s(bays))) > tolerance.TIME_S:
            move = f"The move from bay {number_text(before.bay)} to bay {number_text(point.bay)}"
            yield "path", index, f"{move} lasts {seconds_text(lasts_s)}, but takes {seconds_text(takes_s)}."


def _working_while_away(plan: Plan) -> Iterator[Violation]:
    for step in plan.steps:
        trajectory, at = plan.trajectories.get(step.crane), step.operation
        if trajectory and not trajectory.stands(step.gantry_bay, at.start_s, at.end_s):
            detail = f"The gantry does not stand in bay {number_text(step.gantry_bay)} for the {step.kind}"
            yield step.violation("path", f"{detail}, from {seconds_text(at.start_s)} to {seconds_text(at.end_s)}.")


def availability(plan: Plan) -> Iterator[Violation]:
    """A crane neither moves nor works before it is available, nor at all once it is out of service."""
    for name in CRANE_NAMES:
        if plan.is_said_to_be_down(name):
            yield from _pick_after_the_replan(plan, name)
        is_parked = plan.is_down(name) and not plan.is_said_to_be_down(name)
        available_s = math.inf if is_parked else plan.request.cranes[name].available_s
        if available_s > 0:
            state = "out of service" if is_parked else f"not available until {seconds_text(available_s)}"
            yield from _first_move(plan, name, available_s, f"The {name} crane is {state}")
            yield from _first_operation(plan, name, available_s, f"The {name} crane is {state}")


def _pick_after_the_replan(plan: Plan, name: CraneName) -> Iterator[Violation]:
    """It may still finish a leg and make way, so its moves are not judged."""
    now_s = plan.schedule.replanned_at_s or 0
    if pick := next((pick for pick, _ in plan.legs[name] if pick and pick.operation.start_s >= now_s), None):
        state = f"The {name} crane is out of service since the re-plan at {seconds_text(now_s)}"
        yield pick.violation("availability", f"{state}, but has a pick at {seconds_text(pick.operation.start_s)}.")


def _first_move(plan: Plan, name: CraneName, available_s: float, state: str) -> Iterator[Violation]:
    path = plan.schedule.cranes[name].path
    kept_points = len(plan.history[name].path) if plan.history else 0
    for index, (before, point) in enumerate(pairwise(path), 1):
        if index >= kept_points and point.bay != before.bay and before.time_s < available_s - tolerance.TIME_S:
            yield Violation(
                rule="availability",
                detail=f"{state}, but leaves bay {number_text(before.bay)} at {seconds_text(before.time_s)}.",
                crane=name,
                time_s=before.time_s,
                pointer=f"/cranes/{name}/path/{index}",
            )
            return


def _first_operation(plan: Plan, name: CraneName, available_s: float, state: str) -> Iterator[Violation]:
    step = next((step for step in plan.steps_of[name] if not step.kept), None)
    if step is None:
        return
    # The trolley waits too. In a re-plan it may have set out under the old orders, which a path does not show.
    approach_s = 0 if plan.history else step.travel_s
    if step.operation.start_s < available_s + approach_s - tolerance.TIME_S:
        approach = f", with {seconds_text(approach_s)} of travel before it" if approach_s else ""
        detail = f"{state}, but has a {step.kind} at {seconds_text(step.operation.start_s)}{approach}."
        yield step.violation("availability", detail)


def durations(plan: Plan) -> Iterator[Violation]:
    """A crane has time to travel to each operation, so it carries one box at a time, and time to carry it out."""
    for step in plan.steps:
        operation = step.operation
        if step.wait_s < -tolerance.TIME_S:
            yield step.violation(
                "travel",
                f"The {step.kind} starts at {seconds_text(operation.start_s)}, but the crane is free at "
                f"{seconds_text(step.free_s)} and needs {seconds_text(step.travel_s)} to get there.",
            )
        lasts_s, takes_s = operation.end_s - operation.start_s, plan.kinematics.handling_s(operation)
        if abs(lasts_s - takes_s) > tolerance.TIME_S:
            detail = f"The {step.kind} lasts {seconds_text(lasts_s)}, but takes {seconds_text(takes_s)}."
            yield step.violation("handling", detail)


def ranges(plan: Plan) -> Iterator[Violation]:
    """A crane works only within its range, and within the block's bays, rows and tiers."""
    bays, rows, tiers = plan.block.bays, plan.block.rows, plan.block.tiers
    for name in CRANE_NAMES:
        first, last = plan.request.range_of(name)
        for step in plan.steps_of[name]:
            at = step.operation
            if at.bay == bays and step.box.is_long:
                detail = f"The {step.kind} is in bay {bays}, the last one, where a long box sticks out of the block."
                yield step.violation("range", detail)
            elif not first <= at.bay <= step.last_bay <= last and not step.kept:
                works = f"in {plan.request.mode} mode the {name} crane works from bay {first} to bay {last}"
                yield step.violation("range", f"The {step.kind} is in {step.bays_text}; {works}.")
            if not 1 <= at.row <= rows:
                yield step.violation("range", f"The {step.kind} is in row {at.row}; the block has rows 1 to {rows}.")
            if not 1 <= at.tier <= tiers:
                detail = f"The {step.kind} is at tier {at.tier}; stacks have tiers 1 to {tiers}."
                yield step.violation("stack_height", detail)
