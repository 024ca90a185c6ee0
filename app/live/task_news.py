"""Takes the events that speak of tasks and their vehicles. Each is judged in full before anything changes."""

from graphlib import CycleError
from typing import Any, TypeVar

from app.live.books import Books
from app.live.clock import CannotBeTrue
from app.live.events import LiveContainer, LiveTask
from app.live.state import OpenTask
from app.live.unannounced import note_arrival
from app.model.base import CRANE_NAMES, Input
from app.model.block import Slot
from app.model.container import Container
from app.model.named_places import size_conflict
from app.model.places import spot_of
from app.model.slot_names import BadName, NamedSlot, Naming
from app.model.wording import shown, slot_text
from app.validation.layout import outside_faults

_Timed = TypeVar("_Timed", bound=Input)
_WORDS = {"origin": ("sea", "land", "sea_crane", "land_crane"), "destination": ("sea", "land", "yard")}
_OF_THE_FIRST_VEHICLE = ("origin", "release_s", "release_spread_s", "lane")
_RECENT_WAITS = 50
_ON_TIME_S = 10


def in_seconds(books: Books, document: _Timed) -> _Timed:
    """The document with each time that ends in `_at` as its twin in `_s`."""
    update: dict[str, float | None] = {}
    for name, moment in document:
        if name.endswith("_at") and moment is not None:
            if getattr(document, twin := name[:-2] + "s") is not None:
                raise CannotBeTrue(f"Both {twin} and {name} are given.")
            update |= {name: None, twin: books.seconds(moment)}
    return document.model_copy(update=update) if update else document


def changed(document: _Timed, changes: dict[str, Any]) -> _Timed:
    """The document with these fields replaced. A time replaces its twin too."""
    twins = {name[:-2] + "s" for name in changes if name.endswith("_at")}
    return document.model_validate(document.model_dump(exclude_defaults=True, exclude=twins) | changes)


def description_of(box: Container) -> LiveContainer:
    """What describes the box, without what else its inventory entry or its task says."""
    return LiveContainer.model_construct(**{name: getattr(box, name) for name in Container.model_fields})


def read_slot_name(books: Books, name: str, *, of_stack: bool = False) -> NamedSlot:
    """Raises `CannotBeTrue` if the block has no such slot."""
    if not books.block.slot_names:
        raise CannotBeTrue(f"{shown(name)} is no place, and the block has no `slot_names`.")
    try:
        naming = Naming(books.block)
        return naming.read_stack(name) if of_stack else naming.read(name)
    except BadName as bad:
        raise CannotBeTrue(bad.detail) from None


def note_service(books: Books, task: OpenTask, start_s: float) -> None:
    """The task has been served."""
    task.is_served = True
    if task.end:
        waits, wait_s = books.state.waits[task.end], max(0, start_s - (task.arrived_s or 0))
        waits.last_service_s = books.now_s
        if task.arrived_s is not None:
            waits.count, waits.total_s = waits.count + 1, waits.total_s + wait_s
            waits.recent_s[:] = [*waits.recent_s[1 - _RECENT_WAITS :], wait_s]


def take_back(books: Books, task: OpenTask) -> None:
    """Nobody will come for the box on the task's rack, so it goes to a stack."""
    task.told = task.told.model_copy(update={"origin": task.end, "destination": "yard", "after": [], "any_of": None})
    task.brings = task.is_served = True
    task.is_handled = task.is_carried = False


class TaskNews:
    """The bookkeeping of tasks, vehicles and lanes."""

    def __init__(self, books: Books) -> None:
        self._books = books

    def add(self, told: LiveTask, at_s: float) -> None:
        """A new task."""
        books = self._books
        if any(not (task.is_carried and task.is_served) for task in self._open(told.id)):
            raise CannotBeTrue(f"Task {shown(told.id)} is open already.")
        if len(books.tasks) >= books.state.max_tasks:
            raise CannotBeTrue(f"The block has {len(books.tasks):,} open tasks, which is this service's limit.")
        parts = self._split(self._read(told))
        first = parts[0]
        lane = self._lane_to_enter(first, told.lane) if told.vehicle == "in_lane" and first.end else None
        self._refuse_circle([], parts)
        for part in parts:
            self._enter(part)
        if first.end and told.vehicle in ("waiting", "in_lane"):
            self._arrive(first, min(at_s, first.release_s))
            if books.state.version:  # those of the opening request have not just come
                note_arrival(books, first)
        if lane:
            self._enter_lane(first, lane)
            if first.brings and books.has_rack(first):  # as in a request: its box is on the rack
                first.vehicle, first.is_served = "gone", True

    def change(self, task_id: str, changes: dict[str, Any]) -> None:
        """New values for some of a task's fields."""
        books, old = self._books, self._known(task_id)
        if changes.get("id", task_id) != task_id or "vehicle" in changes:
            raise CannotBeTrue("Its `id` cannot change, and its `vehicle` changes only by the vehicle's own events.")
        whole = old[-1].told.model_copy(update={name: getattr(old[0].told, name) for name in _OF_THE_FIRST_VEHICLE})
        if isinstance(changes.get("origin"), dict) or changes.get("any_of"):
            changes = {"container": None} | changes
        elif changes.get("container"):
            changes = {"any_of": None} | changes
        new = self._split(self._read(changed(whole, changes)), old[0].box if old[0].brings else None)
        if new[0].told.any_of and new[0].told.any_of == whole.any_of:
            new[0].box = old[0].box
        is_same = [self._route(task) for task in old] == [self._route(task) for task in new]
        if not is_same and any(task.lane or task.is_handled or books.is_at_work(task) for task in old):
            raise CannotBeTrue(f"Task {shown(task_id)} has begun, so its box, its end and its lane cannot change.")
        is_lifted = old[0].brings and (old[0].is_handled or books.is_at_work(old[0]))
        if is_lifted and old[0].told.is_long != new[0].told.is_long:
            raise CannotBeTrue(f"The box of task {shown(task_id)} has been lifted, so its length cannot change.")
        self._refuse_circle(old, new)
        if is_same:
            for task, fresh in zip(old, new, strict=True):
                is_described = not changes.keys().isdisjoint(Container.model_fields)
                if is_described and task.brings and task.is_handled and task.box in books.yard.boxes:
                    books.yard.describe(task.box, description_of(fresh.told))
                task.has_hung &= task.release_s == fresh.release_s
                task.told = fresh.told
                self._books.release_on_arrival(task)
            return
        for task in old:
            del books.tasks[task.key]
        for task in new:
            self._enter(task)
        if old[0].arrived_s is not None and old[0].end == new[0].end:
            self._arrive(new[0], old[0].arrived_s)

    def remove(self, task_id: str) -> None:
        """Its followers now come after what it came after."""
        books = self._books
        for task in self._known(task_id):
            leaders = [leader.key for leader in books.leaders(task)]
            for other in books.tasks.values():
                if task.key in other.told.after:
                    after = dict.fromkeys([*(key for key in other.told.after if key != task.key), *leaders])
                    other.told = other.told.model_copy(update={"after": list(after)})
            task.is_removed, task.told = True, task.told.model_copy(update={"after": []})
            if task.vehicle != "in_lane":
                task.vehicle = "gone"
            if task.brings and (task.is_handled or books.is_on_rack(task)):
                task.told = task.told.model_copy(update={"destination": "yard"})
            elif books.is_on_rack(task) and task.vehicle == "gone":
                take_back(books, task)
            else:
                task.is_carried = True
            books.close_if_done(task)

    def arrive(self, task_id: str, at_s: float) -> bool:
        """The vehicle waits outside the lanes. True unless it is about on time."""
        task = next((task for task in self._known(task_id) if task.vehicle == "expected"), None)
        if not task:
            raise CannotBeTrue(f"Task {shown(task_id)} expects no vehicle: it has arrived already, or it has none.")
        is_news = abs(at_s - task.release_s) > _ON_TIME_S or task.told.release_spread_s > _ON_TIME_S
        self._arrive(task, at_s)
        note_arrival(self._books, task)
        return is_news

    def enter_lane(self, task_id: str, lane: str | None, at_s: float) -> bool:
        """The vehicle stands in a lane. True unless it has followed a call."""
        books = self._books
        tasks = [task for task in self._known(task_id, removed_too=True) if task.end and task.vehicle != "gone"]
        if not tasks:
            raise CannotBeTrue(f"Task {shown(task_id)} has no vehicle that could be in a lane.")
        task = next((task for task in tasks if task.end and lane in books.lanes[task.end]), tasks[0])
        name = self._lane_to_enter(task, lane or task.lane)
        is_news = name != task.lane or task.vehicle == "expected"
        if task.arrived_s is None:
            self._arrive(task, at_s)
            note_arrival(books, task)
        if name:
            self._enter_lane(task, name)
        return is_news

    def leave(self, task_id: str, at_s: float) -> bool:
        """The vehicle has gone. True if it has not been served."""
        books = self._books
        tasks = [task for task in books.tasks.values() if task.told.id == task_id]
        present = [task for task in tasks if task.vehicle in ("called", "in_lane")]
        if not present:
            if task_id in books.state.finished or any(task.end and task.vehicle == "gone" for task in tasks):
                return False
            self._known(task_id)
            raise CannotBeTrue(f"The vehicle of task {shown(task_id)} is in no lane, so it cannot leave one.")
        task = max(present, key=lambda task: task.is_handled or task.is_removed)
        is_working = books.is_at_work(task)  # the order's own report may follow
        if books.has_rack(task) and (task.is_handled or is_working or (task.brings and not task.is_removed)):
            note_service(books, task, at_s)
        task.vehicle = "gone"
        if not (task.is_served or task.is_removed or is_working):
            self.expect_again(task)
            return True
        books.close_if_done(task)
        return False

    def expect_again(self, task: OpenTask) -> None:
        """Its vehicle has driven off unserved."""
        task.vehicle, task.arrived_s, task.called_s, task.has_hung = "expected", None, None, True
        task.lane = task.lane if self._books.is_on_rack(task) else None

    def _open(self, task_id: str, *, removed_too: bool = False) -> list[OpenTask]:
        tasks = self._books.tasks.values()
        return [task for task in tasks if task.told.id == task_id and (removed_too or not task.is_removed)]

    def _known(self, task_id: str, *, removed_too: bool = False) -> list[OpenTask]:
        tasks = self._open(task_id) or self._open(task_id, removed_too=removed_too)
        if not tasks:
            state = "is finished or removed" if task_id in self._books.state.finished else "is not open"
            raise CannotBeTrue(f"Task {shown(task_id)} {state}.")
        return [task for task in tasks if task.key == task_id or not task.is_carried] or tasks

    def _route(self, task: OpenTask) -> tuple[object, ...]:
        return task.end, task.brings, task.box, self._books.fixed_row(task), task.told.lane

    def _read(self, told: LiveTask) -> LiveTask:
        """The task with times in seconds and slots in numbers. A box in the block is known by its number alone."""
        books, yard = self._books, self._books.yard
        told = in_seconds(books, told)
        box = told.container and yard.spelt(told.container)
        size_ft = yard.boxes[box].size_ft if box in yard.boxes and told.origin not in CRANE_NAMES else None
        update: dict[str, Any] = {"vehicle": None}
        for field, words in _WORDS.items():
            place = getattr(told, field)
            if isinstance(place, str) and place not in words:
                named = read_slot_name(books, place)
                if named.is_long and size_ft is None and told.size_ft == 20:
                    size_ft = update["size_ft"] = 40
                if field == "destination" and (bad := size_conflict(place, named, size_ft or told.size_ft)):
                    raise CannotBeTrue(bad.detail)
                place = Slot(bay=named.bay, row=named.row, tier=named.tier)
            if isinstance(place, Slot):
                self._check_slot(place)
            update[field] = place
        origin, holder = update["origin"], told.held_by
        if holder or (isinstance(origin, Slot) and books.block.contains(origin.bay)):
            pile = [] if holder else yard.piles.get((origin.bay, origin.row), [])[origin.tier - 1 : origin.tier]
            there = books.cranes[holder].holds if holder else next(iter(pile), None)
            if there is None or box not in (None, there):
                place = f"on the {holder} crane" if holder else f"at {slot_text(origin)}"
                raise CannotBeTrue(f"{f'Container {shown(box)} is not' if box else 'There is no box'} {place}.")
            box, update["origin"] = there, None
        if bool(told.any_of) == bool(box or update["origin"]):
            raise CannotBeTrue("A task needs an origin or a container, or else `any_of`, but not both.")
        if told.id in told.after:
            raise CannotBeTrue("A task cannot come after itself.")
        goal = update["destination"]
        is_long = (yard.boxes[box].size_ft if not update["origin"] and box in yard.boxes else told.size_ft) > 20
        if isinstance(goal, Slot) and goal.bay == books.block.bays and is_long:
            raise CannotBeTrue(f"A long box at bay {goal.bay}, the last, would stick out of the block.")
        return told.model_copy(update=update | {"container": box})

    def _check_slot(self, slot: Slot) -> None:
        block = self._books.block
        if slot.bay > block.bays + 1:
            raise CannotBeTrue(f"Bay {slot.bay} is outside the block.")
        if faults := outside_faults(block, "", row=slot.row, tier=slot.tier):
            raise CannotBeTrue(faults[0].detail)
        if block.contains(slot.bay) and slot.tier is None:
            raise CannotBeTrue("A slot in the block needs a tier.")

    def _split(self, told: LiveTask, box: str | None = None) -> list[OpenTask]:
        """One task for each vehicle. Keys and numbers that are made up here are settled in `_enter`."""
        books = self._books
        spots = (spot_of(books.block, place) for place in (told.origin, told.destination))
        comes_by, goes_by = (spot and books.block.end_at(spot.bay) for spot in spots)
        box = told.container or box or (f"box of {told.id}"[:180] if comes_by else None)
        while not told.container and comes_by and box in books.yard.boxes and not self._open(told.id):
            box = f"{box}+"
        parts = []
        if comes_by:
            through: dict[str, Any] = {"destination": "yard", "after": [], "due_s": told.release_s, "latest_s": None}
            own = told.model_copy(update=through | {"leaves_by": goes_by}) if goes_by else told
            parts.append(OpenTask("" if goes_by else told.id, own, box, books.now_s, comes_by, True, "expected"))
        if goes_by or not comes_by:
            rest = dict.fromkeys(_OF_THE_FIRST_VEHICLE) | {"release_spread_s": 0}
            own = told.model_copy(update=rest | {"container": box}) if comes_by else told
            parts.append(OpenTask(told.id, own, box, books.now_s, goes_by, False, "expected" if goes_by else "gone"))
        for task in parts:
            if task.end and (task.told.lane or books.lanes[task.end]) and not books.lanes_for(task):
                raise CannotBeTrue(f"The {task.end} end has no such lane as the task names.")
        return parts

    def _enter(self, task: OpenTask) -> None:
        books = self._books
        if before := books.tasks.get(task.key):  # it is over, but its vehicle or its box is still about
            before.key = self._fresh_key()
            entries = [(each.key, each) for each in books.tasks.values()]
            books.tasks.clear()
            books.tasks.update(entries)
            for crane in books.cranes.values():
                crane.legs[:] = [leg._replace(task=before.key) if leg.task == task.key else leg for leg in crane.legs]
        task.key = task.key or self._fresh_key()
        books.tasks[task.key] = task

    def _fresh_key(self) -> str:
        while (key := self._books.next_id("part ")) in self._books.tasks:
            pass
        return key

    def _refuse_circle(self, old: list[OpenTask], new: list[OpenTask]) -> None:
        """Tries the new tasks in the place of the old."""
        books, last = self._books, new[-1]
        if not any(last.key in task.told.after for task in books.tasks.values()) and not old:
            return
        kept, places = dict(books.tasks), {task.key: fresh for task, fresh in zip(old[::-1], new[::-1], strict=False)}
        trial = [places.get(key, task) for key, task in kept.items() if key != last.key or old]
        try:
            books.tasks.clear()
            books.tasks.update((task.key, task) for task in (*trial, *new))
            books.in_order()
        except CycleError:
            raise CannotBeTrue(f"Task {shown(last.told.id)} would come after a task that must follow it.") from None
        finally:
            books.tasks.clear()
            books.tasks.update(kept)

    def _arrive(self, task: OpenTask, at_s: float) -> None:
        assert task.end
        task.vehicle, task.arrived_s = "waiting" if self._books.lanes[task.end] else "in_lane", at_s
        self._books.release_on_arrival(task)

    def _lane_to_enter(self, task: OpenTask, name: str | None) -> str | None:
        """Raises `CannotBeTrue` unless the task's vehicle can be in this lane. None at an end without lanes."""
        books = self._books
        assert task.end
        if not books.lanes[task.end]:
            return None
        if name is None or name not in books.lanes[task.end]:
            raise CannotBeTrue(f"The {task.end} end has no lane {shown(name)}." if name else "Its lane is not given.")
        if task.lane not in (None, name) and (task.is_handled or books.is_at_work(task)):
            raise CannotBeTrue(f"Task {shown(task.told.id)} is being served in lane {shown(task.lane)}.")
        other = books.lane_users(task.end).get(name)
        if other and other is not task:
            is_over = other.is_removed or other.is_served
            if books.is_on_rack(other) or books.is_at_work(other) or (other.vehicle == "in_lane" and not is_over):
                raise CannotBeTrue(f"Lane {shown(name)} is taken by task {shown(other.told.id)}.")
        return name

    def _enter_lane(self, task: OpenTask, name: str) -> None:
        books = self._books
        assert task.end
        if (other := books.lane_users(task.end).get(name)) and other is not task:
            if other.vehicle in ("called", "in_lane"):
                other.vehicle = "waiting" if other.vehicle == "called" else "gone"
            other.lane = None
            books.close_if_done(other)
        books.state.lanes_taken_s.pop(name, None)
        task.vehicle, task.lane = "in_lane", name
