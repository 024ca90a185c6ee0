import random


def task_list(count, seed=0, **solver):
    """Boxes between the default block and both its ends. No two share a stack, so there can be up to 460."""
    chance = random.Random(seed)
    stacks = [(bay, row) for bay in range(1, 51) for row in range(1, 11) if not 24 <= bay <= 27]
    tasks = []
    for number, (bay, row) in enumerate(chance.sample(stacks, count), 1):
        ends = [chance.choice(["sea", "land"]), {"bay": bay, "row": row, "tier": 1}]
        chance.shuffle(ends)
        tasks.append({"id": f"T{number}", "origin": ends[0], "destination": ends[1]})
    return {"tasks": tasks, "solver": solver}


def quick(**fields):
    return task_list(5, max_generations=1) | fields


def endless(**fields):
    """Searches until it is stopped: due times that cannot be met leave it gains to find for a long while."""
    request = task_list(400, time_limit_s=3_600) | fields
    for number, task in enumerate(request["tasks"]):
        task["due_s"] = 20 * number
    return request


def opening(**fields):
    """A small live block with two lanes for trucks, in which the box A lies under B."""
    return {
        "start_time": "2030-06-01T06:00:00Z",
        "block": {"bays": 12, "rows": 3, "tiers": 3, "lanes": {"land": [{"name": f"L{n}", "row": n} for n in (1, 2)]}},
        "inventory": [{"container": name, "bay": 10, "row": 1, "tier": tier} for tier, name in enumerate("AB", 1)],
        "tasks": [],
        "solver": {"max_generations": 1},
    } | fields


def truck_for(container, at_s=10):
    """The events of a truck that is announced and comes."""
    task = {"id": f"fetch {container}", "container": container, "destination": "land"}
    return [
        {"id": f"{container} added", "at_s": at_s, "type": "task_added", "task": task},
        {"id": f"{container} came", "at_s": at_s, "type": "vehicle_arrived", "task_id": task["id"]},
    ]


def obeying(answer):
    """The events of a terminal that has done, a minute later, all that the answer says."""
    events = [{"type": "order_done", "order_id": order["id"]} for order in answer["orders"].values() if order]
    events += [{"type": "vehicle_in_lane", **call} for call in answer["calls"]]
    stamp = {"at_s": answer["now_s"] + 60}
    return [event | stamp | {"id": f"{answer['version']}-{n}"} for n, event in enumerate(events or [{"type": "tick"}])]
