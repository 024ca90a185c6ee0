"""A schedule laid beside its request and indexed once, for all the rules to read."""

from collections import defaultdict
from functools import cached_property
from itertools import pairwise

from app.check.kinematics import Kinematics
from app.check.steps import Carry, Journey, carries_of
from app.check.stock import Stock
from app.check.track import Track
from app.model.base import CRANE_NAMES, CraneName
from app.model.block import Slot
from app.model.history import History
from app.model.request import Request
from app.model.schedule import Schedule, Waypoint
from app.model.task import Task


class Plan:
    def __init__(self, request: Request, schedule: Schedule, history: History | None) -> None:
        self.request, self.schedule, self.history = request, schedule, history
        self.block = request.block
        # A re-plan sent in for judging comes without its history, and its request tells only of the plan's start.
        self._is_bare_replan = history is None and schedule.replanned_at_s is not None
        self.kinematics = Kinematics(request)
        self.tasks = {task.id: task for task in request.tasks}

        self.carries = {name: self._carries(name) for name in CRANE_NAMES}
        self.all_carries = self.carries["sea"] + self.carries["land"]
        self.steps = [step for carry in self.all_carries for step in carry]
        self.steps_in_block = sorted(
            (step for step in self.steps if self.block.contains(step.operation.bay)),
            key=lambda step: step.operation.start_s,
        )
        self.rehandles = [carry for carry in self.all_carries if carry.pick.leg.task_id is None]
        self.carries_by_task = self._carries_by_task()

        listed = {entry.task_id for entry in schedule.unscheduled}
        self.unscheduled = {task.id: task for task in request.tasks if task.id in listed}
        # Unscheduled tasks whose kept first leg has left the box in the handshake area.
        self.half_done = {
            task_id: carries[0]
            for task_id in self.unscheduled
            if self.leg_numbers(task_id) == [1]
            and ((carries := self.carries_by_task[task_id])[0].pick.kept or self._is_bare_replan)
        }
        self.journeys = {
            task.id: self._journey(task)
            for task in request.tasks
            if task.id not in listed and self.leg_numbers(task.id) in ([1], [1, 2])
        }
        self.services = {task_id: journey.service for task_id, journey in self.journeys.items()} | {
            task_id: carry.pick for task_id, carry in self.half_done.items() if self.enters_yard(self.tasks[task_id])
        }
        # A path that cannot be followed has no track; the path rule says why.
        self.tracks = {
            name: Track(path, self.kinematics.gantry)
            for name in CRANE_NAMES
            if (path := schedule.cranes[name].path) and all(a.time_s <= b.time_s for a, b in pairwise(path))
        }

    @cached_property
    def stock(self) -> Stock | None:
        """The inventory, played through the plan."""
        return None if self.request.inventory is None else Stock(self.request, self.steps_in_block)

    def leg_numbers(self, task_id: str) -> list[int]:
        return [carry.pick.leg.leg for carry in self.carries_by_task.get(task_id, ())]

    def bay_of(self, place: str | Slot | None) -> int | None:
        """None for a place that the request leaves open."""
        if isinstance(place, Slot):
            return place.bay
        return 0 if place == "sea" else self.block.bays + 1 if place == "land" else None

    def is_vehicle(self, place: str | Slot | None) -> bool:
        return self.bay_of(place) in (0, self.block.bays + 1)

    def enters_yard(self, task: Task) -> bool:
        return self.is_vehicle(task.origin) and not self.is_vehicle(task.destination)

    def is_down(self, name: CraneName) -> bool:
        by_history = bool(self.history and self.history[name].out_of_service)
        return self.request.cranes[name].out_of_service or by_history or self.is_said_to_be_down(name)

    def is_said_to_be_down(self, name: CraneName) -> bool:
        """Whether there is only the re-plan's own word for it that the crane has gone down since the start."""
        said = self._is_bare_replan and self.schedule.cranes[name].out_of_service
        return said and not self.request.cranes[name].out_of_service

    def parked_bay(self, name: CraneName) -> float:
        """Where a crane that is down stands."""
        path = self.schedule.cranes[name].path
        return (path[-1] if path and self.is_said_to_be_down(name) else self.outset(name)).bay

    def outset(self, name: CraneName) -> Waypoint:
        """When and where the crane's new orders begin."""
        if self.history and self.history[name].path:
            return self.history[name].path[-1]
        return Waypoint(time_s=0, bay=self.request.start_of(name).bay)

    def _carries(self, name: CraneName) -> list[Carry]:
        kept_legs = len(self.history[name].kept) if self.history else 0
        sequence = self.schedule.cranes[name].sequence
        return list(carries_of(name, sequence, self.request.start_of(name), kept_legs, self.kinematics))

    def _carries_by_task(self) -> dict[str, list[Carry]]:
        by_task = defaultdict(list)
        for carry in sorted(self.all_carries, key=lambda carry: carry.pick.leg.leg):
            if (task_id := carry.pick.leg.task_id) is not None:
                by_task[task_id].append(carry)
        return dict(by_task)

    def _journey(self, task: Task) -> Journey:
        carries = self.carries_by_task[task.id]
        pick, drop = carries[0].pick, carries[-1].drop
        from_vehicle, to_vehicle = self.is_vehicle(task.origin), self.is_vehicle(task.destination)
        service = pick if from_vehicle and not to_vehicle else drop
        return Journey(task, carries, service, released=drop if to_vehicle and not from_vehicle else pick)
