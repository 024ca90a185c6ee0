"""Takes the events that speak of cranes, boxes and the block. Each is judged in full before anything changes."""

from collections.abc import Iterable
from typing import Any, Literal

from app.live.answer import Order
from app.live.books import Books
from app.live.clock import CannotBeTrue
from app.live.events import BlockChanges, BoxChanges, FailureReason, LiveContainer
from app.live.rail import OUTWARD, position
from app.live.state import Ban, Cell, Leg, OpenTask, Pause
from app.live.task_news import TaskNews, changed, description_of, in_seconds, note_service, read_slot_name, take_back
from app.model.base import CRANE_NAMES, CraneName, other_crane
from app.model.block import Block, ClosedStack, Closure, Lane, Lanes
from app.model.cranes import Break
from app.model.named_places import size_conflict
from app.model.periods import Period
from app.model.wording import shown, stack_text
from app.validation.layout import closed_stack_faults, zone_faults
from app.validation.unread import ALL_READ

_PLACE = ("bay", "row", "tier", "slot")
# What has failed is tried again after so long, and each time after four times as long.
_FIRST_BAN_S = {"box": 900, "stack": 900, "task": 60, "crane": 15}
_LONGEST_BAN_S = 86_400
_FAILURES = {
    "cannot_lift": "could not lift",
    "cannot_set_down": "could not set down",
    "box_not_there": "did not find",
    "refused": "refused an order for",
}


def finishes(books: Books, task: OpenTask, leg: Leg, tier: int) -> bool:
    """Whether the leg's drop on a stack is the last thing that the task's box needs."""
    if task.takes or task.is_outside or task.is_carried or task.box != leg.box or books.box_leaders().get(task.key):
        return False
    if slot := task.slot:
        return (slot.bay, slot.row, slot.tier) == (*leg.drop.cell, tier)
    is_own_last = leg.is_last if leg.task == task.key else task.brings
    return is_own_last and leg.drop.cell in books.yard.allowed(books.yard.boxes[leg.box])


class BlockNews:
    """The bookkeeping of orders, cranes, boxes and the block's rules."""

    def __init__(self, books: Books, tasks: TaskNews) -> None:
        self._books, self._tasks = books, tasks

    def order_done(self, order_id: str, at_s: float) -> None:
        """A crane has carried out an order."""
        books = self._books
        if not (found := self._open_order(order_id)):
            return
        name, order = found
        crane = books.cranes[name]
        if order.action != "move":
            leg = crane.legs[0]
            if not (leg.pick or books.end_of(leg.drop)):
                self._refuse_unless_room(leg.drop.cell, books.yard.boxes[leg.box], None)
            crane.order = None
            start_s = at_s - books.motion.handling_s(order.tier or 1, leg.next.bay)
            (self._picked if leg.pick else self._dropped)(leg, books.tasks.get(leg.task or ""), start_s)
        crane.order, crane.bay, crane.row = None, order.gantry_bay, order.row
        books.lift_ban("crane", name)

    def order_failed(self, order_id: str, reason: FailureReason, bay: float | None, row: int | None) -> None:
        """A crane has given up an order. What failed is left alone for a while."""
        books = self._books
        self._check_position(bay, row)
        if not (found := self._open_order(order_id)):
            return
        name, order = found
        crane = books.cranes[name]
        self._stand(name, position(books, name) if bay is None and order.action == "move" else bay, row)
        crane.order = None
        if order.action == "move":
            self._ban("crane", name, f"The {name} crane could not move to bay {order.gantry_bay:g}.")
            return
        leg = crane.legs.pop(0)
        task, is_end = books.tasks.get(leg.task or ""), books.end_of(leg.next)
        place = f"at the {is_end} end" if is_end else f"at {stack_text(leg.next.cell)}"
        detail = f"The {name} crane {_FAILURES[reason]} container {shown(leg.box)} {place}."
        if task and is_end:
            self._ban("task", task.key, detail)
            if task.vehicle == "gone" and not (task.is_removed or books.is_on_rack(task)):
                self._tasks.expect_again(task)
            task.is_served &= task.brings
            books.close_if_done(task)
        elif leg.pick and reason == "box_not_there":
            books.yard.lift(leg.box)
        else:
            self._ban(*(("box", leg.box) if leg.pick else ("stack", stack_text(leg.drop.cell))), detail)
        if task and task.told.any_of and leg.pick:
            task.box = None

    def crane_down(self, name: CraneName, bay: float | None, row: int | None) -> None:
        """A pick or a drop that it has stays open. A move does not."""
        crane = self._books.cranes[name]
        self._check_position(bay, row)
        if crane.order and not crane.operation:
            if bay is None:  # the other crane keeps clear of its whole way
                bay = max(crane.bay, crane.from_bay, key=lambda each: OUTWARD[name] * each)
            crane.replaced.append(crane.order.id)
            crane.order = None
        crane.is_down = True
        self._stand(name, bay, row)

    def crane_up(self, name: CraneName) -> None:
        """It works again."""
        books, crane = self._books, self._books.cranes[name]
        if not books.is_stopped(name):
            raise CannotBeTrue(f"The {name} crane is not down.")
        crane.is_down, crane.available_s = False, 0
        books.lift_ban("crane", name)
        if crane.operation:
            crane.from_bay, crane.since_s = crane.bay, books.now_s
            crane.bay, crane.travel_s = crane.operation.gantry_bay, 0

    def box_changed(self, number: str, changes: dict[str, Any]) -> None:
        """Other properties, another slot, or a box that is new to the block."""
        books, yard = self._books, self._books.yard
        box, place = yard.spelt(number), BoxChanges.model_validate({name: changes.get(name) for name in _PLACE})
        old, about = yard.boxes.get(box), {name: value for name, value in changes.items() if name not in _PLACE}
        has_place = not changes.keys().isdisjoint(_PLACE)
        coming = next((task for task in books.tasks.values() if task.box == box and task.is_outside), None)
        if old is None and coming and not has_place:
            self._tasks.change(coming.told.id, about)
            return
        described = in_seconds(books, changed(old or LiveContainer(), about))
        cell, tier = yard.where.get(box), yard.tier(box) if box in yard.where else None
        if place.slot:
            named = read_slot_name(books, place.slot)
            if named.is_long and old is None and "size_ft" not in about:
                described.size_ft = 40
            if bad := size_conflict(place.slot, named, described.size_ft):
                raise CannotBeTrue(bad.detail)
            cell, tier = (named.bay, named.row), named.tier
        elif place.bay or place.row or place.tier:
            bay, row, tier = place.bay or (cell and cell[0]), place.row or (cell and cell[1]), place.tier or tier
            if not (bay and row and tier):
                raise CannotBeTrue(f"Container {shown(box)} is in no stack, so it needs a bay, a row and a tier.")
            cell = bay, row
        elif has_place:
            cell = None
        if old is None and (cell is None or len(yard.boxes) >= books.state.max_inventory):
            cause = "the block is at this service's limit of boxes" if cell else "no slot is given for it"
            raise CannotBeTrue(f"Container {shown(box)} is not in the block, and {cause}.")
        holder = books.holder(box)
        is_at_odds = holder and (
            not old or old.is_long != described.is_long or (has_place and books.cranes[holder].holds)
        )
        if holder and books.cranes[holder].operation and is_at_odds:
            raise CannotBeTrue(f"The {holder} crane has an open order for container {shown(box)}.")
        if cell and tier:
            self._refuse_unless_room(cell, described, box, tier)
        yard.describe(box, described)
        if has_place:
            self._let_go(box)
            if cell:
                yard.put(box, cell, tier)
        books.lift_ban("box", box)

    def box_removed(self, number: str) -> None:
        """Tasks that want it stay, with an alert."""
        books = self._books
        box = books.yard.spelt(number)
        if box not in books.yard.boxes:
            raise CannotBeTrue(f"Container {shown(box)} is not in the block.")
        if (holder := books.holder(box)) and books.cranes[holder].operation:
            raise CannotBeTrue(f"The {holder} crane has an open order for container {shown(box)}.")
        self._let_go(box)
        books.yard.forget(box)
        books.lift_ban("box", box)
        for task in list(books.tasks.values()):
            if task.box == box and task.told.any_of:
                task.box = None
            elif task.box == box and task.brings and task.is_handled:
                task.is_carried = True
                books.close_if_done(task)

    def block_changed(self, changes: dict[str, Any]) -> None:
        """Each list that is given replaces the whole list."""
        books, state = self._books, self._books.state
        given = BlockChanges.model_validate(changes)
        update: dict[str, Any] = {
            name: getattr(given, name) for name in ("zones", "segregation", "max_stack_height_m") if name in changes
        }
        if "closed_stacks" in changes:
            update["closed_stacks"] = [self._closed_stack(entry) for entry in given.closed_stacks]
        if "lanes" in changes:
            lanes = changed(books.block.lanes or Lanes(), {}) if given.lanes else Lanes()
            named = (changes["lanes"] or {}).keys()
            update["lanes"] = lanes.model_copy(update={name: getattr(given.lanes, name) for name in named})
        block = books.block.model_copy(update=update)
        if fault := next(iter([*closed_stack_faults(block, ALL_READ), *zone_faults(block)]), None):
            raise CannotBeTrue(fault.detail)
        closures = self.closures(given.closures) if "closures" in changes else state.closures
        breaks = given.breaks | {name: crane.breaks for name, crane in given.cranes.items()}
        if changes.get("breaks", ...) is None:
            breaks = {name: [] for name in CRANE_NAMES}
        pauses = {name: self.breaks(name, entries) for name, entries in breaks.items()}
        if "lanes" in changes:
            self.set_lanes(block, [end for end in CRANE_NAMES if not given.lanes or end in changes["lanes"]])
        state.layout.block, state.closures = block, closures
        for name, entries in pauses.items():
            books.cranes[name].breaks = entries
        if "closed_stacks" in changes:
            books.lift_ban("stack")
        books.read_layout()
        for task in books.tasks.values():
            if task.end and not task.lane and task.vehicle in ("waiting", "in_lane") and not books.is_at_work(task):
                task.vehicle = "waiting" if books.lanes[task.end] else "in_lane"

    def closures(self, closures: Iterable[Closure]) -> list[Pause]:
        """As the block keeps them."""
        found = []
        for closure in closures:
            if not closure.bays[0] <= closure.bays[1] <= self._books.block.bays:
                raise CannotBeTrue(f"The closure's bays {list(closure.bays)} are reversed or outside the block.")
            found.append(Pause(closure.bays, *self._times_of(closure), closure.travel))
        return found

    def breaks(self, name: CraneName, breaks: Iterable[Break]) -> list[Pause]:
        """As the block keeps them, the earliest first."""
        books, found = self._books, []
        for pause in breaks:
            bay = books.state.layout.bay_of_break(name, pause)
            self._check_position(bay, None)
            if abs(bay - books.ends[other_crane(name)]) < books.safety:
                raise CannotBeTrue(f"A break at bay {bay:g} leaves the {other_crane(name)} crane no room.")
            found.append(Pause((bay, bay), *self._times_of(pause)))
        return sorted(found, key=lambda pause: pause.from_s)

    def set_lanes(self, block: Block, ends: Iterable[CraneName]) -> None:
        """Judges the block's lanes at these ends, and moves their times into the state."""
        books, taken_s = self._books, dict(self._books.state.lanes_taken_s)
        plain: dict[str, list[Lane]] = {}
        for end in ends:
            lanes = [in_seconds(books, lane) for lane in block.lanes_at(end)]
            plain[end] = [Lane(name=lane.name, row=lane.row, rack=lane.rack) for lane in lanes]
            names = [lane.name for each in CRANE_NAMES for lane in block.lanes_at(each)]
            if len(set(names)) < len(names) or any(lane.row > block.rows for lane in lanes):
                raise CannotBeTrue(f"Each lane of the {end} end needs a name of its own, and a row of the block.")
            for name, task in books.lane_users(end).items():
                if books.lanes[end][name] not in plain[end]:
                    raise CannotBeTrue(
                        f"Lane {shown(name)} is in use by task {shown(task.told.id)}, so it cannot change. "
                        "Give it a `taken_until_s` to keep further vehicles out."
                    )
            taken_s = {name: time_s for name, time_s in taken_s.items() if name not in books.lanes[end]}
            taken_s |= {lane.name: lane.taken_until_s for lane in lanes if lane.taken_until_s}
        books.state.lanes_taken_s = taken_s
        block.lanes = block.lanes and block.lanes.model_copy(update=plain)

    def _times_of(self, period: Period) -> tuple[float, float]:
        period = in_seconds(self._books, period)
        from_s, until_s = period.from_s or 0, period.until_s or 0
        if until_s <= from_s and period.from_s is not None:
            raise CannotBeTrue("A closure or a break must end after it begins.")
        return from_s, until_s

    def _closed_stack(self, entry: ClosedStack | str) -> ClosedStack:
        if isinstance(entry, str):
            named = read_slot_name(self._books, entry, of_stack=True)
            return ClosedStack(bay=named.bay, row=named.row)
        return entry

    def _open_order(self, order_id: str) -> tuple[CraneName, Order] | None:
        """None for a move that was replaced."""
        for name, crane in self._books.cranes.items():
            if crane.order and crane.order.id == order_id:
                return name, crane.order
            if order_id in crane.replaced:
                return None
        raise CannotBeTrue(f"Order {shown(order_id)} is not open.")

    def _picked(self, leg: Leg, task: OpenTask | None, start_s: float) -> None:
        books, crane = self._books, self._books.cranes[leg.crane]
        drop = leg.drop if leg.is_planned else leg.drop._replace(start_s=books.now_s)
        crane.holds, crane.holds_since_s, crane.legs[0] = leg.box, books.now_s, leg._replace(pick=None, drop=drop)
        books.yard.lift(leg.box)
        books.lift_ban("box", leg.box)
        if task and books.end_of(leg.next):
            books.yard.describe(leg.box, description_of(task.told))
            task.is_handled = True
            if not task.is_served:
                note_service(books, task, start_s)
            books.close_if_done(task)

    def _dropped(self, leg: Leg, task: OpenTask | None, start_s: float) -> None:
        books, crane = self._books, self._books.cranes[leg.crane]
        crane.holds = None
        del crane.legs[0]
        if task and books.end_of(leg.drop):
            task.told = task.told.model_copy(update=dict(books.yard.boxes[leg.box]))
            books.yard.forget(leg.box)
            task.is_handled = task.is_carried = True
            if not books.has_rack(task):
                note_service(books, task, start_s)
            elif task.is_removed and task.vehicle == "gone" and not task.is_served:
                take_back(books, task)
            books.close_if_done(task)
            return
        books.yard.put(leg.box, leg.drop.cell)
        books.lift_ban("stack", stack_text(leg.drop.cell))
        if own := next(
            (each for each in books.tasks.values() if finishes(books, each, leg, books.yard.tier(leg.box))), None
        ):
            own.is_carried = own.is_served = True
            books.close_if_done(own)

    def _let_go(self, box: str) -> None:
        """The box is no longer where it was."""
        self._books.yard.lift(box)
        for crane in self._books.cranes.values():
            if crane.holds == box:
                crane.holds = None

    def _refuse_unless_room(
        self, cell: Cell, described: LiveContainer, box: str | None, tier: int | None = None
    ) -> None:
        """Whether a box can be there at all. It may change places within its own stack."""
        yard, stack = self._books.yard, stack_text(cell)
        others = [other for other in yard.piles.get(cell, ()) if other != box]
        tier = tier or len(others) + 1
        if not yard.stands_square(cell, described.is_long, box) or tier > self._books.block.tiers:
            raise CannotBeTrue(f"A {described.size_ft} ft box does not fit at {stack}, tier {tier}.")
        if tier > len(others) + 1:
            raise CannotBeTrue(f"The box would be floating: the stack at {stack} has {len(others)} other boxes.")
        if tier <= len(others) and yard.where.get(box or "") != cell:
            raise CannotBeTrue(f"Container {shown(others[tier - 1])} is at {stack}, tier {tier}. Move it first.")

    def _check_position(self, bay: float | None, row: int | None) -> None:
        block = self._books.block
        if (bay or 0) > block.bays + 1 or (row or 1) > block.rows:
            raise CannotBeTrue(f"The rail has the bays 0 to {block.bays + 1}, and the block has {block.rows} rows.")

    def _stand(self, name: CraneName, bay: float | None, row: int | None) -> None:
        books, crane = self._books, self._books.cranes[name]
        last = books.ends[other_crane(name)] - OUTWARD[name] * books.safety  # beyond it the other could not be
        if bay is not None:
            crane.bay = crane.from_bay = min(bay, last, key=lambda each: OUTWARD[name] * each)
        crane.row = row or crane.row

    def _ban(self, kind: Literal["box", "stack", "task", "crane"], subject: str, detail: str) -> None:
        books = self._books
        count = next((ban.count for ban in books.state.bans if (ban.kind, ban.subject) == (kind, subject)), 0)
        books.lift_ban(kind, subject)
        lasts_s = min(_LONGEST_BAN_S, _FIRST_BAN_S[kind] * 4 ** min(count, 10))
        books.state.bans.append(Ban(kind, subject, books.now_s + lasts_s, count + 1, detail))
