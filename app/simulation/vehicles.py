"""The vehicles of a simulated block: what the terminal is told of them, and how they get through the lanes."""

import random
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import simpy

from app.model.base import CRANE_NAMES, CraneName
from app.model.block import Block
from app.simulation.rail import Process, UnsafeRun
from app.simulation.settings import Conditions

Json = dict[str, Any]

_DRIVING_IN = 2 / 3  # of a lane's `change_s`; the rest is for driving out
_SECOND_NOTICE_S = 300  # an earlier estimate is renewed this long before the arrival


@dataclass(eq=False)
class Vehicle:
    """One that brings or fetches a box. The terminal learns `arrives_s` only when it has come."""

    id: str
    """That of its task."""
    side: CraneName
    brings: bool
    arrives_s: float
    box: Json
    """The task's `container` or `any_of`, and what describes a box that is brought."""
    after: "Vehicle | None" = None
    """The one before it in a loading order."""
    previous: "Vehicle | None" = None
    """The one before it for the same box."""
    state: Literal["unknown", "expected", "waiting", "driving_in", "in_lane", "leaving", "gone"] = "unknown"
    lane: "Lane | None" = None
    called_s: float | None = None
    served_s: float | None = None
    """When its service began."""
    gone_s: float | None = None
    is_done: bool = False
    """Its box has been set down, in the block or at its end."""

    @property
    def has_turn(self) -> bool:
        """Whether the vehicle that it must follow has been served."""
        return self.after is None or self.after.state in ("leaving", "gone")


@dataclass(eq=False)
class Lane:
    """A lane, with what is in it."""

    name: str
    side: CraneName
    row: int
    rack: bool
    vehicle: Vehicle | None = None
    box_of: Vehicle | None = None
    """Whose box is on the rack, or is being set down on it."""
    taken_s: list[float] = field(default_factory=list)
    """The times at which it was taken and became free, in turn."""

    def note_use(self, now_s: float) -> None:
        """After any change."""
        if bool(self.vehicle or self.box_of) != bool(len(self.taken_s) % 2):
            self.taken_s.append(now_s)


def drive_in_s(block: Block, side: CraneName) -> float:
    """From a call until the vehicle stands in its lane."""
    return block.lanes.change_s * _DRIVING_IN if block.lanes and block.lanes[side] else 0


class Ends:
    """Announces the vehicles, lets them come, and drives them into the lanes to which they are called.

    `say(type, **fields)` reports an event. At an end without lanes, a vehicle can be served as soon as it has come.
    """

    def __init__(
        self,
        clock: simpy.Environment,
        block: Block,
        conditions: Conditions,
        seed: int,
        say: Callable[..., None],
    ) -> None:
        self._clock, self._conditions, self._seed, self._say = clock, conditions, seed, say
        self.lanes = {
            lane.name: Lane(lane.name, side, lane.row, lane.rack)
            for side in CRANE_NAMES
            for lane in block.lanes_at(side)
        }
        self._block = block
        self.open: dict[str, Vehicle] = {}
        """Those that have been announced, until their box is set down and they have left."""
        self.held_back: list[Vehicle] = []
        """Those that would have been announced, but for an earlier vehicle or for want of a box of their group."""
        self.unclaimed: Counter[str] = Counter()
        """The boxes of each group in the block, less the vehicles that have been announced for any of them."""

    def expect(self, vehicles: Sequence[Vehicle]) -> Process:
        """A process that announces each vehicle at its time."""

        def known_s(vehicle: Vehicle) -> float:
            return vehicle.arrives_s - self._conditions.vehicles(vehicle.side).notice_s

        for vehicle in sorted(vehicles, key=known_s):
            yield self._clock.timeout(max(0, known_s(vehicle) - self._clock.now))
            self.held_back.append(vehicle)
            self._announce()

    def call(self, task_id: str, lane_name: str) -> None:
        """Raises `UnsafeRun` unless the vehicle is waiting and the lane is free for it."""
        vehicle, lane = self.open.get(task_id), self.lanes.get(lane_name)
        if vehicle and lane and vehicle.lane is lane:
            return
        if not vehicle or not lane or vehicle.state != "waiting" or lane.side != vehicle.side:
            raise UnsafeRun(f"{task_id} is called to lane {lane_name}, but is not waiting at that end.")
        if lane.vehicle or lane.box_of not in (None, vehicle):
            raise UnsafeRun(f"{task_id} is called to lane {lane_name}, which is taken.")
        vehicle.state, vehicle.lane, vehicle.called_s, lane.vehicle = "driving_in", lane, self._clock.now, vehicle
        lane.note_use(self._clock.now)
        self._clock.process(self._drive_in(vehicle, lane))

    def begin(self, vehicle: Vehicle, lane_name: str | None, row: int) -> None:
        """A crane begins to work for this vehicle. Raises `UnsafeRun` unless the lane is ready for that."""
        lane = self.lanes.get(lane_name or "")
        if lane and lane.rack:
            has_room = lane.box_of is None and lane.vehicle in (None, vehicle)
            is_ready = lane.box_of is vehicle if vehicle.brings else has_room
            lane.box_of = vehicle
            lane.note_use(self._clock.now)
        else:
            is_ready = vehicle.state == "in_lane" and vehicle.lane is lane and vehicle.has_turn
            vehicle.served_s = self._clock.now
        if not is_ready or (lane and (lane.row, lane.side) != (row, vehicle.side)):
            raise UnsafeRun(f"Lane {lane_name} is not ready for {vehicle.id}, which is {vehicle.state}.")

    def end(self, vehicle: Vehicle, lane_name: str | None) -> None:
        """That pick or drop has ended."""
        lane = self.lanes.get(lane_name or "")
        if not (lane and lane.rack):
            self._leave(vehicle)
        elif vehicle.brings:
            lane.box_of = None
            lane.note_use(self._clock.now)

    def set_down(self, vehicle: Vehicle) -> None:
        """The vehicle's box has been set down."""
        vehicle.is_done = True
        if group := vehicle.box.get("group"):
            self.unclaimed[group] += 1
        self._close(vehicle)
        self._work_racks()
        self._announce()

    def _announce(self) -> None:
        while vehicle := next(filter(self._may_be_announced, self.held_back), None):
            self.held_back.remove(vehicle)
            self.open[vehicle.id], vehicle.state = vehicle, "expected"
            if group := vehicle.box.get("any_of"):
                self.unclaimed[group] -= 1
            task = {"id": vehicle.id, **vehicle.box, "priority": self._conditions.vehicles(vehicle.side).weight}
            task |= {"origin": vehicle.side, "destination": "yard"} if vehicle.brings else {"destination": vehicle.side}
            if vehicle.after:
                task["after"] = [vehicle.after.id]
            self._say("task_added", task=task | self._estimate(vehicle))
            self._clock.process(self._come(vehicle))

    def _may_be_announced(self, vehicle: Vehicle) -> bool:
        previous, group = vehicle.previous, vehicle.box.get("any_of")
        return (
            (vehicle.after is None or vehicle.after.state != "unknown")
            and (previous is None or (previous.is_done and (previous.brings or previous.state == "gone")))
            and (group is None or self.unclaimed[group] > 0)
        )

    def _estimate(self, vehicle: Vehicle) -> Json:
        """Its error grows with the time that is left. Every planner gets the same error."""
        now_s, own = self._clock.now, self._conditions.vehicles(vehicle.side)
        lead_s = max(0, vehicle.arrives_s - now_s)
        chance = random.Random(f"{self._seed} {vehicle.id} {lead_s > _SECOND_NOTICE_S + 1}")
        release_s = round(now_s + max(0, chance.gauss(lead_s, own.spread * lead_s)), 3)
        return {"release_s": release_s, "due_s": release_s, "release_spread_s": round(own.spread * lead_s, 1)}

    def _come(self, vehicle: Vehicle) -> Process:
        clock = self._clock
        if self._conditions.vehicles(vehicle.side).spread and vehicle.arrives_s - clock.now > _SECOND_NOTICE_S + 1:
            yield clock.timeout(vehicle.arrives_s - _SECOND_NOTICE_S - clock.now)
            self._say("task_changed", task_id=vehicle.id, changes=self._estimate(vehicle))
        yield clock.timeout(max(0, vehicle.arrives_s - clock.now))
        has_lanes = bool(self._block.lanes_at(vehicle.side))
        vehicle.state, vehicle.called_s = ("waiting", None) if has_lanes else ("in_lane", clock.now)
        self._say("vehicle_arrived", task_id=vehicle.id)

    def _drive_in(self, vehicle: Vehicle, lane: Lane) -> Process:
        yield self._clock.timeout(drive_in_s(self._block, vehicle.side))
        vehicle.state = "in_lane"
        self._say("vehicle_in_lane", task_id=vehicle.id, lane=lane.name)
        self._work_racks()

    def _work_racks(self) -> None:
        for lane in self.lanes.values():
            if not (lane.rack and (vehicle := lane.vehicle) and vehicle.state == "in_lane" and vehicle.has_turn):
                continue
            if vehicle.brings or (vehicle.is_done and lane.box_of is vehicle):
                lane.box_of, vehicle.served_s = vehicle if vehicle.brings else None, self._clock.now
                self._leave(vehicle)

    def _leave(self, vehicle: Vehicle) -> None:
        vehicle.state = "leaving"
        self._clock.process(self._drive_out(vehicle))
        self._work_racks()  # the next one's turn has come

    def _drive_out(self, vehicle: Vehicle) -> Process:
        yield self._clock.timeout(drive_in_s(self._block, vehicle.side) * (1 / _DRIVING_IN - 1))
        vehicle.state, vehicle.gone_s = "gone", self._clock.now
        if lane := vehicle.lane:
            lane.vehicle = None
            lane.note_use(self._clock.now)
        self._say("vehicle_left", task_id=vehicle.id)
        self._close(vehicle)
        self._announce()

    def _close(self, vehicle: Vehicle) -> None:
        if vehicle.is_done and vehicle.state == "gone":
            del self.open[vehicle.id]
