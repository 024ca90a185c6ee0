"""The lanes of the block, and what each task says of its lane and its vehicle."""

from collections.abc import Iterable, Iterator

from app.model.base import CRANE_NAMES
from app.model.block import Block, Lane, Lanes, Slot
from app.model.faults import Fault, task_fault
from app.model.places import ENDS, End, end_at_vehicle, service_end, transfer_point
from app.model.request import Request
from app.model.task import Task
from app.model.wording import listed, shown


def usable_lanes(block: Block, task: Task, end: End) -> list[Lane]:
    """Those in which the task's first pick, or its final drop, may be. None where there are no lanes."""
    place = task.place_of(end)
    lanes = block.lanes_at(transfer_point(block, place))
    if task.lane and end == end_at_vehicle(block, task):
        lanes = [lane for lane in lanes if lane.name == task.lane]
    return [lane for lane in lanes if lane.row == place.row] if isinstance(place, Slot) else lanes


def lane_faults(lanes: Lanes | None, rows: int, place: str = "/block/lanes") -> Iterator[Fault]:
    """Lanes that lie outside the rows, or share a name."""
    names: set[str] = set()
    for end in CRANE_NAMES:
        for index, lane in enumerate(lanes[end] if lanes else ()):
            pointer = f"{place}/{end}/{index}"
            if lane.row > rows:
                detail = f"Lane {shown(lane.name)} is in row {lane.row}, which is outside the block."
                yield Fault(pointer=f"{pointer}/row", detail=detail, accepted=f"A row from 1 to {rows}.")
            if lane.name in names:
                detail, accepted = f"Two lanes have the name {shown(lane.name)}.", "A name that no other lane has."
                yield Fault(pointer=f"{pointer}/name", detail=detail, accepted=accepted)
            names.add(lane.name)


def own_lane_faults(block: Block, index: int, task: Task) -> Iterator[Fault]:
    """A lane, or a row at a transfer point, that the task names and the block lacks."""
    if not (task.lane or block.lanes):
        return
    own_end = end_at_vehicle(block, task)
    point = own_end and transfer_point(block, task.place_of(own_end))
    names = [lane.name for lane in block.lanes_at(point)]
    if task.lane and not point:
        yield task_fault(index, task, "lane", "The task meets no vehicle, so it has no lane.", "No `lane`.")
    elif task.lane and task.lane not in names:
        accepted = f"One of {listed(names)}." if names else f"No `lane`, or lanes in block.lanes.{point}."
        yield task_fault(index, task, "lane", f"The {point} end has no lane {shown(task.lane)}.", accepted)
    elif task.vehicle == "in_lane" and names and not task.lane:
        detail = 'The vehicle is "in_lane", but the task does not say in which.'
        yield task_fault(index, task, "lane", detail, f"One of {listed(names)}.")
    else:
        for end, field in zip(ENDS, ("origin", "destination"), strict=True):
            place = task.place_of(end)
            lanes = block.lanes_at(point := transfer_point(block, place))
            if lanes and isinstance(place, Slot) and not usable_lanes(block, task, end):
                named = f" {shown(task.lane)}" if task.lane and end == own_end else ""
                detail = f"The {point} end has no lane{named} in row {place.row}."
                yield task_fault(index, task, f"{field}/row", detail, f'The row of its lane, or just "{point}".')


def two_vehicles_fault(index: int, task: Task, first: Task) -> Fault:
    """The task's vehicle is said to be in the lane in which that of `first` stands."""
    detail = f"Two vehicles in one lane: that of task {shown(first.id)} is in {shown(task.lane)} already."
    return task_fault(index, task, "lane", detail, 'One task for each lane whose vehicle is "in_lane".')


def standing_vehicle_faults(request: Request, begun: Iterable[str]) -> Iterator[Fault]:
    """Two vehicles in one lane, and a box that is in its rack although it must follow one that is not served yet."""
    block = request.block
    standing: dict[str, Task] = {}
    set_down: dict[str, int] = {}  # tasks that are served at second 0
    for index, task in enumerate(request.tasks):
        end = end_at_vehicle(block, task) if task.vehicle == "in_lane" and task.lane else None
        for lane in usable_lanes(block, task, end)[:1] if end else ():
            if (first := standing.setdefault(lane.name, task)) is not task:
                yield two_vehicles_fault(index, task, first)
            elif lane.rack and service_end(block, task) == "pick":
                set_down[task.id] = index
    unserved = {task.id for task in request.tasks} - {*set_down, *begun} if set_down else set()
    for index in set_down.values():
        task = request.tasks[index]
        if earlier := [other for other in task.after if other in unserved]:
            detail = f"The box is in rack {shown(task.lane)} already, so its service cannot follow {listed(earlier)}."
            yield task_fault(index, task, "after", detail, "No `after`: a box in a rack counts as served at second 0.")
