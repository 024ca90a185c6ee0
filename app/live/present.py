"""The present state of a live block as a request, in which second 0 is now."""

import math
from functools import cached_property
from heapq import nlargest
from typing import Any

from app.live.block_news import finishes
from app.live.books import Books
from app.live.prospects import Prospects
from app.live.rail import OUTWARD, is_over, lead_s, position
from app.live.state import Cell, Leg, OpenTask, Stop
from app.live.unannounced import stand_ins
from app.model import schedule
from app.model.base import CRANE_NAMES, HORIZON_S, CraneName, other_crane
from app.model.block import Slot
from app.model.container import Container
from app.model.task import HIGHEST_PRIORITY, LOWEST_PRIORITY
from app.model.wording import stack_text

Json = dict[str, Any]

PLANNED_AHEAD_S = 1_800  # a vehicle that is expected later is left to a later plan
_MOST_TASKS = 40  # of a longer list, those that come first are planned
_PATIENCE_S = 1_400  # a vehicle that has waited so long is overdue, unless its task has a `latest_s`
# If all that have waited so long counted alike, one whose box lies deep would be passed for ever. So only the first few
# at each end are overdue, and their priority grows with this power of their wait over that of the last of them.
_MOST_OVERDUE, _AGEING = 3, 3
_MOST_SPREAD_S = 120  # a rougher estimate is likely to be corrected before the crane must act on it
_DRIVING_IN = 2 / 3  # of `change_s`
_RACK_PRIORITY = 0.25  # of its task's: a box on a rack keeps nobody waiting, but the rack will be needed


def busy_until_s(books: Books, name: CraneName) -> float:
    """When the crane's pick or drop should end. One that is overdue is expected to need a little longer."""
    crane = books.cranes[name]
    bans = (ban.until_s for ban in books.state.bans if (ban.kind, ban.subject) == ("crane", name))
    free_s = max(books.now_s, crane.available_s, *bans)
    if not (order := crane.operation):
        return free_s
    handling_s = books.motion.handling_s(order.tier or 1, order.gantry_bay)
    return max(free_s + handling_s / 10, crane.since_s + crane.travel_s + handling_s)


class Present:
    """Picks and drops that have been ordered count as done, and their cranes as busy until they should be."""

    def __init__(self, books: Books) -> None:
        self._books, self._prospects = books, Prospects(books)
        self._piles = dict(books.yard.piles)
        self._held: dict[str, CraneName] = {}
        self._over: set[str] = set()  # the tasks that the open orders finish
        for name, crane in books.cranes.items():
            leg = crane.legs[0] if crane.operation else None
            if leg and not leg.pick:
                self._set_down(leg)
            elif box := leg.box if leg else crane.holds:
                self._held[box] = name
                if cell := books.yard.where.get(box):
                    self._piles[cell] = [other for other in self._piles[cell] if other != box]

    def request(self, *, for_planner: bool) -> Json:
        """For the planner it has only the tasks that come next, and the block's own guesses about vehicles."""
        books, layout = self._books, self._books.state.layout
        request = layout.model_dump(mode="json", exclude_none=True, exclude={"input_warnings"})
        tasks = self._tasks(for_planner)
        request["start_time"] = books.moment(books.now_s).isoformat()
        request["solver"]["seed"] = (layout.solver.seed + books.state.planning.count) % 2**63
        self._add_cranes(request["cranes"], {task["id"] for task in tasks})
        self._add_rules(request["block"], tasks, for_planner)
        if for_planner and tasks:
            tasks += [task for end in CRANE_NAMES for task in stand_ins(books, end)]
        inventory = [
            self._entry(box) | {"bay": bay, "row": row, "tier": tier}
            for (bay, row), pile in self._piles.items()
            for tier, box in enumerate(pile, 1)
        ]
        return request | {"tasks": tasks, "inventory": inventory, "on_bad_task": "bypass"}

    def previous(self) -> schedule.Schedule | None:
        """The legs that the cranes have left."""
        books, plans = self._books, {}
        for name, crane in books.cranes.items():
            legs = list(crane.legs)
            if crane.operation:
                legs[:1] = [legs[0]._replace(pick=None)] if legs[0].pick else []
            plans[name] = schedule.CranePlan(finish_s=0, path=[], sequence=[self._old_leg(leg) for leg in legs])
        if not any(plan.sequence for plan in plans.values()):
            return None
        return schedule.Schedule(mode=books.state.layout.mode, makespan_s=0, cranes=schedule.CranePlans(**plans))

    def _old_leg(self, leg: Leg) -> schedule.Leg:
        def operation(stop: Stop) -> schedule.Operation:
            start_s = self._from_now(stop.start_s) if leg.is_planned else 0
            return schedule.Operation(
                bay=stop.bay, row=stop.row, tier=stop.tier, lane=stop.lane, start_s=start_s, end_s=start_s
            )

        return schedule.Leg(
            task_id=leg.task,
            container=leg.box,
            frees_task_id=leg.frees,
            pick=leg.pick and operation(leg.pick),
            drop=operation(leg.drop),
        )

    def _set_down(self, leg: Leg) -> None:
        books = self._books
        if books.end_of(leg.drop):
            self._over.add(leg.task or "")
        elif books.yard.has_room_at_all(leg.drop.cell, books.yard.boxes[leg.box].is_long):
            pile = self._piles[leg.drop.cell] = [*self._piles.get(leg.drop.cell, ()), leg.box]
            self._over.update(task.key for task in self._prospects.tasks if finishes(books, task, leg, len(pile)))

    def _from_now(self, time_s: float) -> float:
        return round(max(-HORIZON_S, min(HORIZON_S, time_s - self._books.now_s)), 3)

    def _entry(self, box: str) -> Json:
        books = self._books
        entry = books.yard.entry(box)
        if "leaves_s" in entry:
            entry = entry | {"leaves_s": self._from_now(entry["leaves_s"])}
        return entry | {"fixed": True} if books.state.bans and books.ban("box", box) else entry

    def _described(self, box: str, task: OpenTask | None) -> Json:
        """For a box that has no inventory entry."""
        if task is None or not task.is_outside:
            return self._entry(box) | {"fixed": False}
        entry = task.told.model_dump(mode="json", exclude_defaults=True, include=set(Container.model_fields))
        if task.told.leaves_s is not None:
            entry["leaves_s"] = self._from_now(task.told.leaves_s)
        return entry | {"container": box}

    # Tasks

    def _tasks(self, for_planner: bool) -> list[Json]:
        books, held = self._books, dict(self._held)
        chosen = [task for task in self._prospects.tasks if task.key not in self._over]
        if for_planner:
            chosen = self._coming_next(chosen)
        keys = {task.key for task in chosen}
        tasks = []
        for task in (task for task in books.tasks.values() if task.key in keys):  # tasks on one box keep their order
            entry = self._task(task, held.pop(task.box or "", None), for_planner)
            tasks.append(entry | {"after": [other.key for other in books.leaders(task) if other.key in keys]})
        for box, name in held.items():
            task = next((each for each in books.tasks.values() if each.box == box), None)  # type: ignore[assignment]
            put_down = {"id": f"put down {box}"[:200], "origin": f"{name}_crane", "destination": "yard", "crane": name}
            tasks.append(put_down | self._described(box, task))
        return tasks

    def _coming_next(self, tasks: list[OpenTask]) -> list[OpenTask]:
        """Those that can be planned and come first, with all that they must follow."""
        books = self._books
        starts: dict[str, float] = {}
        for task in tasks:
            obstacle = self._prospects.obstacles.get(task.key)
            leaders = [other for other in books.leaders(task) if not (other.is_carried or other.key in self._over)]
            if (not obstacle or obstacle.is_known_to_planner) and all(other.key in starts for other in leaders):
                own_s = task.release_s if task.vehicle == "expected" or not task.end else task.arrived_s or 0
                own_s = -math.inf if task.lane or task.box in self._held else own_s
                starts[task.key] = max([own_s, *(starts[other.key] for other in leaders)])
        soon = [task for task in tasks if starts.get(task.key, math.inf) <= books.now_s + PLANNED_AHEAD_S]
        return sorted(soon, key=lambda task: starts[task.key])[:_MOST_TASKS]

    def _task(self, task: OpenTask, holder: CraneName | None, for_planner: bool) -> Json:
        books, told = self._books, task.told
        entry: Json = {"id": task.key, "destination": _place(told.destination), "priority": told.priority}
        entry |= {"container": task.box} if task.box else {"any_of": told.any_of}
        if task.box and (holder or task.is_outside):
            entry |= self._described(task.box, task) | {"origin": f"{holder}_crane" if holder else _place(told.origin)}
        if told.crane and holder in (None, told.crane):
            entry["crane"] = told.crane
        if task.brings and (holder or task.is_handled):
            return entry
        times = {"release_s": told.release_s, "due_s": told.due_s, "latest_s": told.latest_s}
        if task.end:
            in_lane = task.lane and task.vehicle != "expected" and task.vehicle != "waiting"
            entry["vehicle"] = "in_lane" if in_lane else "expected" if task.vehicle == "expected" else "waiting"
            entry |= {"lane": task.lane or told.lane, "release_spread_s": told.release_spread_s}
            if lane := books.lane_of(task):  # the terminal may have chosen another row than the task names
                entry["origin" if task.brings else "destination"] = task.end
                entry["lane"] = lane.name
            if for_planner:
                times = self._guessed_times(task)
                entry["release_spread_s"] = min(_MOST_SPREAD_S, told.release_spread_s)
                factor = _RACK_PRIORITY if task.is_served else self._longest_waiting.get(task.key, 1)
                entry["priority"] = min(HIGHEST_PRIORITY, max(LOWEST_PRIORITY, told.priority * factor))
        return entry | {name: self._from_now(time_s) for name, time_s in times.items() if time_s is not None}

    def _guessed_times(self, task: OpenTask) -> dict[str, float | None]:
        """Every second of a vehicle's wait counts, unless its task says otherwise."""
        books, told, release_s = self._books, task.told, task.release_s
        due_s = release_s if told.due_s is None else told.due_s
        latest_s = told.latest_s
        if task.key in self._longest_waiting:
            latest_s = max(due_s, release_s + _PATIENCE_S)
        if task.is_served:
            return {"due_s": books.now_s}
        driving_s = _DRIVING_IN * books.block.lanes.change_s if books.block.lanes and books.lanes_for(task) else 0
        if task.vehicle == "expected":
            shift_s = self.expected_s(task) - release_s
            due_s += shift_s if due_s == release_s else 0
            return {"release_s": release_s + shift_s + driving_s, "due_s": due_s, "latest_s": told.latest_s}
        if task.vehicle != "in_lane":
            release_s = (books.now_s if task.called_s is None else task.called_s) + driving_s
        for leader in books.leaders(task):
            if leader.is_carried and leader.vehicle == "expected":  # its box is on a rack, so it is not in the request
                release_s = max(release_s, self.expected_s(leader) + driving_s)
        return {"release_s": release_s, "due_s": due_s, "latest_s": latest_s}

    @cached_property
    def _longest_waiting(self) -> dict[str, float]:
        """The tasks whose vehicles came first to each end, each with a factor for its priority."""
        books, factors = self._books, {}
        left_out = self._prospects.obstacles.keys() | books.state.planning.left_out.keys() | self._over
        waiting = [
            task
            for task in self._prospects.tasks
            if task.vehicle != "expected" and task.told.latest_s is None
            if not (task.is_served or task.key in left_out or any(books.leaders(task)))
        ]
        for end in CRANE_NAMES:
            waits_s = {task.key: books.now_s - task.release_s for task in waiting if task.end == end}
            first = nlargest(_MOST_OVERDUE, waits_s, key=waits_s.__getitem__)
            for key in first:
                factors[key] = max(1, waits_s[key] / max(_PATIENCE_S, waits_s[first[-1]])) ** _AGEING
        return factors

    def expected_s(self, task: OpenTask) -> float:
        """When a vehicle is likely to come, given that it has not come yet."""
        now_s, spread_s = self._books.now_s, task.told.release_spread_s
        late_s = now_s - task.release_s
        if late_s < -3 * spread_s:
            return task.release_s
        if late_s >= 3 * spread_s or task.has_hung:  # the estimate was simply wrong
            return now_s + max(30, late_s / 2, 120 * task.has_hung)
        z = late_s / spread_s
        return task.release_s + spread_s * math.sqrt(2 / math.pi) * math.exp(-z * z / 2) / math.erfc(z / math.sqrt(2))

    # Cranes and the block

    def _add_cranes(self, cranes: Json, task_ids: set[str]) -> None:
        books = self._books
        bays = self._starts()
        for name, crane in books.cranes.items():
            available_s = self._from_now(busy_until_s(books, name))
            first_tasks = [] if books.state.planning.count else cranes[name]["first_tasks"]
            cranes[name] |= {
                "start": {"bay": bays[name], "row": crane.row},
                "available_s": available_s,
                "out_of_service": crane.is_down,
                "first_tasks": [] if name in self._held.values() else [id_ for id_ in first_tasks if id_ in task_ids],
                "breaks": [] if crane.is_down else self._breaks(name, bays[name], available_s),
            }

    def _starts(self) -> dict[CraneName, float]:
        """Where the gantries are or would stop, and in any case the safety distance apart."""
        books, rail = self._books, self._prospects.rail
        is_bound = {name: bool(books.cranes[name].operation) or rail.stopped[name] for name in CRANE_NAMES}
        bays = {
            name: books.cranes[name].bay if is_bound[name] else round(position(books, name, stopping=True), 2)
            for name in CRANE_NAMES
        }
        for name in sorted(CRANE_NAMES, key=lambda name: is_bound[name]):
            farthest = OUTWARD[name] * bays[other_crane(name)] - books.safety
            bays[name] = min(books.block.bays + 1, max(0, OUTWARD[name] * min(OUTWARD[name] * bays[name], farthest)))
        return bays

    def _breaks(self, name: CraneName, bay: float, free_s: float) -> list[Json]:
        """Each begins when the crane sets out for it, but no sooner than it can be there."""
        books, found = self._books, []
        if name in self._held.values():
            free_s += books.longest_handling_s + 2 * books.motion.gantry_s(books.block.bays)
        for pause in books.cranes[name].breaks:
            way_s = books.motion.gantry_s(pause.bays[0] - bay)
            reach_s = free_s + way_s + (busy_until_s(books, other_crane(name)) - books.now_s if way_s else 0)
            from_s = max(self._from_now(pause.from_s), math.ceil(reach_s))
            if from_s < (until_s := self._from_now(pause.until_s)) and from_s < 2 * PLANNED_AHEAD_S:
                found.append({"from_s": from_s, "until_s": until_s, "bay": pause.bays[0]})
                bay, free_s = pause.bays[0], until_s
        return found

    def _add_rules(self, block: Json, tasks: list[Json], for_planner: bool) -> None:
        books = self._books
        block["closures"] = []
        for closure in (each for each in books.state.closures if not is_over(books, each)):
            from_s = self._from_now(closure.from_s - lead_s(books, closure))
            if not closure.travel and from_s < 2 * books.motion.gantry_s(books.block.bays) + books.longest_handling_s:
                from_s = 0  # a gantry may not be able to leave by then
            if from_s < (until_s := max(1, self._from_now(closure.until_s))):
                times = {"from_s": max(0, from_s), "until_s": until_s}
                block["closures"].append({"bays": list(closure.bays), "travel": closure.travel} | times)
        block["closed_stacks"] += [{"bay": bay, "row": row} for bay, row in self._banned_stacks()]
        sent = {task["id"] for task in tasks if task.get("lane")}
        for end in CRANE_NAMES:
            users = books.lane_users(end)
            for lane in block.get("lanes", {}).get(end, ()):
                user, until_s = users.get(lane["name"]), books.state.lanes_taken_s.get(lane["name"], 0)
                if user and user.key not in sent:
                    until_s = max(until_s, self._lane_free_s(user))
                elif user:
                    until_s = 0
                    # A box on a rack is never late, so each plan would leave it for the next until no rack is free.
                    lane["rack"] &= not (for_planner and user.brings and user.is_served)
                if until_s > books.now_s:
                    lane["taken_until_s"] = self._from_now(until_s)

    def _lane_free_s(self, task: OpenTask) -> float:
        """When the lane of a task that is not in the request should be ready for the next."""
        books = self._books
        assert task.end
        assert books.block.lanes
        change_s = books.block.lanes.change_s
        done_s = busy_until_s(books, task.end) if books.is_at_work(task) else books.now_s
        if not (task.is_handled or task.is_removed or books.is_at_work(task)):
            return done_s + PLANNED_AHEAD_S  # something keeps it from being served
        if books.has_rack(task) and task.takes and task.vehicle == "expected":
            return max(done_s, self.expected_s(task)) + change_s
        return done_s + change_s * (not (books.has_rack(task) and task.brings))

    def _banned_stacks(self) -> list[Cell]:
        """Those that could not take a box. One in which a box is wanted stays open to the planner."""
        books, yard = self._books, self._books.yard
        banned = {ban.subject for ban in books.state.bans if ban.kind == "stack" and ban.until_s > books.now_s}
        wanted = {yard.where.get(task.box or "") for task in self._prospects.tasks}
        cells = ((bay, row) for bay in range(1, books.block.bays + 1) for row in range(1, books.block.rows + 1))
        return [cell for cell in cells if stack_text(cell) in banned and cell not in wanted] if banned else []


def _place(place: Slot | str | None) -> Json | str | None:
    return place.model_dump(exclude_none=True) if isinstance(place, Slot) else place
