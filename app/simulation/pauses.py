"""How cranes that follow a schedule keep its closures and breaks, although times slip."""

import math
from collections.abc import Iterator

from app.model.base import CraneName, other_crane
from app.model.motion import Motion
from app.model.request import Request
from app.problem.data import Stand
from app.problem.parse import parse_problem
from app.problem.pauses import OUTWARD, Pauses

SLACK_S = 0.01  # a plan's times are rounded, and work may be planned to end just in time


class Timetable:
    """Work goes ahead only if it is sure to be over, and the gantry in its place, when a closure or a break begins.

    Each method notes in `wake_s` when its answer may change.
    """

    def __init__(self, request: Request) -> None:
        self.now_s, self.wake_s = 0.0, math.inf
        self._motion, cranes = Motion(request.block, request.cranes), request.cranes
        self._braking_s = cranes.gantry_speed_mps / (cranes.gantry_acceleration_mps2 or math.inf)
        self._closures = [(*closure.bays, *request.times_of(closure)) for closure in request.block.closures]
        has_pauses = self._closures or cranes.sea.breaks or cranes.land.breaks
        self._of = Pauses(request, parse_problem(request, None).state.cranes).of if has_pauses else {}

    def target(self, name: CraneName, wanted: float, work_s: float) -> float:
        """Where the gantry goes if it wants to stand in a bay for this long."""
        outward = OUTWARD[name]
        for limit in sorted(self._limits(name), key=lambda limit: -outward * limit.bay):
            if outward * (wanted - limit.bay) > 0 and self._is_due(limit, wanted, max(work_s, self._braking_s)):
                wanted, work_s = limit.bay, 0
        for barrier in self._of[name].cut_off if self._of else ():
            if outward * (barrier.bay - wanted) > 0 and self._holds(0, barrier.end_s):
                wanted = barrier.bay
        return wanted

    def break_bay(self, name: CraneName, ends_at: float, work_s: float) -> float | None:
        """That of the break for which an empty crane must leave, as its next leg would end too late."""
        due = (
            stand.bay for stand in (self._of[name].breaks if self._of else ()) if self._is_due(stand, ends_at, work_s)
        )
        return next(due, None)

    def is_closed(self, bay: float, work_s: float) -> bool:
        """Whether a closure forbids a pick or a drop that begins now."""
        return any(
            first - 1 < bay < last + 1 and self._holds(from_s - work_s + SLACK_S, until_s)
            for first, last, from_s, until_s in self._closures
        )

    def _limits(self, name: CraneName) -> Iterator[Stand]:
        if self._of:
            yield from self._of[name].limits
            room = OUTWARD[name] * self._motion.cranes.safety_distance_bays
            yield from (stand._replace(bay=stand.bay - room) for stand in self._of[other_crane(name)].breaks)

    def _is_due(self, stand: Stand, from_bay: float, work_s: float) -> bool:
        return self._holds(stand.start_s - self._motion.gantry_s(stand.bay - from_bay) - work_s + SLACK_S, stand.end_s)

    def _holds(self, from_s: float, until_s: float) -> bool:
        self.wake_s = min([self.wake_s, *(time_s for time_s in (from_s, until_s) if time_s > self.now_s)])
        return from_s <= self.now_s < until_s
