"""The physical side of a live block: cranes, stacks, lanes and vehicles. It obeys orders and calls, and judges them."""

import itertools
import math
import random
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import simpy

from app.model.base import CRANE_NAMES, CraneName
from app.model.motion import Motion
from app.model.places import Spot, gantry_bay
from app.model.request import Request
from app.simulation.moves import Move
from app.simulation.rail import TOLERANCE_BAYS, Rail, UnsafeRun
from app.simulation.settings import DAY_S, Conditions
from app.simulation.stacks import Stacks
from app.simulation.vehicles import Ends, Json, Vehicle
from app.simulation.yard_rules import YardRules

ANSWER_S = 1  # from an event to the orders that answer it; what happens meanwhile is sent with it
_HANDLING_FACTORS = 0.5, 3


@dataclass
class _Crane:
    chance: random.Random
    bay: float  # its last ordered place
    order: Json | None = None
    pick: tuple[Json, float] | None = None  # of the box that it holds, and when that ended
    done: list[str] = field(default_factory=list)  # its last orders, which an answer under way may still list


class Terminal:
    """Open a live block with `request`, then give each answer to `advance` and tell the block what that returns.

    Raises `UnsafeRun` at an order or a call that a real block could not follow, and at an event that is rejected.
    """

    def __init__(self, request: Json, vehicles: Sequence[Vehicle], conditions: Conditions, seed: int) -> None:
        self.request, self.vehicles, self._conditions = request, vehicles, conditions
        self.moves: list[Move] = []
        self.served: dict[Move, Vehicle] = {}
        self.longest_hold_s = 0.0
        self.layout = layout = Request.model_validate(request)
        self.stacks = Stacks(layout.block.tiers)
        self._motion, self._clock = Motion(layout.block, layout.cranes), simpy.Environment()
        self.rail = Rail(self._clock, layout, self._begin, self._end)
        self.ends = Ends(self._clock, layout.block, conditions, seed, self._say)
        self._cranes = {
            name: _Crane(random.Random(f"{seed} {name}"), layout.start_of(name).bay) for name in CRANE_NAMES
        }
        self._boxes = {box["container"]: box for box in request["inventory"]}
        self._boxes |= {vehicle.box["container"]: vehicle.box for vehicle in vehicles if vehicle.brings}
        self._rules = YardRules(layout, self.stacks, self._boxes)
        self._events: list[Json] = []
        self._obeyed: Json | None = None
        self._serial, self._ask_again_s = itertools.count(1), math.inf
        for box in sorted(layout.inventory or (), key=lambda box: box.tier):
            self.stacks.put(box.container, self._spot(box.container, box.bay, box.row, box.tier))
        self.ends.unclaimed.update(box.group for box in layout.inventory or () if box.group)
        self._clock.process(self.ends.expect(vehicles))
        if conditions.stalls_per_day:
            gap_s, chance = DAY_S / conditions.stalls_per_day, random.Random(f"{seed} stalls")
            self._clock.process(self.rail.stall_at_random(chance, gap_s, conditions.mean_stall_s))

    @property
    def now_s(self) -> float:
        """Seconds from the request's `start_time`."""
        return self._clock.now

    @property
    def is_working(self) -> bool:
        """Whether a crane has a pick or a drop to do."""
        return any(crane.order and crane.order["action"] != "move" for crane in self._cranes.values())

    def advance(self, answer: Json, until_s: float) -> list[Json]:
        """Obey the answer, and go on until there are events. There are none if `until_s` comes first."""
        if answer is not self._obeyed:
            self._obey(answer)
        clock = self._clock
        while not self._events:
            if clock.peek() <= (stop_s := min(until_s, self._ask_again_s)):
                clock.step()
                continue
            if stop_s > clock.now:
                clock.run(stop_s)
            if until_s < self._ask_again_s:
                return []
            self._say("tick")
        clock.run(clock.now + ANSWER_S)
        events, self._events, self._ask_again_s = self._events, [], math.inf
        return events

    def tick(self) -> list[Json]:
        """An event that tells only the time, for when `advance` has given none."""
        return [self._event("tick")]

    def _event(self, kind: str, **fields: Any) -> Json:
        return {"id": f"e{next(self._serial)}", "type": kind, "at_s": math.ceil(self.now_s * 1000) / 1000, **fields}

    def _say(self, kind: str, **fields: Any) -> None:
        self._events.append(self._event(kind, **fields))

    def _obey(self, answer: Json) -> None:
        self._obeyed = answer
        if answer.get("rejected"):
            raise UnsafeRun(f"An event was rejected: {answer['rejected'][0]['detail']}")
        for name, crane in self._cranes.items():
            order, old = answer["orders"][name], crane.order
            if order and (order["id"] in crane.done or (old and order["id"] == old["id"])):
                continue
            if old and old["action"] != "move":
                raise UnsafeRun(f"{_told(old)} was taken back.")
            if order:
                self._judge_place(name, order)
                crane.order, crane.bay = order, order["gantry_bay"]
                self.rail.send(name, crane.bay, order.get("row"))
        sea, land = self._cranes.values()
        if land.bay - sea.bay < self.layout.cranes.safety_distance_bays - TOLERANCE_BAYS:
            raise UnsafeRun(f"The cranes are ordered to bays {sea.bay:g} and {land.bay:g}, which are too close.")
        for call in answer["calls"]:
            self.ends.call(call["task_id"], call["lane"])
        self._ask_again_s = math.inf if answer.get("ask_again_s") is None else answer["ask_again_s"]

    def _judge_place(self, name: CraneName, order: Json) -> None:
        layout, bay, works = self.layout, order["gantry_bay"], order["action"] != "move"
        told_s = self.now_s - ANSWER_S  # the planner knows no later time
        first, last = layout.range_of(name)
        if works and (not first <= order["bay"] <= bay <= last or bay != self._spot_of(order).gantry_bay):
            raise UnsafeRun(f"The {name} crane cannot reach the box in {_told(order)}.")
        self._rules.judge_way(_told(order), self.rail.stopping_bay(name), bay, (told_s, self.now_s), works=works)
        for from_s, until_s in map(layout.times_of, layout.cranes[name].breaks):
            if order["action"] == "pick" and from_s <= told_s and self.now_s < until_s:
                raise UnsafeRun(f"{_told(order)} is given in a break of the {name} crane.")

    def _begin(self, name: CraneName) -> None:
        crane = self._cranes[name]
        if not (order := crane.order):
            return
        if order["action"] == "move":
            self._report(crane)
            return
        container, spot, picks = order["container"], self._spot_of(order), order["action"] == "pick"
        if (crane.pick and crane.pick[0]["container"]) != (None if picks else container):
            raise UnsafeRun(f"The {name} crane {'already holds a' if picks else 'has not the'} box in {_told(order)}.")
        if vehicle := self._vehicle_of(order):
            self.ends.begin(vehicle, order.get("lane"), order["row"])
        elif picks:
            self._rules.judge_lift(container, spot)
            self.stacks.lift(container, spot)
        else:
            self._rules.judge_drop(container, spot)
            self.stacks.put(container, spot)
        if crane.pick:
            self.longest_hold_s = max(self.longest_hold_s, self.now_s - crane.pick[1])
        spread, (least, most) = self._conditions.handling_spread, _HANDLING_FACTORS
        factor = min(most, max(least, crane.chance.lognormvariate(-(spread**2) / 2, spread)))
        self.rail.work(name, factor * self._motion.handling_s(spot.tier, spot.bay))

    def _end(self, name: CraneName) -> None:
        crane = self._cranes[name]
        order = self._report(crane)
        if vehicle := self._vehicle_of(order):
            self.ends.end(vehicle, order.get("lane"))
        if crane.pick is None:
            crane.pick = order, self.now_s
            return
        (pick, fetch_s), crane.pick = crane.pick, None
        way = order["container"], name, self._spot_of(pick), self._spot_of(order), fetch_s, self.now_s
        if vehicle := vehicle or self._vehicle_of(pick):
            self.moves.append(Move(*way, vehicle.side, vehicle.brings, vehicle.arrives_s))
            self.served[self.moves[-1]] = vehicle
            self.ends.set_down(vehicle)
        else:
            self.moves.append(Move(*way))

    def _report(self, crane: _Crane) -> Json:
        order, crane.order = crane.order, None
        assert order
        crane.done = [*crane.done[-3:], order["id"]]
        self._say("order_done", order_id=order["id"])
        return order

    def _vehicle_of(self, order: Json) -> Vehicle | None:
        """None in the block. Raises `UnsafeRun` unless the order's task has a vehicle there, for that box."""
        if (side := self.layout.block.end_at(order["bay"])) is None:
            return None
        vehicle, container = self.ends.open.get(order["task_id"]), order["container"]
        if vehicle and (vehicle.side, vehicle.brings) == (side, order["action"] == "pick"):
            group = vehicle.box.get("any_of")
            if self._boxes[container].get("group") == group if group else vehicle.box["container"] == container:
                return vehicle
        raise UnsafeRun(f"There is no vehicle for {_told(order)}.")

    def _spot_of(self, order: Json) -> Spot:
        return self._spot(order["container"], order["bay"], order["row"], order["tier"] or 1)

    def _spot(self, container: str, bay: int, row: int, tier: int) -> Spot:
        is_long = self._boxes[container].get("size_ft", 20) > 20
        return Spot(bay, row, tier, gantry_bay(self.layout.block, bay, is_long))


def _told(order: Json) -> str:
    box = f" {order['container']}" if order.get("container") else ""
    return f"Order {order['id']} ({order['action']}{box} at bay {order['gantry_bay']:g})"
