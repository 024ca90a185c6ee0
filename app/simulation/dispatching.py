"""Dispatching by rule, as terminals do today: an empty crane takes the next leg of the move that the rule prefers."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from app.model.base import CRANE_NAMES, CraneName, other_crane
from app.model.motion import Motion
from app.simulation.controller import Order, Purpose
from app.simulation.settings import Rule
from app.simulation.terminal import Move, Terminal
from app.simulation.traffic import Visit
from app.simulation.yard import Costs, Place

_MARGIN = 1.4  # a move is called this many times its expected work before its vehicle arrives
_MOST_LEFT_AT_HANDOVER = 4  # boxes on their way in; beyond this, storing them is as urgent as a vehicle
_HANDOVER_NOW = 0.6  # in legs; less than the stacking rule's price for a later one, when a vehicle may be waiting
_COVERING_HANDOVER = 1.5  # in legs
_HURRY = 0.3  # how much more travel now counts than travel later, for each waiting vehicle
_LONG_QUEUE = 10
_TRAVEL_WEIGHT = 2  # the crane also has to come back


class Dispatcher:
    """Calls each move just in time. A crane with no called move digs and hands over for those that are announced."""

    def __init__(self, terminal: Terminal, rule: Rule) -> None:
        self.plans = 0
        self._terminal, self._rule = terminal, rule
        self._layout, self._yard, self._cranes = terminal.layout, terminal.yard, terminal.controller.cranes
        block, self._motion = self._layout.block, Motion(self._layout.block, self._layout.cranes)
        self._gantry_s = np.array([self._motion.gantry_s(n) for n in range(block.bays + 3)])
        self._trolley_s = np.array([self._motion.trolley_s(n) for n in range(block.rows + 1)])
        self._leg_s = 2 * self._motion.handling_s((block.tiers + 1) // 2) + 2 * float(self._gantry_s[2])
        self._ends = {"sea": 0, "land": block.bays + 1}
        self._now_s = 0.0

    def decide(self, now_s: float) -> float:
        """Choose anew for each crane that is empty and not at work."""
        self._now_s, next_s = now_s, math.inf
        orders = {name: crane.orders for name, crane in self._cranes.items()}
        free = [name for name in CRANE_NAMES if name not in self._terminal.held and not self._cranes[name].current]
        if not free:
            return next_s
        for name in free:
            orders[name] = []
        for name in free:
            orders[name], call_s = self._choose(name, orders[other_crane(name)])
            next_s = min(next_s, call_s)
        self._set_waits(orders)
        self._terminal.controller.follow(orders)
        self.plans += 1
        return next_s

    def _choose(self, crane: CraneName, others: list[Order]) -> tuple[list[Order], float]:
        """The crane's next leg, and when another move will be called."""
        here = self._position(crane)
        candidates, next_call_s = [], math.inf
        mine = list(self._moves_for(crane))
        left_at_handover = sum(move.served for move, _ in mine)
        for move, origin in mine:
            travel_s = self._travel_s(here, origin)
            work_s, is_last_leg = self._work_s(crane, move, origin)
            call_s = move.arrives_s - _MARGIN * (travel_s + work_s)
            called = left_at_handover > _MOST_LEFT_AT_HANDOVER if move.served else call_s <= self._now_s + 1
            called &= crane == self._carrier(move, origin) or move.id in self._terminal.refused
            if not move.served and call_s > self._now_s + 1:
                next_call_s = min(next_call_s, call_s)
            if called or move.served or not is_last_leg:
                due_s = move.arrives_s + self._terminal.settings.vehicles(move.side).allowed_wait_s
                rank = {"first_come": move.arrives_s, "earliest_due": due_s, "nearest_task": travel_s}[self._rule]
                candidates.append(((not called, rank, move.arrives_s), move, origin))
        busy = [cell for order in others for cell in order.cells if self._layout.block.contains(order.bay)]
        for _, move, origin in sorted(candidates, key=lambda candidate: candidate[0]):
            if (origin.bay, origin.row) in busy or any(order.container == move.box.container for order in others):
                continue
            if leg := self._next_leg(crane, move, origin, busy):
                self._terminal.refused.pop(move.id, None)
                return leg, next_call_s
            self._terminal.refused[move.id] = "No stack within reach has room for its box, or for one above it."
        return [], next_call_s

    def _moves_for(self, crane: CraneName) -> Iterator[tuple[Move, Place]]:
        """The moves whose next leg this crane can do, each with the place of its box. Either crane may dig."""
        for move in self._terminal.moves.values():
            if move.inbound and not move.served:
                if move.side == crane:
                    yield move, Place(self._ends[crane], self._position(crane).row, 1)
            elif place := self._yard.places.get(move.box.container):
                is_buried = place.tier < len(self._yard.stacks[place.bay, place.row])
                if is_buried and move.inbound and not move.box.needs:
                    continue  # at a handover, the upper box goes first
                can_dig = is_buried and self._yard.reaches(crane, place.bay, move.box)
                if can_dig or crane == self._carrier(move, place):
                    yield move, place

    def _carrier(self, move: Move, origin: Place) -> CraneName:
        """The crane that will lift the move's own box next."""
        if not self._layout.block.contains(origin.bay):
            return move.side
        wanted = other_crane(move.side) if move.inbound else move.side
        return wanted if self._yard.reaches(wanted, origin.bay, move.box) else other_crane(wanted)

    def _work_s(self, crane: CraneName, move: Move, origin: Place) -> tuple[float, bool]:
        """The time from the box to the start at the vehicle, and whether a single leg is left."""
        if move.inbound:
            return 0, True
        legs_before = len(self._yard.stacks[origin.bay, origin.row]) - origin.tier + (crane != move.side)
        carrying_s = (
            self._motion.handling_s(origin.tier, origin.bay) + self._gantry_s[abs(origin.bay - self._ends[move.side])]
        )
        return legs_before * self._leg_s + float(carrying_s), legs_before == 0

    def _next_leg(self, crane: CraneName, move: Move, origin: Place, busy: list[tuple[int, int]]) -> list[Order]:
        yard, box, reach = self._yard, move.box, self._layout.range_of(crane)
        purpose: Purpose = "task"
        stack = yard.stacks.get((origin.bay, origin.row), [box])
        if stack[-1] is not box:
            box, origin, purpose = stack[-1], origin._replace(tier=len(stack)), "rehandle"
            target = yard.cheapest(np.where(yard.within(reach, box), self._costs(box, origin, busy), math.inf))
            if target is None and f"out {box.container}" in self._terminal.moves:  # on its way out, it needs no zone
                target = self._handover(box, origin, busy)
        elif move.inbound:
            costs, own = self._costs(box, origin, busy), yard.within(reach, box)
            handover = None if move.served else self._handover(box, origin, busy)
            target = yard.cheapest(np.where(own, costs, costs + _HANDOVER_NOW if handover else math.inf))
            if target and not own[target.bay, target.row]:
                target, purpose = handover, "handover"
        elif crane == move.side:
            target = Place(self._ends[crane], origin.row, 1)
        else:
            target, purpose = self._handover(box, origin, busy), "handover"
        if target is None:
            return []
        if not self._layout.block.contains(origin.bay):
            origin = origin._replace(row=min(max(origin.row, target.row - 2), target.row + 2))
        pick = self._order(move, box, purpose, origin)
        return [pick, replace(self._order(move, box, purpose, target), operation="drop")]

    def _handover(self, box: Visit, origin: Place, busy: list[tuple[int, int]]) -> Place | None:
        costs = self._costs(box, origin, busy, handover=True)
        return self._yard.cheapest(np.where(self._yard.within(self._layout.block.handshake, box), costs, math.inf))

    def _costs(self, box: Visit, origin: Place, busy: list[tuple[int, int]], *, handover: bool = False) -> Costs:
        """The stacking rule's costs, with the travel now and to the box's exit later."""
        yard = self._yard
        travel_s = np.maximum(self._gantry_s[abs(yard.bays - origin.bay)], self._trolley_s[abs(yard.rows - origin.row)])
        waiting = sum(not move.served and move.arrives_s < self._now_s for move in self._terminal.moves.values())
        travel_s = travel_s * (1 + _HURRY * min(waiting, _LONG_QUEUE))
        if box.leaves_by:
            travel_s = travel_s + self._gantry_s[abs(yard.bays - self._ends[box.leaves_by])]
        costs: Costs = yard.stacking_costs(box, self._now_s, handover=handover)
        costs += _TRAVEL_WEIGHT * travel_s / self._leg_s
        for move in self._terminal.moves.values():
            if move.inbound and (place := yard.places.get(move.box.container)):
                costs[place.bay, place.row] += _COVERING_HANDOVER
        costs[origin.bay, origin.row] = math.inf
        for bay, row in busy:
            costs[bay + 1 - box.teu : bay + 1, row] = math.inf
        return costs

    def _order(self, move: Move, box: Visit, purpose: Purpose, place: Place) -> Order:
        in_block = self._layout.block.contains(place.bay)
        return Order(
            "pick",
            box.container,
            None if purpose == "rehandle" else move.id,
            purpose,
            *place,
            gantry_bay=place.bay + (box.teu - 1) / 2 * in_block,
            handling_s=self._motion.handling_s(place.tier, place.bay),
            not_before_s=0 if in_block else move.arrives_s,
        )

    def _set_waits(self, orders: dict[CraneName, list[Order]]) -> None:
        """Of two operations that are too close, the one that can start sooner goes first."""
        free_s = {name: self._terminal.expected_end_s(name, self._now_s) for name in CRANE_NAMES}
        at = {name: self._position(name) for name in CRANE_NAMES}
        timed = []
        for name in CRANE_NAMES:
            for order in orders[name]:
                place = Place(order.bay, order.row, order.tier)
                order.planned_start_s = max(free_s[name] + self._travel_s(at[name], place), order.not_before_s)
                free_s[name], at[name] = order.planned_start_s + order.handling_s, place
                timed.append((name, order))
        timed.sort(key=lambda entry: entry[1].planned_start_s)
        for index, (name, order) in enumerate(timed):
            order.waits_for = None
            for other, earlier in timed[:index]:
                apart = (earlier.gantry_bay - order.gantry_bay) * (1 if name == "sea" else -1)
                if other != name and apart < self._layout.cranes.safety_distance_bays:
                    order.waits_for = earlier

    def _position(self, crane: CraneName) -> Place:
        bay, row = self._terminal.controller.stopping_place(crane)
        return Place(round(bay), row, 1)

    def _travel_s(self, start: Place, end: Place) -> float:
        return float(max(self._gantry_s[abs(end.bay - start.bay)], self._trolley_s[abs(end.row - start.row)]))
