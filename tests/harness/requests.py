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
