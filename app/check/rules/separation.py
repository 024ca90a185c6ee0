"""At every instant the land crane is at least the safety distance landward of the sea crane."""

from collections.abc import Iterator
from itertools import groupby, pairwise

from app.check import tolerance, wording
from app.check.kinematics import Phase
from app.check.plan import Plan
from app.check.track import Track, current_phase
from app.check.violation import Violation
from app.model.base import CRANE_NAMES


def violations(plan: Plan) -> Iterator[Violation]:
    if len(plan.tracks) < len(CRANE_NAMES):
        return
    sea, land, safety = plan.tracks["sea"], plan.tracks["land"], plan.request.cranes.safety_distance_bays
    times = sorted({*sea.times, *land.times})
    # Between two of these times each gantry is within one stand or one move; after the last, both stay.
    breaches = (_breach(sea, land, *span, safety - tolerance.BAYS) for span in pairwise([*times, times[-1]]))
    for _, encounter in groupby(breaches, key=bool):
        if closest := min(filter(None, encounter), default=None):
            distance, time_s = closest
            yield Violation(
                rule="separation",
                detail=f"At {wording.seconds(time_s)} the sea crane is in bay {wording.figure(sea.bay_at(time_s))} "
                f"and the land crane in bay {wording.figure(land.bay_at(time_s))}: {wording.figure(distance)} bays "
                f"apart, where {wording.figure(safety)} are required.",
                time_s=time_s,
                pointer="/cranes",
            )


def _breach(sea: Track, land: Track, start_s: float, end_s: float, least: float) -> tuple[float, float] | None:
    """The smallest distance in the span and its time, if it is under `least`."""
    _, sea_from, sea_to = sea.segment_at(start_s)
    _, land_from, land_to = land.segment_at(start_s)
    if min(land_from, land_to) - max(sea_from, sea_to) >= least:
        return None
    sea_phases, land_phases = sea.phases_at(start_s), land.phases_at(start_s)
    changes = sorted(phase.start_s for phase in sea_phases + land_phases if start_s < phase.start_s < end_s)
    closest = min(
        _closest(current_phase(sea_phases, from_s), current_phase(land_phases, from_s), from_s, to_s)
        for from_s, to_s in pairwise([start_s, *changes, end_s])
    )
    return closest if closest[0] < least else None


def _closest(sea: Phase, land: Phase, start_s: float, end_s: float) -> tuple[float, float]:
    """The distance is a parabola here: least at an end, or where the two speeds are equal."""
    candidates = [start_s, end_s]
    if (curvature := land.acceleration - sea.acceleration) > 0:
        level_s = start_s + (sea.speed_at(start_s) - land.speed_at(start_s)) / curvature
        if start_s < level_s < end_s:
            candidates.append(level_s)
    return min((land.position_at(time_s) - sea.position_at(time_s), time_s) for time_s in candidates)
