"""Turns each crane's legs into orders. Whoever chose a leg, it is judged against the block as it is now."""

from itertools import takewhile

from app.live.answer import Order
from app.live.lanes import Lanes
from app.live.prospects import Prospects
from app.live.rail import OUTWARD, TOLERANCE, position
from app.live.rule import PlainRule
from app.live.state import Leg, OpenTask, Stop
from app.model.base import CRANE_NAMES, CraneName, other_crane
from app.model.container import Container
from app.model.wording import printable

_LONGEST_HANG_S = 210  # then a box whose vehicle has not come is put down
_EARLY_S, _EARLIEST_S = 30, 110  # a box is at its end of the block so long before its vehicle, if that is sure or not
_PAUSE_SLIP_S = 30
_REPLACED_KEPT = 50


class Dispatcher:
    """The orders of one moment."""

    def __init__(self, prospects: Prospects) -> None:
        self._prospects, self._books, self._rail = prospects, prospects.books, prospects.rail
        self._lanes = Lanes(prospects)
        self._rule = PlainRule(prospects, self._lanes)

    def drop_what_no_longer_fits(self) -> bool:
        """Look at each crane's next leg. True if one was given up."""
        books, gave_up = self._books, False
        for name in CRANE_NAMES * 2:  # a leg may have counted on one of the other crane's
            crane = books.cranes[name]
            while crane.legs and not crane.operation and not self._fits(crane.legs[0]):
                if crane.holds and crane.legs[0].pick:
                    break  # it waits until the crane is empty
                gave_up |= not self._is_done(crane.legs.pop(0))
        return gave_up

    def drop_plan(self, *, only_if_stalled: bool) -> None:
        """Leave the cranes to the plain rule, once they have put down what they hold."""
        for name, crane in self._books.cranes.items():
            if crane.legs and not (only_if_stalled and not self.is_stalled(name)):
                crane.legs[:] = [leg for leg in crane.legs[:1] if not leg.is_planned or crane.operation or crane.holds]

    def give_orders(self, *, by_rule: bool) -> None:
        """Call vehicles, and give each crane that is free its next order.

        Without `by_rule`, the plain rule only sees to work that the plan has missed and that could be finished now.
        """
        books = self._books
        self._lanes.call_vehicles()
        for name in CRANE_NAMES:
            self._find_work(name, by_rule)
        wishes: dict[CraneName, float] = {}
        active = [name for name in CRANE_NAMES if self._next_leg(name) and not books.cranes[name].operation]
        for name in sorted(active, key=lambda name: (self.is_stalled(name), books.cranes[name].legs[0].next.start_s)):
            leg = books.cranes[name].legs[0]
            bay = self._gantry_bay(leg, leg.next)
            clear_bay = self._clear_of(name, bay, [self._gantry_bay(*each) for each in self._in_the_way(leg)])
            if self._in_the_way(leg) or not self._is_ready(leg) or self._clear_of_operation(name, bay) != bay:
                wishes[name] = clear_bay
            else:
                self._give_operation(leg, bay)
        self.keep_apart(wishes)

    def keep_apart(self, wishes: dict[CraneName, float]) -> None:
        """Move each crane that is free as near to its wish as it may. The first wish comes before the second."""
        books, rail = self._books, self._rail
        free = [name for name in dict.fromkeys([*wishes, *CRANE_NAMES]) if not books.cranes[name].operation]
        settled: list[float] = []
        for name in (name for name in free if not rail.stopped[name]):
            crane = books.cranes[name]
            bay = rail.clipped(name, wishes.get(name, crane.bay))
            bay = self._clear_of_operation(name, self._clear_of(name, bay, settled))
            bay = min(books.block.bays + 1, max(0, round(bay, 9)))
            settled.append(bay)
            leg = self._next_leg(name)
            row = self._row_of(leg) if leg and name in wishes else crane.row
            if abs(bay - crane.bay) > 10 * TOLERANCE or row != crane.row:
                reason = self._reason_to_move(name, bay, leg if name in wishes else None)
                self._give(name, Order(id=books.next_id("o"), action="move", gantry_bay=bay, row=row, reason=reason))

    def is_stalled(self, name: CraneName) -> bool:
        """Whether the crane's next stop waits for something that no crane brings about."""
        crane = self._books.cranes[name]
        if crane.operation:
            return False
        if not (leg := self._next_leg(name)):
            return True
        task = self._books.tasks.get(leg.task or "")
        is_driving_in = task is not None and task.vehicle == "called" and self._lanes.has_turn(task)
        return not (self._is_ready(leg) or is_driving_in or self._depends_on_other(leg))

    def _next_leg(self, name: CraneName) -> Leg | None:
        crane = self._books.cranes[name]
        if not crane.legs or self._rail.stopped[name]:
            return None
        return crane.legs[0] if crane.operation or bool(crane.holds) != bool(crane.legs[0].pick) else None

    def _find_work(self, name: CraneName, by_rule: bool) -> None:
        books, crane = self._books, self._books.cranes[name]
        if crane.operation or self._rail.stopped[name] or self._next_leg(name):
            return
        if crane.holds:
            leg = self._rule.put_down(name)
        else:
            planned = {key for each in books.cranes.values() for leg in each.legs for key in (leg.task, leg.frees)}
            skipped = set() if by_rule else planned | books.state.planning.left_out.keys()
            tasks = (task for task in self._prospects.tasks if task.key not in skipped)
            leg = self._rule.next_leg(name, tasks, prepares=by_rule)
        if leg:
            crane.legs.insert(0, leg)

    # Whether a leg still makes sense

    def _is_done(self, leg: Leg) -> bool:
        """Whether the block has got there by another plan."""
        task = self._books.tasks.get(leg.task or "")
        is_over = leg.task is not None and (task is None or task.is_carried)
        return is_over or not leg.is_planned or self._books.yard.where.get(leg.box) == leg.drop.cell

    def _fits(self, leg: Leg) -> bool:
        books, crane, task = self._books, self._books.cranes[leg.crane], self._books.tasks.get(leg.task or "")
        if crane.holds != (None if leg.pick else leg.box):
            return False
        if self._rail.stopped[leg.crane]:
            return leg.pick is None
        if leg.task and not (task and self._serves(leg, task)):
            return False
        if leg.box not in books.yard.boxes and not (task and task.is_outside) and not self._depends_on_other(leg):
            return False
        if not self._is_in_time(leg):
            return leg.pick is not None and not books.has_come(leg.pick.start_s - _PAUSE_SLIP_S)
        return (not leg.pick or self._pick_fits(leg, leg.pick, task)) and self._drop_fits(leg, task)

    def _serves(self, leg: Leg, task: OpenTask) -> bool:
        """Whether the task is still open, and wants this box."""
        obstacle = self._prospects.obstacles.get(task.key)
        if task.is_carried or (obstacle and not obstacle.is_known_to_planner):
            return False
        if task.is_outside != bool(leg.pick and self._books.end_of(leg.pick)):
            return task.is_outside and task.box == leg.box and self._depends_on_other(leg)
        if task.box is None and self._depends_on_other(leg):
            return True
        return leg.box in self._prospects.candidates(task)

    def _is_in_time(self, leg: Leg) -> bool:
        """Whether no closure, break or stopped crane is in the leg's way."""
        books, rail, is_long = self._books, self._rail, self._described(leg).is_long
        if not all(rail.works(leg.crane, stop.bay, is_long) for stop in (leg.pick, leg.drop) if stop):
            return False
        if not leg.pick or not books.cranes[leg.crane].breaks:
            return True
        way_s = books.motion.gantry_s(leg.pick.bay - books.cranes[leg.crane].bay)
        return rail.has_time(leg.crane, way_s + self._leg_s(leg, leg.pick), leg.drop.bay)

    def _pick_fits(self, leg: Leg, pick: Stop, task: OpenTask | None) -> bool:
        books = self._books
        if books.end_of(pick):
            return task is not None and task.end == books.end_of(pick) and self._can_be_served(task)
        return self._is_on_top(leg, pick) or self._depends_on_other(leg)

    def _is_on_top(self, leg: Leg, pick: Stop) -> bool:
        pile = self._books.yard.piles.get(pick.cell)
        return bool(pile and pile[-1] == leg.box and not self._prospects.obstacle_to_lifting(leg.box))

    def _drop_fits(self, leg: Leg, task: OpenTask | None) -> bool:
        books = self._books
        if not books.end_of(leg.drop):
            return self._has_room(leg, task) or self._depends_on_other(leg)
        if not (task and task.takes and task.end == books.end_of(leg.drop) and self._can_be_served(task)):
            return False
        if leg.pick or self._lanes.is_ready(task) or (task.vehicle != "expected" and self._lanes.has_turn(task)):
            return True
        task.has_hung = books.has_come(books.cranes[leg.crane].holds_since_s + _LONGEST_HANG_S)
        return not task.has_hung

    def _can_be_served(self, task: OpenTask) -> bool:
        """Whether its crane need do nothing else first."""
        books = self._books
        for leader in books.leaders(task):
            needs_no_crane = leader.is_handled or (leader.brings and any(each.rack for each in books.lanes_for(leader)))
            if leader.end == task.end and not needs_no_crane and not (books.has_rack(task) and task.takes):
                return False
        return self._lanes.is_in_sight(task)

    def _has_room(self, leg: Leg, task: OpenTask | None) -> bool:
        """Whether the box may be put on the leg's stack now."""
        yard, cell, described = self._books.yard, leg.drop.cell, self._described(leg)
        if task and task.slot and leg.is_last:
            return cell == (task.slot.bay, task.slot.row) and self._prospects.is_slot_ready(task)
        is_allowed = cell in yard.allowed(described) or cell in yard.allowed(described, handover=True)
        return is_allowed and self._prospects.takes(leg.box, described, cell)

    # Whether its next stop can be ordered

    def _is_ready(self, leg: Leg) -> bool:
        books, task = self._books, self._books.tasks.get(leg.task or "")
        if not self._is_in_time(leg):
            return False
        if books.end_of(leg.next):
            return task is not None and (self._lanes.is_ready(task) or self._rack_for(leg, task) is not None)
        if not leg.pick:
            return self._has_room(leg, task)
        if not self._is_on_top(leg, leg.pick):
            return False
        if task and not task.takes:
            return task.is_handled or (books.has_come(task.told.release_s or 0) and self._lanes.has_turn(task))
        return not (task and books.end_of(leg.drop)) or self._may_lift_for(leg, leg.pick, task)

    def _may_lift_for(self, leg: Leg, pick: Stop, task: OpenTask) -> bool:
        """Whether the box would soon be set down on its vehicle or rack."""
        books = self._books
        if books.has_rack(task) or self._rack_for(leg, task):
            return True
        lanes = books.lanes_for(task)
        if (lanes and all(lane.rack for lane in lanes)) or not self._lanes.has_turn(task):
            return False
        if task.vehicle != "expected":
            return True
        early_s = min(_EARLIEST_S, _EARLY_S + task.told.release_spread_s)
        earliest_s = max(pick.not_before_s or 0, task.release_s - self._leg_s(leg, pick) - early_s)
        is_overdue = books.now_s > task.release_s + 2 * task.told.release_spread_s
        return not task.has_hung and not is_overdue and books.has_come(earliest_s)

    def _rack_for(self, leg: Leg, task: OpenTask) -> str | None:
        """The rack that a box which leaves would take."""
        lane = self._lanes.rack_for(task) if task.takes and not task.lane and self._books.end_of(leg.drop) else None
        return lane.name if lane else None

    def _earlier_stops(self, leg: Leg) -> list[tuple[Leg, Stop]]:
        """The other crane's stops that come before this leg's next one, an open order included."""
        name = other_crane(leg.crane)
        other, turn = self._books.cranes[name], (leg.next.start_s, leg.crane == "land")
        stops = ((each, stop) for each in other.legs for stop in (each.pick, each.drop) if stop)
        earlier = (
            [] if self._rail.stopped[name] else takewhile(lambda each: (each[1].start_s, name == "land") < turn, stops)
        )
        return list(earlier) or ([(other.legs[0], other.legs[0].next)] if other.operation else [])

    def _shares_stack(self, leg: Leg, other: Leg, stop: Stop) -> bool:
        """Whether the other leg's stop changes this leg's box, or a stack that it uses."""
        own = (each for each in (leg.pick, leg.drop) if each and not self._books.end_of(each))
        reach = int(self._described(leg).is_long), int(self._described(other).is_long)
        return other.box == leg.box or any(
            each.row == stop.row and -reach[1] <= stop.bay - each.bay <= reach[0] for each in own
        )

    def _depends_on_other(self, leg: Leg) -> bool:
        last = leg._replace(pick=None) if leg.is_planned else leg
        return any(self._shares_stack(leg, *each) for each in self._earlier_stops(last))

    def _in_the_way(self, leg: Leg) -> list[tuple[Leg, Stop]]:
        """The stops that the other crane must finish first. One that waits for a vehicle holds up only its stacks."""
        books, name = self._books, leg.crane
        bay, is_stalled = self._gantry_bay(leg, leg.next), self.is_stalled(other_crane(name))
        return [
            (other, stop)
            for other, stop in self._earlier_stops(leg)
            if self._shares_stack(leg._replace(drop=leg.next), other, stop)
            or (not is_stalled and OUTWARD[name] * (self._gantry_bay(other, stop) - bay) < books.safety - TOLERANCE)
        ]

    def _clear_of(self, name: CraneName, bay: float, others: list[float]) -> float:
        """The nearest place that keeps the safety distance from these places of the other crane."""
        outward = OUTWARD[name]
        farthest = min((outward * other - self._books.safety for other in others), default=outward * bay)
        return bay if outward * bay <= farthest + TOLERANCE else outward * farthest

    def _clear_of_operation(self, name: CraneName, bay: float) -> float:
        other = self._books.cranes[other_crane(name)]
        places = [other.operation.gantry_bay] if other.operation else []
        return self._clear_of(name, bay, [*places, other.bay] if self._rail.stopped[other_crane(name)] else places)

    # The orders

    def _give_operation(self, leg: Leg, bay: float) -> None:
        books, crane, task = self._books, self._books.cranes[leg.crane], self._books.tasks.get(leg.task or "")
        if task:
            task.box, task.lane = leg.box, task.lane or self._rack_for(leg, task)
        stop, described, is_end = leg.next._replace(row=self._row_of(leg)), self._described(leg), books.end_of(leg.next)
        tier = 1 if is_end else books.yard.height(stop.cell) + (leg.pick is None)
        crane.legs[0] = leg._replace(pick=stop) if leg.pick else leg._replace(drop=stop)
        name_of = None if is_end else books.slot_name
        order = Order(
            id=books.next_id("o"),
            action="pick" if leg.pick else "drop",
            gantry_bay=bay,
            bay=stop.bay,
            row=stop.row,
            tier=tier,
            slot=name_of(stop.bay, stop.row, tier, described.is_long) if name_of else None,
            lane=task.lane if task and is_end else None,
            container=leg.box,
            size_ft=described.size_ft,
            task_id=task.told.id if task else None,
            reason=self._reason(leg),
        )
        self._give(leg.crane, order)
        self._lanes.call_vehicles()  # to the rack that it has just been given

    def _give(self, name: CraneName, order: Order) -> None:
        books, crane = self._books, self._books.cranes[name]
        if crane.order:
            crane.replaced[:] = [*crane.replaced[-_REPLACED_KEPT:], crane.order.id]
        if not (crane.order and crane.bay == order.gantry_bay):
            crane.from_bay, crane.since_s = position(books, name), books.now_s
            crane.travel_s = books.motion.travel_s(order.gantry_bay - crane.from_bay, order.row - crane.row)
        crane.order, crane.bay, crane.row = order, order.gantry_bay, order.row

    def _described(self, leg: Leg) -> Container:
        books = self._books
        if leg.box in books.yard.boxes:
            return books.yard.boxes[leg.box]
        return next((task.told for task in books.tasks.values() if task.box == leg.box), Container())

    def _gantry_bay(self, leg: Leg, stop: Stop) -> float:
        return self._books.gantry_bay(stop.bay, self._described(leg))

    def _row_of(self, leg: Leg) -> int:
        """Of its next stop. A vehicle may be in another lane than was planned."""
        books, task = self._books, self._books.tasks.get(leg.task or "")
        if not (task and books.end_of(leg.next)):
            return leg.next.row
        lane = books.lane_of(task)
        return lane.row if lane else books.fixed_row(task) or leg.next.row

    def _leg_s(self, leg: Leg, pick: Stop) -> float:
        motion = self._books.motion
        return motion.handling_s(pick.tier, pick.bay) + motion.travel_s(
            leg.drop.bay - pick.bay, leg.drop.row - pick.row
        )

    def _reason(self, leg: Leg) -> str:
        books = self._books
        task = books.tasks.get(leg.task or leg.frees or "")
        if task is None:
            return "To save work later." if leg.pick and leg.is_planned else "To put the box on a stack."
        whom = f"task {printable(task.told.id)}"
        if task.vehicle == "expected":
            whom += f", whose vehicle is expected at {books.moment(task.release_s):%H:%M}"
        elif task.arrived_s is not None and not task.is_served:
            whom += f", whose vehicle has waited since {books.moment(task.arrived_s):%H:%M}"
        if leg.task:
            return f"For {whom}." if leg.is_last else f"To hand the box over, for {whom}."
        return f"To bring the box closer for {whom}." if leg.box == task.box else f"To clear the way for {whom}."

    def _reason_to_move(self, name: CraneName, bay: float, leg: Leg | None) -> str:
        if self._rail.breaks[name]:
            return "For its break."
        if leg:
            is_there = bay == self._gantry_bay(leg, leg.next)
            return f"{'To be ready' if is_there else 'To wait its turn'}. {self._reason(leg)}"
        is_closed = self._rail.closures and self._rail.clipped(name, self._books.cranes[name].bay) == bay
        return "To keep away from a closure." if is_closed else f"To make way for the {other_crane(name)} crane."
