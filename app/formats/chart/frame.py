"""What is drawn, and where on the sheet a time and a bay lie."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from app.formats.chart.course import Course
from app.model.base import CRANE_NAMES, CraneName
from app.model.request import Request
from app.model.schedule import Leg, Operation, Schedule

WIDTH, HEIGHT = 1040, 584
LEFT, RIGHT, TOP, BOTTOM = 68, 986, 62, 452
_INSET = 24  # keeps the marks and labels at the transfer points inside the plot
_SHORTEST_WINDOW_S = 0.001


@dataclass(frozen=True)
class Frame:
    request: Request
    schedule: Schedule
    from_s: float
    to_s: float

    def x(self, time_s: float) -> float:
        """Times outside the window fall on its edge."""
        share = (time_s - self.from_s) / (self.to_s - self.from_s)
        return LEFT + (RIGHT - LEFT) * min(max(share, 0), 1)

    def y(self, bay: float) -> float:
        return BOTTOM - _INSET - (BOTTOM - TOP - 2 * _INSET) * bay / (self.request.block.bays + 1)

    def shows(self, start_s: float, end_s: float) -> bool:
        return start_s < self.to_s and end_s > self.from_s

    def middle(self, operation: Operation) -> tuple[float, float]:
        """The centre of as much of it as the window shows."""
        return (self.x(operation.start_s) + self.x(operation.end_s)) / 2, self.y(operation.bay)

    def operations(self, name: CraneName) -> Iterator[tuple[Leg, Operation]]:
        for leg in self.schedule.cranes[name].sequence:
            yield from ((leg, one) for one in (leg.pick, leg.drop) if self.shows(one.start_s, one.end_s))

    @cached_property
    def courses(self) -> dict[CraneName, Course]:
        return {name: Course(self.request, self.schedule.cranes[name], name) for name in CRANE_NAMES}

    @cached_property
    def _room_per_operation(self) -> float:
        return (RIGHT - LEFT) / max(1, *(sum(1 for _ in self.operations(name)) for name in CRANE_NAMES))

    @property
    def has_room_for_marks(self) -> bool:
        return self._room_per_operation >= 10

    @property
    def pen(self) -> float:
        """Scales line widths, so that a crowded chart does not run into one blot."""
        return min(1, max(0.18, self._room_per_operation / 9))


def frame_for(request: Request, schedule: Schedule, from_s: float | None, to_s: float | None) -> Frame:
    last_orders = (point.time_s for name in CRANE_NAMES for point in schedule.cranes[name].path[-1:])
    end_s = max([schedule.makespan_s, *last_orders]) or 60  # an empty plan still gets an axis
    first, last = from_s or 0, end_s if to_s is None else to_s
    if first >= end_s:
        raise ValueError(f"The window is empty: it begins at {first:g} s, when the plan is over.")
    if not (math.isfinite(last - first) and round(last - first, 6) >= _SHORTEST_WINDOW_S):
        raise ValueError(f"The window from {first:g} s to {last:g} s is empty.")
    return Frame(request, schedule, first, last)
