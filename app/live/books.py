"""The state of a live block, with the questions that all its parts ask of it."""

import math
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from graphlib import TopologicalSorter

from app.live.state import Ban, Cell, OpenTask, State, Stop
from app.live.yard import Yard
from app.model.base import CRANE_NAMES, CraneName
from app.model.block import Lane, Slot
from app.model.container import Container
from app.model.motion import Motion
from app.model.places import gantry_bay
from app.model.slot_names import slot_namer
from app.model.wording import stack_text

_FINISHED_KEPT = 500
_KEPT_S = 3_600
_PAST_TIMES = {
    *("added_s", "arrived_s", "called_s", "since_s", "holds_since_s", "last_service_s", "stuck_since_s"),
    *("wanted_since_s", "made_s", "tried_s"),
}
_EARLIEST, _LATEST = datetime(2, 1, 1, tzinfo=UTC), datetime(9900, 1, 1, tzinfo=UTC)


class Books:
    """A `State`, and what follows from it."""

    def __init__(self, state: State) -> None:
        self.state, self.tasks, self.cranes, self.yard = state, state.tasks, state.cranes, Yard(state)
        self.wake_s, self.last_s = math.inf, self.seconds(_LATEST)
        self.read_layout()

    def read_layout(self) -> None:
        """To be called when the block's rules have changed."""
        layout = self.state.layout
        self.block, self.safety = layout.block, layout.cranes.safety_distance_bays
        self.motion, self.slot_name = Motion(layout.block, layout.cranes), slot_namer(layout.block)
        self.ends: dict[CraneName, int] = {"sea": 0, "land": self.block.bays + 1}
        self.lanes = {end: {lane.name: lane for lane in self.block.lanes_at(end)} for end in CRANE_NAMES}
        self.longest_handling_s = max(self.motion.handling_s(1, bay) for bay in (1, *self.ends.values()))
        self.usual_leg_s = 2 * self.motion.handling_s(self.block.tiers // 2 + 1) + self.motion.gantry_s(3)
        self.yard.read_layout()

    @property
    def now_s(self) -> float:
        """The block's clock."""
        return self.state.clock.now_s

    def moment(self, time_s: float) -> datetime:
        """A time of the block's clock as a date. One that no date can hold comes out as the nearest that can."""
        start = self.state.layout.start_time
        assert start
        return start + timedelta(seconds=min(self.last_s, max(time_s, self.seconds(_EARLIEST))))

    def seconds(self, moment: datetime) -> float:
        """A date on the block's clock."""
        assert self.state.layout.start_time
        return (moment - self.state.layout.start_time).total_seconds()

    def has_come(self, time_s: float) -> bool:
        """Whether it is that late. If not, the block asks to be told when it is."""
        if time_s > self.now_s:
            self.wake_s = min(self.wake_s, time_s)
        return time_s <= self.now_s

    def note_news(self) -> None:
        """Something has happened that the present plan does not know."""
        self.state.planning.news_version = self.state.version

    def next_id(self, prefix: str) -> str:
        """A name that this block has not given before."""
        self.state.serial += 1
        return f"{prefix}{self.state.serial}"

    def gantry_bay(self, bay: int, described: Container) -> float:
        """Where the gantry stands to work such a box."""
        return gantry_bay(self.block, bay, described.size_ft > 20)

    def end_of(self, stop: Stop) -> CraneName | None:
        """The transfer point at which the stop is; None in the block."""
        return self.block.end_at(stop.bay)

    def holder(self, box: str | None) -> CraneName | None:
        """The crane that holds the box, or has the order to pick it."""
        for name, crane in self.cranes.items():
            if box and box in (crane.holds, crane.operation and crane.operation.container):
                return name
        return None

    def knows(self, name: str) -> bool:
        """Whether a task or a box has this name."""
        is_box = self.yard.spelt(name) in self.yard.boxes
        return is_box or any(name in (task.key, task.box) for task in self.tasks.values())

    def described(self, task: OpenTask) -> Container:
        """What is known of the task's box."""
        return task.told if task.is_outside else self.yard.boxes.get(task.box or "", task.told)

    def ban(self, kind: str, subject: str | Cell) -> Ban | None:
        """The ban that is in force on a box, a stack, a task or a crane."""
        for ban in self.state.bans:
            is_same = ban.kind == kind and ban.subject == (subject if isinstance(subject, str) else stack_text(subject))
            if is_same and not self.has_come(ban.until_s):
                return ban
        return None

    def lift_ban(self, kind: str, subject: str | None = None) -> None:
        """Of one subject, or of all."""
        self.state.bans = [ban for ban in self.state.bans if ban.kind != kind or subject not in (None, ban.subject)]

    def is_stopped(self, name: CraneName) -> bool:
        """Whether the crane can be given no order now, not even to make way."""
        crane = self.cranes[name]
        return crane.is_down or not self.has_come(crane.available_s) or self.ban("crane", name) is not None

    def lane_of(self, task: OpenTask) -> Lane | None:
        """The lane that the task has."""
        return self.lanes[task.end][task.lane] if task.end and task.lane else None

    def has_rack(self, task: OpenTask) -> bool:
        """Whether the lane that it has is a rack."""
        lane = self.lane_of(task)
        return lane is not None and lane.rack

    def is_on_rack(self, task: OpenTask) -> bool:
        """Whether its box stands on a rack."""
        return self.has_rack(task) and (task.is_served != task.is_handled)

    def lane_users(self, end: CraneName) -> dict[str, OpenTask]:
        """By lane, the task that has it."""
        return {task.lane: task for task in self.tasks.values() if task.lane and task.end == end}

    def fixed_row(self, task: OpenTask) -> int | None:
        """The row of the transfer point that the task names."""
        place = task.told.origin if task.brings else task.told.destination
        return place.row if task.end and isinstance(place, Slot) else None

    def lanes_for(self, task: OpenTask) -> list[Lane]:
        """Those that could serve it, free or not."""
        row, lanes = self.fixed_row(task), self.lanes[task.end].values() if task.end else ()
        return [lane for lane in lanes if task.told.lane in (None, lane.name) and row in (None, lane.row)]

    def is_at_work(self, task: OpenTask) -> bool:
        """Whether a crane has an open pick or drop at its vehicle or rack."""
        crane = self.cranes[task.end] if task.end else None
        return bool(crane and crane.operation and self.end_of(crane.legs[0].next) and crane.legs[0].task == task.key)

    def leaders(self, task: OpenTask) -> Iterator[OpenTask]:
        """The tasks that it comes `after`, and that have not been served."""
        for key in () if task.is_served else task.told.after:
            if (other := self.tasks.get(key)) and not other.is_served and not other.is_removed:
                yield other

    def box_leaders(self) -> dict[str, OpenTask]:
        """By task, the one before it that needs the same box."""
        last: dict[str, OpenTask] = {}
        found = {}
        for task in self.tasks.values():
            if task.box and not task.is_removed and not (task.is_carried and (task.is_served or not task.takes)):
                if task.box in last:
                    found[task.key] = last[task.box]
                last[task.box] = task
        return found

    def in_order(self) -> list[OpenTask]:
        """The tasks, each after those that it must follow. Raises `CycleError`."""
        earlier = self.box_leaders()
        graph = {key: [other.key for other in self.leaders(task)] for key, task in self.tasks.items()}
        for key, other in earlier.items():
            graph[key].append(other.key)
        return [self.tasks[key] for key in TopologicalSorter(graph).static_order()]

    def close_if_done(self, task: OpenTask) -> None:
        """Free the task's lane when nothing is in it any more, and forget the task when nothing is left to do."""
        if self.is_at_work(task):
            return
        if task.end and not self.lanes[task.end] and (task.is_handled or task.is_removed):
            task.vehicle = "gone"
        if task.vehicle == "gone" and not self.is_on_rack(task):
            task.lane = None
            if task.is_carried:
                del self.tasks[task.key]
                self.state.finished[:] = [*self.state.finished[-_FINISHED_KEPT:], task.told.id]
                self.lift_ban("task", task.key)

    def tidy(self) -> None:
        """Forget what has been over for long, and close the tasks whose box stands in its slot anyway."""
        state = self.state
        long_ago_s = min(self.now_s, state.clock.leap[0] if state.clock.leap else math.inf) - _KEPT_S
        state.bans = [ban for ban in state.bans if ban.until_s > long_ago_s]
        for pauses in state.closures, *(crane.breaks for crane in self.cranes.values()):
            pauses[:] = [pause for pause in pauses if pause.until_s > long_ago_s]
        for task in [task for task in self.tasks.values() if task.slot and not task.is_outside]:
            slot, box = task.slot, task.box or ""
            is_there = slot and self.yard.where.get(box) == (slot.bay, slot.row) and self.yard.tier(box) == slot.tier
            if is_there and not self.holder(box) and task.key not in self.box_leaders():
                task.is_carried = task.is_served = True
                self.close_if_done(task)

    def set_times_back(self) -> None:
        """After the clock has been set back, nothing has happened later than now."""
        state, now_s = self.state, self.now_s
        for record in *self.tasks.values(), *self.cranes.values(), *state.waits.values(), state.planning:
            for name, time_s in vars(record).items():
                if name in _PAST_TIMES and time_s is not None:
                    setattr(record, name, min(time_s, now_s))
        for task in self.tasks.values():
            self.release_on_arrival(task)
        for crane in self.cranes.values():
            del crane.legs[bool(crane.operation or crane.holds) :]
        for ban in state.bans:
            ban.until_s = min(ban.until_s, now_s + _KEPT_S)

    def release_on_arrival(self, task: OpenTask) -> None:
        """The arrival replaces the estimate, and a due time that equalled it."""
        if task.arrived_s is not None:
            told = task.told
            due_s = task.arrived_s if told.due_s == told.release_s else told.due_s
            task.told = told.model_copy(update={"release_s": task.arrived_s, "due_s": due_s, "release_spread_s": 0})
