"""Seeded requests that are small enough for `brute_force`."""

import random

from app.model.base import CRANE_NAMES
from app.model.faults import InvalidRequest
from app.model.parse import parse_request
from tests.random_requests import ALL_FEATURES, random_request


def tiny_request(seed, max_tasks=4):
    """A random request for `exact`, small enough for `brute_force`."""
    rng = random.Random(seed)
    while True:
        features = ALL_FEATURES - {"inventory", "right_of_way"}
        data = random_request(rng.randrange(10**9), features=features, max_tasks=max_tasks)
        rows, (first, last) = data["block"]["rows"], data["block"]["handshake_bays"]
        if len(data["tasks"]) > 1 and rows <= 3 and rows * (last + 1 - first) <= 4:
            break
    for name in CRANE_NAMES:
        if rng.random() < 0.3:
            data["cranes"][f"{name}_handling_s"] = rng.choice([4, 33.3335, 120])
    if rng.random() < 0.3:
        data["cranes"]["sea"]["start"] = {"bay": 0.3, "row": 1}
    for task in data["tasks"]:
        if "due_s" in task and rng.random() < 0.3:
            task["due_s"] = -task["due_s"]
    try:
        return parse_request(data)
    except InvalidRequest:
        return tiny_request(rng.randrange(10**9), max_tasks)


def tiny_real_block(seed, *, stocked, max_tasks=3, lanes=False):
    """A random request with long boxes, zones, held boxes and first tasks, small enough for `brute_force`.

    With `lanes` it also has racks, vehicles, `latest_s` and, if it is stocked, handovers anywhere and `any_of`.
    """
    rng = random.Random(seed)
    while True:
        try:
            data = _draw_real_block(rng, stocked, max_tasks)
            return parse_request(_with_lanes(rng, data) if lanes else data)
        except InvalidRequest:
            continue


def _draw_real_block(rng, stocked, max_tasks):
    (bays, rows), tiers, sizes = rng.choice([(4, 2), (5, 1), (6, 1)]), rng.randint(2, 3), rng.choice([[20], [20, 40]])
    block = {"bays": bays, "rows": rows, "tiers": tiers, "handshake_bays": [2, 3], "bay_length_m": rng.choice([6, 40])}
    if rng.random() < 0.3:
        block["zones"] = [{"bays": [bays - 1, bays], "offers": ["reefer"], "reserved": rng.random() < 0.5}]
    cranes = {"handling_s": rng.choice([2, 10]), "safety_distance_bays": rng.choice([0.6, 1, 1.5])}
    options = {
        "gantry_acceleration_mps2": 0.4,
        "trolley_speed_mps": 0.5,
        "hoist_speed_mps": 1.5,
        "sea_handling_s": 1,
        "land_handling_s": 25,
    }
    cranes |= {name: value for name, value in options.items() if rng.random() < 0.5}
    for name, home, reach in ("sea", 0, rng.randint(3, bays)), ("land", bays + 1, rng.randint(1, 2)):
        start = {"bay": abs(home - rng.choice([0, 0, 0.4, 1.5])), "row": 1}
        cranes[name] = {"reach_bay": reach, "start": start, "available_s": rng.choice([0, 0, 15])}

    inventory = []
    for bay, row in rng.sample([(bay, row) for bay in range(1, bays + 1) for row in range(1, rows + 1)], 2):
        size = rng.choice(sizes)
        for tier in range(1, rng.randint(1, tiers) + 1):
            inventory.append({"container": f"C{len(inventory)}", "bay": bay, "row": row, "tier": tier, "size_ft": size})

    def slot():
        return {"bay": rng.randint(1, bays), "row": rng.randint(1, rows), "tier": rng.choice([1, 1, 2])}

    tasks = []
    for number in range(rng.randint(2, max_tasks)):
        task = {"id": f"T{number}", "destination": rng.choice([*CRANE_NAMES * 2, slot(), *["yard"] * stocked])}
        if stocked and rng.random() < 0.65:
            task["container"] = rng.choice([*inventory, *tasks])["container"]
        else:
            origin = rng.choice([*CRANE_NAMES * 2, "sea_crane", "land_crane", *[slot()] * 3 * (not stocked)])
            task |= {"container": f"N{number}", "origin": origin, "size_ft": rng.choice(sizes)}
            task |= {"destination": "yard"} if stocked and rng.random() < 0.6 else {}
            task |= {"needs": ["reefer"]} if "zones" in block else {}
        for name, value, chance in [
            ("after", [other["id"] for other in tasks[-1:]], 0.4),
            ("crane", rng.choice(CRANE_NAMES), 0.1),
            ("release_s", rng.randint(-10, 80), 0.3),
            ("due_s", rng.randint(-20, 60), 0.8),
        ]:
            task |= {name: value} if rng.random() < chance else {}
        tasks.append(task | ({"priority": rng.choice([1, 2.5])} if "due_s" in task else {}))
    if rng.random() < 0.2:
        cranes[rng.choice(CRANE_NAMES)]["first_tasks"] = [rng.choice(tasks)["id"]]
    return {"block": block, "cranes": cranes, "tasks": tasks} | ({"inventory": inventory} if stocked else {})


def _with_lanes(rng, data):
    block, stock = data["block"], data.get("inventory", [])
    block["lanes"] = {"change_s": rng.choice([0, 30])}
    for end in CRANE_NAMES:
        block["lanes"][end] = [
            {
                "name": f"{end}{number}",
                "row": rng.randint(1, block["rows"]),
                "rack": rng.random() < 0.55,
                "taken_until_s": rng.choice([0, 0, 0, 40]),
            }
            for number in range(rng.choice([0, 1, 1, 2, 2]))
        ]
    block["handovers"] = rng.choice(["anywhere", "anywhere", "handshake"])
    for box in [*stock, *(task for task in data["tasks"] if "origin" in task and stock)]:
        box |= {"group": "G"} if rng.random() < 0.6 else {}
    for task in data["tasks"]:
        end = next((place for place in (task.get("origin"), task["destination"]) if place in CRANE_NAMES), None)
        if end and block["lanes"][end] and rng.random() < 0.3:
            task |= {"lane": rng.choice(block["lanes"][end])["name"], "vehicle": rng.choice(["waiting", "in_lane"])}
        if rng.random() < 0.3:
            task["latest_s"] = task.get("due_s", 0) + rng.randint(0, 60)
    for task in data["tasks"]:
        if "origin" not in task and rng.random() < 0.4:
            task |= {"container": None, "any_of": "G"}
    return data


def tiny_lanes(seed, *, stocked):
    """Three vehicles that compete for one or two lanes or racks at each end.

    The block has room to spare and no hoist, so nothing is gained by moving a box that no task wants.
    """
    rng = random.Random(seed)
    while True:
        try:
            return parse_request(_draw_lanes(rng, stocked))
        except InvalidRequest:
            continue


def _draw_lanes(rng, stocked):
    lanes = {"change_s": rng.choice([0, 30, 60])}
    for end in CRANE_NAMES:
        lanes[end] = [
            {"name": f"{end}{number}", "row": rng.randint(1, 2), "rack": rng.random() < 0.5}
            | {"taken_until_s": rng.choice([0, 0, 40])}
            for number in range(rng.randint(1, 2))
        ]
    block = {"bays": 4, "rows": 2, "tiers": 2, "handshake_bays": [2, 3], "bay_length_m": 18, "lanes": lanes}
    block["handovers"] = rng.choice(["anywhere", "handshake"])
    cranes = {"handling_s": rng.choice([10, 25]), "trolley_speed_mps": rng.choice([0.4, 3]), "safety_distance_bays": 1}
    cranes |= {"sea": {"reach_bay": 3}, "land": {"reach_bay": 2}}

    tasks, inventory, busy_end = [], [], rng.choice(CRANE_NAMES)
    for number, (bay, row) in enumerate(rng.sample([(bay, row) for bay in range(1, 5) for row in (1, 2)], 3)):
        end, slot = rng.choice([busy_end, busy_end, *CRANE_NAMES]), {"bay": bay, "row": row, "tier": 1}
        task = {"id": f"T{number}", "container": f"C{number}", "release_s": rng.choice([0, rng.randint(0, 90)])}
        if rng.random() < 0.5:
            task |= {"origin": end, "destination": "yard" if stocked else slot}
        else:
            task |= {"destination": end} | ({} if stocked else {"origin": slot})
            inventory.append(slot | {"container": task["container"]})
        task |= {"due_s": task["release_s"] + rng.randint(0, 40), "priority": rng.choice([1, 3])}
        if rng.random() < 0.3:
            task["latest_s"] = task["due_s"] + rng.randint(0, 60)
        if rng.random() < 0.3:
            task |= {"lane": rng.choice(lanes[end])["name"], "vehicle": rng.choice(["waiting", "in_lane"])}
        tasks.append(task)
    return {"block": block, "cranes": cranes, "tasks": tasks} | ({"inventory": inventory} if stocked else {})
