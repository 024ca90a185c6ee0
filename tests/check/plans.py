"""Small requests and plans on a block where a bay or a row takes 1 s, and a pick or a drop 10 s."""

import copy
from functools import partial

from app.check import check
from app.model.history import History
from app.model.request import Request
from app.model.schedule import Schedule

HANDLING_S = 10
STARTS = {"sea": (0, 1), "land": (21, 1)}


def slot(bay, row=1, tier=1):
    return {"bay": bay, "row": row, "tier": tier}


def task(task_id, origin, destination, **fields):
    return {"id": task_id, "origin": origin, "destination": destination, **fields}


def box(container, bay, row=1, tier=1, **fields):
    return {"container": container, **slot(bay, row, tier), **fields}


def request_of(*tasks, cranes=None, **fields):
    """The sea crane reaches bay 15 and the land crane bay 6; the handshake bays are 10 and 11."""
    block = {"bays": 20, "rows": 3, "tiers": 3, "handshake_bays": [10, 11], "bay_length_m": 3}
    cranes = {"handling_s": HANDLING_S, **(cranes or {})}
    for name, (bay, row) in STARTS.items():
        cranes[name] = {"start": {"bay": bay, "row": row}, **cranes.get(name, {})}
    return {"block": block, "cranes": cranes, "tasks": list(tasks), **fields}


def leg(task_id, pick, pick_s, drop, drop_s, **fields):
    def operation(place, start_s):
        return {**place, "start_s": start_s, "end_s": start_s + HANDLING_S}

    return {"task_id": task_id, "pick": operation(pick, pick_s), "drop": operation(drop, drop_s), **fields}


def long_leg(task_id, pick, pick_s, drop, drop_s, size_ft=40, **fields):
    pick, drop = ({**at, "gantry_bay": at["bay"] + 0.5} if 1 <= at["bay"] <= 20 else at for at in (pick, drop))
    return leg(task_id, pick, pick_s, drop, drop_s, size_ft=size_ft, **fields)


def held_leg(task_id, drop, drop_s, **fields):
    return leg(task_id, drop, 0, drop, drop_s, **fields) | {"pick": None}


def one_by_one(*moves, start_s=30):
    """Legs for (task id, pick, drop, container), or the same with a size, with time to spare."""

    def timed(pick_s, task_id, pick, drop, container, size_ft=20):
        make = leg if size_ft == 20 else partial(long_leg, size_ft=size_ft)
        return make(task_id, pick, pick_s, drop, pick_s + 30, container=container)

    return [timed(start_s + 60 * index, *move) for index, move in enumerate(moves)]


def path(*points):
    return [{"time_s": time_s, "bay": bay} for time_s, bay in points]


def schedule_of(sea=(), land=(), **fields):
    """Each gantry sets out just in time for its next operation."""
    cranes = {"sea": _orders("sea", sea), "land": _orders("land", land)}
    return {"mode": "mixed", "makespan_s": max(c["finish_s"] for c in cranes.values()), "cranes": cranes, **fields}


def _orders(name, legs):
    bay, finish_s = STARTS[name][0], 0
    points = [(0, bay)]
    for operation in (entry[kind] for entry in legs for kind in ("pick", "drop") if entry[kind]):
        target = operation.get("gantry_bay", operation["bay"])
        if target != bay:
            points += [(operation["start_s"] - abs(target - bay), bay), (operation["start_s"], target)]
        bay, finish_s = target, operation["end_s"]
    return {"finish_s": finish_s, "sequence": list(legs), "path": path(*points)}


def unscheduled(*task_ids):
    return [{"task_id": task_id, "reason": "A crane is out of service."} for task_id in task_ids]


def violations(request, schedule, history=None, **options):
    past = history and History.model_validate(history)
    return check(Request.model_validate(request), Schedule.model_validate(schedule), past, **options)


def rules(request, schedule, history=None):
    return {violation.rule for violation in violations(request, schedule, history)}


def relayed():
    """Task A goes from the sea to bay 18 by way of bay 10; the sea crane then takes B out, and so makes way."""
    request = request_of(task("A", "sea", slot(18)), task("B", slot(4), "sea"))
    schedule = schedule_of(
        sea=[leg("A", slot(0), 0, slot(10), 20), leg("B", slot(4), 36, slot(0), 50)],
        land=[leg("A", slot(10), 32, slot(18), 50, leg=2)],
    )
    return request, schedule


def changed(documents, changes):
    """A request and its schedule, with values set at pointers such as `request/tasks/0/lane` or `schedule/gap`."""
    both = dict(zip(("request", "schedule"), copy.deepcopy(documents), strict=True))
    for pointer, value in changes.items():
        put(both, f"/{pointer}", copy.deepcopy(value))
    return both["request"], both["schedule"]


def put(document, pointer, value):
    """Sets the value at a JSON pointer."""
    *parents, last = (int(key) if key.isdigit() else key for key in pointer.split("/")[1:])
    for key in parents:
        document = document[key]
    document[last] = value
