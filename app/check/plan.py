"""A schedule laid beside its request and indexed once, for all the rules to read."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import count, pairwise
from typing import Literal, NamedTuple

from app.check.kinematics import Kinematics, Trajectory
from app.check.violation import Rule, Violation
from app.check.yard import Box, Boxes, Cell, Layout, Yard, slot_of
from app.model.base import CRANE_NAMES, CraneName
from app.model.block import Lane, Slot
from app.model.container import Container
from app.model.history import History
from app.model.request import Request
from app.model.schedule import Leg, Operation, Schedule, Waypoint
from app.model.task import Task

Kind = Literal["pick", "drop"]


@dataclass(slots=True, eq=False)
class Step:
    """A pick or a drop, with where it stands in the schedule and what follows from the request."""

    crane: CraneName
    index: int  # of its leg in the crane's sequence
    turn: int  # among the crane's steps
    leg: Leg
    kind: Kind
    operation: Operation
    box: Box
    cells: tuple[Cell, ...]  # none at a transfer point
    gantry_bay: float
    kept: bool  # begun before a re-plan: a fact, not a choice
    free_s: float  # when the crane's previous operation ended
    travel_s: float  # unhindered, from there
    wait_s: float  # the rest of the time until it starts
    lane: Lane | None  # the one that it names, if its transfer point has that

    @property
    def at_rack(self) -> bool:
        """Whether crane and vehicle need not meet for it."""
        return self.lane is not None and self.lane.rack

    @property
    def last_bay(self) -> int:
        """The landward one of the bays that the box covers."""
        return self.cells[-1][0] if self.cells else self.operation.bay

    @property
    def bays_text(self) -> str:
        """The bay or bays that the box covers, for a violation."""
        bay = self.operation.bay
        return f"bay {bay}" if self.last_bay == bay else f"bays {bay} and {self.last_bay}"

    @property
    def leg_pointer(self) -> str:
        """The JSON pointer of its leg."""
        return f"/cranes/{self.crane}/sequence/{self.index}"

    def violation(self, rule: Rule, detail: str, *, leg_field: str | None = None) -> Violation:
        """A violation that points at this operation, or at another field of its leg."""
        return Violation(
            rule=rule,
            detail=detail,
            task_id=self.leg.task_id,
            crane=self.crane,
            time_s=self.operation.start_s,
            pointer=f"{self.leg_pointer}/{leg_field or self.kind}",
        )


class PlannedLeg(NamedTuple):
    """A leg, as its steps. It has no pick if the crane holds the box from the start."""

    pick: Step | None
    drop: Step

    @property
    def first(self) -> Step:
        """The pick if there is one, or else the drop."""
        return self.pick or self.drop

    @property
    def steps(self) -> tuple[Step, ...]:
        """The pick, if there is one, and the drop."""
        return (self.pick, self.drop) if self.pick else (self.drop,)


class PlannedTask(NamedTuple):
    """A task that the schedule does from start to finish."""

    task: Task
    legs: list[PlannedLeg]
    pick: Step | None  # of its first leg
    drop: Step  # of its last leg
    service: Step
    released: Step  # the one that the release time holds back


class Service(NamedTuple):
    """When a task is served: during its step or, at a rack, at the vehicle's moment."""

    step: Step
    start_s: float
    end_s: float
    kept: bool  # before a re-plan: a fact, not a choice


class Replay(NamedTuple):
    """The yard at the end of the plan or, if there is a `fault`, at that impossible step."""

    yard: Yard
    fault: Violation | None


class Plan:
    """The request, the schedule, and what the rules need to look up in them."""

    def __init__(self, request: Request, schedule: Schedule, history: History | None) -> None:
        self.request, self.schedule, self.history = request, schedule, history
        self.block, self.has_inventory = request.block, request.inventory is not None
        # A re-plan sent in for judging comes without its history, and its request tells only of the plan's start.
        self.is_bare_replan = history is None and schedule.replanned_at_s is not None
        self.kinematics = Kinematics(request)
        self._transfer_points = {"sea": 0, "land": self.block.bays + 1}
        self.lanes: dict[int | None, dict[str, Lane]] = {  # by bay and name
            self._transfer_points[end]: {lane.name: lane for lane in self.block.lanes_at(end)} for end in CRANE_NAMES
        }
        self.tasks = {task.id: task for task in request.tasks}

        listed = {entry.task_id for entry in schedule.unscheduled}
        self.unscheduled = {task.id: task for task in request.tasks if task.id in listed}
        self.skipped = self._skipped()
        sound_first = sorted(request.tasks, key=lambda task: task.id in self.skipped)
        self.boxes = Boxes(request.inventory, sound_first, self._taken_from_groups())
        self.layout = Layout(request.block, self.boxes.untrue_cells() if request.skips_bad_tasks else ())
        self.held = {holder: task for task in reversed(sound_first) if (holder := task.held_by)}

        carried = self._carried_boxes()
        self.legs = {name: self._legs(name, carried[name]) for name in CRANE_NAMES}
        self.all_legs = self.legs["sea"] + self.legs["land"]
        self.steps_of = {name: [step for leg in self.legs[name] for step in leg if step] for name in CRANE_NAMES}
        self.steps = self.steps_of["sea"] + self.steps_of["land"]
        self.steps_in_block = sorted((step for step in self.steps if step.cells), key=lambda s: s.operation.start_s)
        self.rehandles = [leg for leg in self.all_legs if leg.drop.leg.task_id is None]
        self.legs_by_task = self._legs_by_task()

        # Unscheduled tasks whose first leg could not be called off, and has left the box at a handover.
        self.half_done = {
            task_id: leg
            for task_id in self.unscheduled
            if self.leg_numbers(task_id) == [1]
            and ((leg := self.legs_by_task[task_id][0]).drop.kept or leg.pick is None or self.is_bare_replan)
        }
        self.done = {
            task.id: self._planned_task(task)
            for task in request.tasks
            if task.id not in listed and self.leg_numbers(task.id) in ([1], [1, 2])
        }
        self.moments = {report.task_id: report.service_end_s for report in schedule.tasks}
        serving = {task_id: done.service for task_id, done in self.done.items()} | {
            task_id: leg.first for task_id, leg in self.half_done.items() if self._enters_yard(self.tasks[task_id])
        }
        self.services = {task_id: self._service(task_id, step) for task_id, step in serving.items()}
        # A path that cannot be followed has no trajectory; the path rule says why.
        self.trajectories = {
            name: Trajectory(path, self.kinematics.gantry)
            for name in CRANE_NAMES
            if (path := schedule.cranes[name].path) and all(a.time_s <= b.time_s for a, b in pairwise(path))
        }

    @cached_property
    def replay(self) -> Replay:
        """The inventory, played through the plan. Only for a request that has one."""
        yard = Yard(self.boxes)
        for step in self.steps_in_block:
            if detail := (yard.pick if step.kind == "pick" else yard.drop)(step.box, step.operation):
                return Replay(yard, step.violation("inventory", detail))
        return Replay(yard, None)

    @cached_property
    def handover_steps(self) -> set[Step]:
        """The drops and picks by which boxes change crane."""
        relayed = (done.legs for done in self.done.values() if len(done.legs) == 2)
        steps = {step for giving, taking in relayed for step in (giving.drop, taking.pick) if step}
        return steps | {leg.drop for leg in self.half_done.values()}

    @cached_property
    def chosen_drops(self) -> set[Step]:
        """The drops in the block whose place this plan chooses: storage in `"yard"`, rehandles and handovers."""
        stored = {done.drop for done in self.done.values() if done.task.destination == "yard"}
        drops = (drop for _, drop in self.all_legs if drop.cells and not drop.kept)
        return {drop for drop in drops if drop.leg.task_id is None or drop in stored or drop in self.handover_steps}

    def is_past(self, step: Step) -> bool:
        """Whether its leg began before a re-plan, by the history or by the schedule's own word."""
        return step.kept or step.leg.start_s < (self.schedule.replanned_at_s or 0)

    def earlier_ids(self, task: Task, *, through_all: bool = False) -> list[str]:
        """The task's `after`, with that of each bypassed task among them, or of each task at all, and so on."""
        if not (through_all or (self.unscheduled and self.request.on_bad_task == "bypass")):
            return task.after
        found, pending = {}, list(task.after)
        while pending:
            if (task_id := pending.pop()) not in found and task_id in self.tasks:
                found[task_id] = True
                pending += self.tasks[task_id].after if through_all or task_id not in self.services else ()
        return list(found)

    def vehicle_bay(self, task: Task) -> int | None:
        """The transfer point of which the task's `lane` and `vehicle` speak."""
        return next((self.bay_of(place) for place in (task.origin, task.destination) if self.is_vehicle(place)), None)

    def is_in_lane(self, task: Task) -> bool:
        """Whether its vehicle stands in its lane from the start or, in a re-plan, has come in since."""
        return task.vehicle == "in_lane" or (self.history is not None and task.id in self.history.in_lane)

    def vehicle_step(self, task: Task) -> Step | None:
        """The task's pick or drop at that transfer point, if the plan has it."""
        bay, legs = self.vehicle_bay(task), self.legs_by_task.get(task.id, ())
        return next((step for leg in legs for step in leg.steps if step.operation.bay == bay), None)

    def leg_numbers(self, task_id: str) -> list[int]:
        """The `leg` of each of the task's legs, in rising order."""
        return [leg.drop.leg.leg for leg in self.legs_by_task.get(task_id, ())]

    def bay_of(self, place: str | Slot | None) -> int | None:
        """None for a place that the request leaves open, and for a crane."""
        return self._transfer_points.get(place) if isinstance(place, str) else place.bay if place else None

    def is_vehicle(self, place: str | Slot | None) -> bool:
        """Whether the place is a transfer point or one of its lanes."""
        return self.bay_of(place) in self._transfer_points.values()

    def named_cells(self, task: Task, place: str | Slot | None) -> tuple[Cell, ...]:
        """The cells that the task's box covers at this place; none unless it is a slot in the block."""
        if place and not isinstance(place, str) and self.block.contains(place.bay):
            return self.boxes.of_task[task.id].cells_at(place.bay, place.row)
        return ()

    def is_down(self, name: CraneName) -> bool:
        """Whether the crane is out of service when the plan ends."""
        by_history = bool(self.history and self.history[name].out_of_service)
        return self.request.cranes[name].out_of_service or by_history or self.is_said_to_be_down(name)

    def is_said_to_be_down(self, name: CraneName) -> bool:
        """Whether there is only the re-plan's own word for it that the crane has gone down since the start."""
        said = self.is_bare_replan and self.schedule.cranes[name].out_of_service
        return said and not self.request.cranes[name].out_of_service

    def outset(self, name: CraneName) -> Waypoint:
        """When and where the crane's new orders begin."""
        if self.history and self.history[name].path:
            return self.history[name].path[-1]
        return Waypoint(time_s=0, bay=self.request.start_of(name).bay)

    def free_s(self, name: CraneName) -> float:
        """When the crane can first follow a new order."""
        return max(self.outset(name).time_s, self.request.cranes[name].available_s)

    def _service(self, task_id: str, step: Step) -> Service:
        at = step.operation
        if not step.at_rack:
            return Service(step, at.start_s, at.end_s, step.kept)
        # The rule on racks asks for a moment that is missing. Till then it is the one that binds the rack least.
        moment_s = self.moments.get(task_id, at.start_s if step.kind == "pick" else at.end_s)
        is_over = self.history is not None and (step.kind == "pick" or moment_s <= self.history.now_s)
        return Service(step, moment_s, moment_s, step.kept and is_over)

    def _taken_from_groups(self) -> dict[str, str]:
        """For each task with `any_of`, the container that its first leg names."""
        open_ids = {task.id for task in self.request.tasks if task.any_of}
        legs = (leg for name in CRANE_NAMES for leg in self.schedule.cranes[name].sequence if leg.leg == 1)
        return {leg.task_id: leg.container for leg in legs if leg.task_id in open_ids and leg.task_id and leg.container}

    def _enters_yard(self, task: Task) -> bool:
        return self.is_vehicle(task.origin) and not self.is_vehicle(task.destination)

    def _skipped(self) -> set[str]:
        """Tasks left out by `on_bad_task`. They may be nonsense, so they name no stack and claim no box."""
        if not self.request.skips_bad_tasks:
            return set()
        begun = {leg.task_id for name in CRANE_NAMES for leg in self.schedule.cranes[name].sequence}
        return {task_id for task_id in self.unscheduled if task_id not in begun}

    def _carried_boxes(self) -> dict[CraneName, list[Box]]:
        """The box of each leg."""
        sequences = {name: self.schedule.cranes[name].sequence for name in CRANE_NAMES}
        carried = {name: [self._box_of(name, leg) for leg in sequences[name]] for name in CRANE_NAMES}
        if all(leg.task_id is not None or leg.container for legs in sequences.values() for leg in legs):
            return carried
        # A rehandle without a number moves the unnamed box that was last put down where it picks.
        events = sorted(
            (operation.start_s, name, index, operation is leg.drop, slot_of(operation))
            for name in CRANE_NAMES
            for index, leg in enumerate(sequences[name])
            if carried[name][index].container is None
            for operation in leg.operations
        )
        put_down: dict[tuple[int, int, int], Box] = {}
        for _, name, index, is_drop, slot in events:
            if is_drop:
                put_down[slot] = carried[name][index]
            elif sequences[name][index].task_id is None:
                carried[name][index] = put_down.pop(slot, carried[name][index])
        return carried

    def _box_of(self, name: CraneName, leg: Leg) -> Box:
        if leg.task_id is not None and leg.task_id in self.tasks:
            return self.boxes.of_task[leg.task_id]
        as_reported = _OF_SIZE[leg.size_ft]
        if leg.container is not None:
            return self.boxes.named(leg.container, as_reported)
        held = self.boxes.of_task[self.held[name].id] if leg.pick is None and name in self.held else None
        return held if held and held.container is None else Box(None, as_reported, as_reported.is_long)

    def _legs(self, name: CraneName, boxes: list[Box]) -> list[PlannedLeg]:
        kept_legs = len(self.history[name].kept) if self.history else 0
        start, bays, travel = self.request.start_of(name), self.block.bays, cache(self.kinematics.travel_s)
        last_bay, last_row, free_s, turns = start.bay, start.row, 0.0, count()

        def step(index: int, leg: Leg, kind: Kind, at: Operation) -> Step:
            nonlocal last_bay, last_row, free_s
            box, bay, row, kept = boxes[index], at.bay, at.row, index < kept_legs
            cells = box.cells_at(bay, row) if 1 <= bay <= bays else ()
            gantry_bay = bay + 0.5 if len(cells) == 2 else bay
            travel_s = travel(gantry_bay - last_bay, row - last_row)
            wait_s = at.start_s - free_s - travel_s
            lane = self.lanes.get(bay, {}).get(at.lane) if at.lane else None
            made = Step(
                name, index, next(turns), leg, kind, at, box, cells, gantry_bay, kept, free_s, travel_s, wait_s, lane
            )
            last_bay, last_row, free_s = gantry_bay, row, at.end_s
            return made

        return [
            PlannedLeg(step(index, leg, "pick", leg.pick) if leg.pick else None, step(index, leg, "drop", leg.drop))
            for index, leg in enumerate(self.schedule.cranes[name].sequence)
        ]

    def _legs_by_task(self) -> dict[str, list[PlannedLeg]]:
        by_task = defaultdict(list)
        for leg in sorted(self.all_legs, key=lambda leg: leg.drop.leg.leg):
            if (task_id := leg.drop.leg.task_id) is not None:
                by_task[task_id].append(leg)
        return dict(by_task)

    def _planned_task(self, task: Task) -> PlannedTask:
        legs = self.legs_by_task[task.id]
        pick, drop = legs[0].pick, legs[-1].drop
        from_vehicle, to_vehicle = self.is_vehicle(task.origin), self.is_vehicle(task.destination)
        service = pick if from_vehicle and not to_vehicle else drop
        released = drop if to_vehicle and not from_vehicle else pick
        return PlannedTask(task, legs, pick, drop, service or drop, released or drop)


_OF_SIZE = {20: Container(size_ft=20), 40: Container(size_ft=40), 45: Container(size_ft=45)}
