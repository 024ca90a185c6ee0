"""The times that bounds and `exact` work with, and what whole milliseconds mean for a proof.

A *stop* is a place at which the gantry may work: every bay or, with long boxes, every half bay.

Bounds are worked out on the timing pass's own times, which are rounded up. Timing any real plan with those adds a
known amount at most, so the bound less that amount holds for the unrounded rules as well.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from app.model.base import CRANE_NAMES, other_crane
from app.model.motion import to_ms
from app.problem.data import ProblemData
from app.solver.arrays import ANY_ROW, NONE, SEA, Integers, position_of
from app.solver.encode import Encoded, clearance_ms, least_trip_bays

EXACT_WITHIN_MS = 1e-5
PER_OPERATION_MS = 3  # its handling, and the trip or clearance before it; a clearance is rounded up twice


@dataclass(frozen=True)
class Rail:
    """The cranes' times by stop, in milliseconds."""

    step: int  # positions from one stop to the next
    gantry: Integers  # by distance in stops
    trolley: Integers  # by distance in rows
    cruising: float  # for each stop. No trip is quicker, and what a trip takes beyond this grows with its length
    safety: int  # in stops, rounded up
    clearance: Integers  # by overlap (sea + safety - land)
    openings: Integers  # [crane, stop]: the earliest that any plan can have the crane at work there
    free: Integers  # [crane]
    start_rows: Integers  # [crane]
    starts: tuple[float, ...]  # [crane], in stops; a crane may begin between two
    reach: tuple[range, ...]  # [crane]: its stops; none if it is out of service
    stacks: Integers  # [handshake stack]: its stop and its row
    rounded: bool  # whether any time has been rounded up
    grid: int  # every time in a plan that never waits needlessly is a multiple of this

    @cached_property
    def losses(self) -> NDArray[np.float64]:
        """By distance in stops, the least that a trip so long or longer takes beyond cruising."""
        beyond = self.gantry - self.cruising * np.arange(len(self.gantry))
        return np.minimum.accumulate(beyond[::-1])[::-1].clip(min=0)

    def stop_of(self, gantry_bay: float) -> int:
        """The stop at which a box is worked."""
        return position_of(gantry_bay) // self.step

    def trolley_time(self, row: Integers, to_row: Integers) -> Integers:
        """Nothing, where a row is not known."""
        return self.trolley[np.where((row == ANY_ROW) | (to_row == ANY_ROW), 0, abs(row - to_row))]

    def travel_time(self, stop: Integers, row: Integers, to_stop: Integers, to_row: Integers) -> Integers:
        """The least, where a stop or a row is not known."""
        stops = np.where((stop == NONE) | (to_stop == NONE), 0, abs(stop - to_stop))
        return np.maximum(self.gantry[stops], self.trolley_time(row, to_row))

    def rounding(self, operations: int) -> int:
        """The most that rounding adds to a chain of so many operations and the cranes' start."""
        return PER_OPERATION_MS * (operations + 1) if self.rounded else 0

    def round_up(self, time: float) -> int:
        """To the grid. The error of floating-point arithmetic must not lift a bound by a whole step."""
        return self.grid * math.ceil((time - 1e-3 - 1e-7 * time) / self.grid)


def rail_of(encoded: Encoded) -> Rail:
    """The timing pass's tables, less the half bays if no box is worked there."""
    data, problem = encoded.data, encoded.problem
    bays, cranes = least_trip_bays(data), [data.state.cranes[name] for name in CRANE_NAMES]
    step = position_of(bays)
    gantry, free, opens = problem.gantry[::step], encoded.times["end"][:2], problem.opens[:, ::step]
    clearance = np.append(0, problem.clearance[(problem.safety - 1) % step + 1 :: step])
    openings, rounded = _earliest_openings(data, opens), _anything_rounded(data)
    durations = gantry, problem.trolley, problem.handling[1:], problem.rules["extra"], clearance
    starts = opens.ravel(), openings.ravel(), free, problem.rules["release"], problem.kept_finish
    return Rail(
        step=step,
        gantry=gantry,
        trolley=problem.trolley,
        cruising=1000 * bays * data.request.block.bay_length_m / data.request.cranes.gantry_speed_mps,
        safety=math.ceil(problem.safety / step),
        clearance=clearance,
        openings=openings,
        free=free,
        start_rows=encoded.genes["row"][:2].astype(np.int64),
        starts=tuple(crane.bay / bays for crane in cranes),
        reach=tuple(
            range(math.ceil(crane.first_bay / bays), (math.floor(crane.last_bay / bays) + 1) * crane.works)
            for crane in cranes
        ),
        stacks=np.column_stack([problem.stacks["position"] // step, problem.stacks["row"]]).astype(np.int64),
        rounded=rounded,
        grid=1 if rounded else int(np.gcd.reduce(np.concatenate([*durations, *starts]))),
    )


def lateness_rounding(data: ProblemData, rail: Rail, operations: int) -> int:
    """The most that rounding adds to the lateness of one task that ends a chain of so many operations."""
    dues = [at_s for move in data.moves for at_s in (move.due_s, move.latest_s) if at_s is not None]
    return rail.rounding(operations) + _has_fractions(dues)


def _earliest_openings(data: ProblemData, opens: Integers) -> Integers:
    """The timing pass waits for all of the other crane's stands; the rules let a crane work before a later one."""
    cranes, motion, block = data.state.cranes, data.motion, data.request.block
    if max(crane.stands[-1].start_s for crane in cranes.values()) <= min(crane.free_s for crane in cranes.values()):
        return opens
    openings, safety = opens.copy(), data.request.cranes.safety_distance_bays
    for crane, stop in np.ndindex(openings.shape):
        state, bay = cranes[CRANE_NAMES[crane]], stop * least_trip_bays(data)
        quickest_s = motion.handling_s(block.tiers, bay)
        start_s = state.free_s + motion.gantry_s(bay - state.bay)
        start = to_ms(state.free_s) + to_ms(motion.gantry_s(bay - state.bay))
        for stand in cranes[other_crane(CRANE_NAMES[crane])].stands:
            depth = safety + (bay - stand.bay if crane == SEA else stand.bay - bay)
            if depth > 1e-9 and start_s + quickest_s + motion.gantry_s(depth) > stand.start_s + 1e-6:
                start_s = max(start_s, stand.end_s + motion.gantry_s(depth))
                start = max(start, to_ms(stand.end_s) + clearance_ms(data, depth))
        openings[crane, stop] = start
    return openings


def _anything_rounded(data: ProblemData) -> bool:
    motion, block, cranes = data.motion, data.request.block, data.request.cranes
    if cranes.gantry_acceleration_mps2 or cranes.trolley_acceleration_mps2:
        return True
    stands = [stand for crane in data.state.cranes.values() for stand in crane.stands]
    bays = least_trip_bays(data), block.bays + 1, cranes.safety_distance_bays, *(stand.bay for stand in stands)
    seconds = [
        *map(motion.gantry_s, bays),
        motion.trolley_s(1),
        *(motion.handling_s(tier, bay) for tier in range(1, block.tiers + 1) for bay in (0, 1, block.bays + 1)),
        *(stand.end_s for stand in stands),
        *(time for move in data.moves for time in (move.earliest_pick_s, move.earliest_drop_s) if time),
    ]
    return _has_fractions(seconds)


def _has_fractions(seconds: list[float]) -> bool:
    milliseconds = np.array(seconds) * 1000
    return bool(np.abs(milliseconds - milliseconds.round()).max(initial=0) > EXACT_WITHIN_MS)
