"""What is drawn, and where on the sheet a time and a bay lie."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from app.formats.chart.course import Course
from app.formats.chart.svg import figure
from app.formats.moved_boxes import MovedBoxes
from app.model.base import CRANE_NAMES, CraneName
from app.model.block import Closure, Lane
from app.model.places import gantry_bay
from app.model.request import Request
from app.model.schedule import Leg, Operation, Schedule, TaskReport
from app.model.task import Task

WIDTH, HEIGHT = 1040, 600  # lanes and a long legend make the sheet higher
LEFT, RIGHT, TOP, BOTTOM = 68, 986, 76, 468
STRIP_HEIGHT = 26  # the delay strip lies between the plot and the time scale
_LANE_HEIGHT, _ALL_LANES_HEIGHT = 12, 240
_INSET = 24  # keeps the marks and labels at the transfer points inside the plot
_SHORTEST_WINDOW_S = 0.001


@dataclass(frozen=True)
class Frame:
    """A plan and the window of time that is drawn."""

    request: Request
    schedule: Schedule
    from_s: float
    to_s: float

    def x(self, time_s: float) -> float:
        """Times outside the window fall on its edge."""
        share = (time_s - self.from_s) / (self.to_s - self.from_s)
        return LEFT + (RIGHT - LEFT) * min(max(share, 0), 1)

    def y(self, bay: float) -> float:
        """The sea end is at the bottom."""
        return BOTTOM - _INSET - (BOTTOM - TOP - 2 * _INSET) * bay / (self.request.block.bays + 1)

    def shows(self, start_s: float, end_s: float) -> bool:
        """Whether any of this time lies in the window."""
        return start_s < self.to_s and end_s > self.from_s

    def middle(self, leg: Leg, operation: Operation) -> tuple[float, float]:
        """The centre of as much of it as the window shows."""
        bay = gantry_bay(self.request.block, operation.bay, leg.size_ft > 20)
        return (self.x(operation.start_s) + self.x(operation.end_s)) / 2, self.y(bay)

    def level(self, start_s: float, end_s: float, y: float) -> str:
        """The outline of a level line."""
        return f"M{self.x(start_s):.2f} {y:.2f}H{self.x(end_s):.2f}"

    def moment(self, time_s: float) -> str:
        """The clock time if the request has a start time, or else the seconds."""
        if not self.request.start_time:
            return f"{figure(time_s)} s"
        minutes, seconds = divmod(math.floor(self.second_of_day + time_s + 1e-6), 60)
        return f"{minutes // 60 % 24:02}:{minutes % 60:02}:{seconds:02}"

    def span(self, start_s: float, end_s: float) -> str:
        """Two moments."""
        return f"{self.moment(start_s).removesuffix(' s')} to {self.moment(end_s)}"

    def operations(self, name: CraneName) -> Iterator[tuple[Leg, Operation]]:
        """The crane's picks and drops in the window."""
        for leg in self.schedule.cranes[name].sequence:
            yield from ((leg, one) for one in leg.operations if self.shows(one.start_s, one.end_s))

    @cached_property
    def second_of_day(self) -> float:
        """Of the start time."""
        zero = self.request.start_time
        return (zero - zero.replace(hour=0, minute=0, second=0, microsecond=0)).total_seconds() if zero else 0

    @cached_property
    def legs(self) -> list[Leg]:
        """Of both cranes, in the whole plan."""
        return [leg for name in CRANE_NAMES for leg in self.schedule.cranes[name].sequence]

    @cached_property
    def boxes(self) -> MovedBoxes:
        """What the request says of them."""
        return MovedBoxes(self.request)

    @cached_property
    def first_legs(self) -> dict[str | None, Leg]:
        """Of each task."""
        return {leg.task_id: leg for leg in sorted(self.legs, key=lambda leg: -leg.leg)}

    @cached_property
    def tasks(self) -> dict[str | None, tuple[Task, TaskReport | None]]:
        """Each task with its report, by its id."""
        reports = {report.task_id: report for report in self.schedule.tasks}
        return {task.id: (task, reports.get(task.id)) for task in self.request.tasks}

    @cached_property
    def lanes(self) -> list[tuple[CraneName, Lane]]:
        """Each with its end, from the top."""
        return [(end, lane) for end in reversed(CRANE_NAMES) for lane in self.request.block.lanes_at(end)]

    @property
    def lane_height(self) -> float:
        """Of one lane's strip."""
        return min(_LANE_HEIGHT, _ALL_LANES_HEIGHT / max(1, len(self.lanes)))

    @property
    def scale_y(self) -> float:
        """Where the time scale lies, beneath the strips of delays and lanes."""
        return BOTTOM + STRIP_HEIGHT + (len(self.lanes) * self.lane_height + 3 if self.lanes else 0)

    @cached_property
    def closures(self) -> list[tuple[Closure, float, float]]:
        """Those in the window, each with its times."""
        timed = ((closure, *self.request.times_of(closure)) for closure in self.request.block.closures)
        return [(closure, from_s, until_s) for closure, from_s, until_s in timed if self.shows(from_s, until_s)]

    @cached_property
    def breaks(self) -> list[tuple[CraneName, float, float, float]]:
        """Those in the window: the crane, its bay and the times."""
        request = self.request
        return [
            (name, request.bay_of_break(name, pause), *request.times_of(pause))
            for name in CRANE_NAMES
            for pause in request.cranes[name].breaks
            if self.shows(*request.times_of(pause))
        ]

    @cached_property
    def has_due_times(self) -> bool:
        """Whether any task has one."""
        return any(self.request.due_of(task) is not None for task in self.request.tasks)

    @cached_property
    def courses(self) -> dict[CraneName, Course]:
        """Each crane's course."""
        return {name: Course(self.request, self.schedule.cranes[name], name) for name in CRANE_NAMES}

    @cached_property
    def _room_per_operation(self) -> float:
        return (RIGHT - LEFT) / max(1, *(sum(1 for _ in self.operations(name)) for name in CRANE_NAMES))

    @property
    def has_room_for_marks(self) -> bool:
        """Whether triangles and task ids can be told apart."""
        return self._room_per_operation >= 10

    @property
    def pen(self) -> float:
        """Scales line widths, so that a crowded chart does not run into one blot."""
        return min(1, max(0.18, self._room_per_operation / 9))


def frame_for(request: Request, schedule: Schedule, from_s: float | None, to_s: float | None) -> Frame:
    """By default the whole plan, housekeeping included. Raises `ValueError` if the window is empty."""
    finishes = (schedule.cranes[name].finish_s for name in CRANE_NAMES)
    last_orders = (point.time_s for name in CRANE_NAMES for point in schedule.cranes[name].path[-1:])
    end_s = max([schedule.makespan_s, *finishes, *last_orders]) or 60  # an empty plan still gets an axis
    first, last = from_s or 0, end_s if to_s is None else to_s
    if first >= end_s:
        raise ValueError(f"The window is empty: it begins at {first:g} s, when the plan is over.")
    if not (math.isfinite(last - first) and round(last - first, 6) >= _SHORTEST_WINDOW_S):
        raise ValueError(f"The window from {first:g} s to {last:g} s is empty.")
    return Frame(request, schedule, first, last)
