"""Seeded random requests for property tests.

They are legal by construction: tasks are drawn in an order in which they could be done one at a time, and one
handshake stack is always left open, empty and unnamed. Only a crowded inventory may now and then be refused.
"""

import math
import random
from collections import Counter
from datetime import datetime, timedelta, timezone

ALL_FEATURES = frozenset(
    {
        "releases",
        "due",
        "after",
        "pins",
        "hoist",
        "closed",
        "acceleration",
        "clocks",
        "available",
        "out_of_service",
        "right_of_way",
        "inventory",
    }
)
# These two narrow the solver's choices so much that they would hide the other features if they were common.
RARE_FEATURES = {"out_of_service": 0.15, "right_of_way": 0.25}
CRANES = ("sea", "land")
KINDS = ("in", "out", "shift", "through")


def random_request(seed: int, *, features: frozenset[str] = ALL_FEATURES, max_tasks: int = 14) -> dict:
    """A request as a JSON-like dict, with each of `features` switched on at random."""
    if unknown := features - ALL_FEATURES:
        raise ValueError(f"unknown features: {sorted(unknown)}")
    rng = random.Random(seed)
    on = {name for name in sorted(ALL_FEATURES) if rng.random() < RARE_FEATURES.get(name, 0.45)} & features
    site = _Site(rng, on)
    yard = _StockedYard(rng, site) if "inventory" in on else _TrustedYard(rng, site)
    tasks = _tasks(rng, on, site, yard, max_tasks)
    request = {
        "name": f"random-{seed}",
        "mode": site.mode,
        "block": site.block,
        "cranes": site.cranes,
        "tasks": tasks,
        "solver": {"seed": abs(seed)},
    }
    _add_times(rng, on, request)
    if "right_of_way" in on:
        request["solver"]["right_of_way"] = "sea"
    if "inventory" in on:
        request["inventory"] = yard.inventory
    else:
        rng.shuffle(tasks)  # list order means nothing here, so it must not be a ready-made solution
    return request


class _Site:
    """A block and its cranes."""

    def __init__(self, rng, on):
        self.rng = rng
        self.mode = rng.choice(["relay", "mixed"])
        self.bays, self.rows, self.tiers = rng.choice(
            [
                (8, 1, 1),
                (rng.randint(8, 12), rng.randint(1, 2), rng.randint(1, 3)),
                (rng.randint(10, 20), rng.randint(2, 4), rng.randint(2, 4)),
                (rng.randint(12, 40), rng.randint(1, 8), rng.randint(1, 6)),
                (50, 10, 6),
            ]
        )
        self.safety = rng.choice([1, 2, 2, 3, 0.5, round(rng.uniform(0.3, 3), 2)])
        self.margin = math.ceil(self.safety)
        first = rng.randint(max(2, self.margin), self.bays - max(2, self.margin))
        last = min(first + rng.choice([0, 0, 1, 3]), self.bays + 1 - max(2, self.margin))
        self.handshake = first, last
        self.reach = {"sea": rng.randint(last, self.bays + 1 - self.margin), "land": rng.randint(self.margin, first)}
        far, near = (last, first) if self.mode == "relay" else (self.reach["sea"], self.reach["land"])
        self.range = {"sea": range(far + 1), "land": range(near, self.bays + 2)}
        self.spare_stack = rng.randint(first, last), rng.randint(1, self.rows)
        closed = self._closed_stacks() if "closed" in on else []
        shut = {(entry["bay"], entry.get("row")) for entry in closed}
        self.stacks = [
            (bay, row)
            for bay in range(1, self.bays + 1)
            for row in range(1, self.rows + 1)
            if (bay, row) != self.spare_stack and not shut & {(bay, row), (bay, None)}
        ]
        self.block = self._block(closed)
        self.cranes = self._cranes(on)

    def vehicle(self, end):
        """A transfer point, now and then with a fixed lane."""
        if self.rng.random() < 0.75:
            return end
        return {"bay": self.bay_of(end), "row": self.rng.randint(1, self.rows)}

    def bay_of(self, place):
        return place["bay"] if isinstance(place, dict) else {"sea": 0, "land": self.bays + 1}.get(place)

    def _closed_stacks(self):
        rng, (first, last) = self.rng, self.handshake
        stacks = {(rng.randint(1, self.bays), rng.randint(1, self.rows)) for _ in range(rng.randint(1, self.bays // 4))}
        if rng.random() < 0.4:
            stacks |= {(bay, row) for bay in range(first, last + 1) for row in range(1, self.rows + 1)}
        closed = [{"bay": bay, "row": row} for bay, row in sorted(stacks - {self.spare_stack})]
        whole_bay = rng.randint(1, self.bays)
        if rng.random() < 0.5 and all(whole_bay != bay for bay, _ in {*stacks, self.spare_stack}):
            closed.append({"bay": whole_bay})
        return closed

    def _block(self, closed):
        block = {"bays": self.bays, "rows": self.rows, "tiers": self.tiers, "handshake_bays": list(self.handshake)}
        if self.rng.random() < 0.6:
            block["bay_length_m"] = self._figure(5, 13)
            block["row_width_m"] = self._figure(2.4, 3.5)
            block["tier_height_m"] = self._figure(2.4, 3)
        if closed:
            block["closed_stacks"] = closed
        return block

    def _cranes(self, on):
        rng = self.rng
        cranes = {name: {"reach_bay": self.reach[name]} for name in CRANES}
        cranes["safety_distance_bays"] = self.safety
        cranes["handling_s"] = rng.choice([70, self._figure(0.5, 5), self._figure(10, 40), self._figure(60, 200)])
        if rng.random() < 0.7:
            cranes["gantry_speed_mps"], cranes["trolley_speed_mps"] = self._figure(0.7, 5), self._figure(0.3, 3)
        if rng.random() < 0.5:
            sea = rng.choice(self.range["sea"])
            land = rng.choice([bay for bay in self.range["land"] if bay >= sea + self.margin])
            for name, bay in zip(CRANES, (sea, land), strict=True):
                cranes[name]["start"] = {"bay": bay, "row": rng.randint(1, self.rows)}
        if "hoist" in on:
            cranes["hoist_speed_mps"] = self._figure(0.5, 2)
        if "acceleration" in on:
            for axis in rng.choice([["gantry"], ["trolley"], ["gantry", "trolley"], ["gantry", "trolley"]]):
                cranes[f"{axis}_acceleration_mps2"] = self._figure(0.1, 1.2)
        if "available" in on:
            for name in rng.sample(CRANES, rng.randint(1, 2)):
                cranes[name]["available_s"] = self._figure(1, 600)
        if "out_of_service" in on:
            cranes[rng.choice(CRANES)]["out_of_service"] = True
        return cranes

    def _figure(self, low, high):
        return round(self.rng.uniform(low, high), 2)


def _slot(stack, tier):
    return {"bay": stack[0], "row": stack[1], "tier": tier}


class _TrustedYard:
    """Slots for a request without inventory: on each stack, picks top down and then drops bottom up."""

    def __init__(self, rng, site):
        self.rng, self.site = rng, site
        self.heights = {}
        self.filling = set()

    def origin(self, stacks):
        """The task's fields and the bay of its box, or None if the stack drawn has nothing to give."""
        stack = self.rng.choice(stacks)
        height = self.heights.setdefault(stack, self.rng.randint(1, self.site.tiers))
        if height == 0 or stack in self.filling:
            return None
        self.heights[stack] -= 1
        return {"origin": _slot(stack, height)}, stack[0]

    def destination(self, stacks, task):
        stack = self.rng.choice(stacks)
        height = self.heights.setdefault(stack, self.rng.randrange(self.site.tiers))
        if height == self.site.tiers or _starts_on(task, stack):
            return None
        self.heights[stack] += 1
        self.filling.add(stack)
        return _slot(stack, height + 1)


def _starts_on(task, stack):
    origin = task.get("origin")
    return isinstance(origin, dict) and (origin["bay"], origin["row"]) == stack


class _StockedYard:
    """An inventory, and boxes and slots for tasks that leave each crane room to rehandle."""

    def __init__(self, rng, site):
        self.rng, self.site = rng, site
        fill = rng.choice([0.1, 0.4, 0.7, 0.95])
        self.heights = {stack: sum(rng.random() < fill for _ in range(site.tiers)) for stack in site.stacks}
        self.promised = 0  # boxes sent to "yard", which may land on either side
        self.next_tier = {}  # of the stacks that fixed destinations have claimed
        self._make_room(2 * site.tiers + rng.randint(0, 4))
        self.waiting = {stack: list(range(1, height + 1)) for stack, height in self.heights.items()}
        self.inventory = [
            {"container": self._name(stack, tier), **_slot(stack, tier)}
            for stack, tiers in self.waiting.items()
            for tier in tiers
        ]
        rng.shuffle(self.inventory)
        self.vacated = {}  # stack -> the lowest tier that a task empties
        self.last_stack = None
        self.stored = []  # named boxes that a task has put into the block, with the stack if it is fixed
        self.finished = set()  # stacks that take no more fixed destinations

    def origin(self, stacks):
        rng = self.rng
        if self.stored and rng.random() < 0.3:
            container, self.last_stack = self.stored.pop(rng.randrange(len(self.stored)))
            self.finished.add(self.last_stack)
            return {"container": container}, None
        stack = self.last_stack = rng.choice(stacks)
        if not self.waiting[stack] or stack in self.next_tier:
            return None
        tier = self.waiting[stack].pop(rng.randrange(len(self.waiting[stack])))
        self.vacated[stack] = min(tier, self.vacated.get(stack, tier))
        by_name, by_slot = {"container": self._name(stack, tier)}, {"origin": _slot(stack, tier)}
        return rng.choice([by_name, by_name, by_slot, by_name | by_slot]), stack[0]

    def destination(self, stacks, task):
        stack = self.rng.choice(stacks)
        if self.rng.random() < 0.5 and (slot := self._fixed_slot(stack, task)):
            self.stored = [entry for entry in self.stored if entry[1] != stack]  # now buried for good
            self._remember(task, stack)
            return slot
        if not self._has_room(1):
            return None
        self.promised += 1
        self._remember(task, None)
        return "yard"

    def _fixed_slot(self, stack, task):
        from_vehicle = self.site.bay_of(task.get("origin")) in (0, self.site.bays + 1)
        if stack in self.finished or (stack == self.last_stack and not from_vehicle):
            return None
        height = self.heights[stack]
        on_top_or_occupied = height + 1 if self.rng.random() < 0.7 else self.rng.randint(1, max(1, height))
        tier = self.next_tier.get(stack) or self.vacated.get(stack) or on_top_or_occupied
        if tier > self.site.tiers or not self._has_room(0 if stack in self.next_tier else self.site.tiers + 1 - tier):
            return None
        self.next_tier[stack] = tier + 1
        self.promised += max(0, height + 1 - tier)  # boxes that have to make way
        return _slot(stack, tier)

    def _remember(self, task, stack):
        if "container" in task:
            self.stored.append((task["container"], stack))

    def _sides(self):
        first, last = self.site.handshake
        unclaimed = [stack for stack in self.heights if stack not in self.next_tier]
        return [stack for stack in unclaimed if stack[0] <= last], [stack for stack in unclaimed if stack[0] >= first]

    def _free(self, side):
        return sum(self.site.tiers - self.heights[stack] for stack in side)

    def _has_room(self, slots):
        digging = 2 * (self.site.tiers - 1)
        return all(self._free(side) - self.promised - slots >= digging for side in self._sides())

    def _make_room(self, slots):
        for side in self._sides():
            boxes = [stack for stack in side for _ in range(self.heights[stack])]
            surplus = min(len(boxes), max(0, slots - self._free(side)))
            for stack, count in Counter(self.rng.sample(boxes, surplus)).items():
                self.heights[stack] -= count

    @staticmethod
    def _name(stack, tier):
        return f"BOX-{stack[0]}-{stack[1]}-{tier}"


def _tasks(rng, on, site, yard, max_tasks):
    count = min(max_tasks, rng.choice([0, 1, 2, *(rng.randint(min(3, max_tasks), max_tasks) for _ in range(13))]))
    first, last = site.handshake
    stacks, ends, kinds = site.stacks, CRANES, rng.choice([KINDS, KINDS[:3], KINDS[:2], ("in",), ("out", "shift")])
    style = rng.choice(["anywhere", "anywhere", "one busy crane", "few stacks", "around the handshake"])
    if style == "one busy crane":
        ends, kinds = [rng.choice(CRANES)], KINDS[:3]
        stacks = [stack for stack in stacks if (stack[0] < first if ends == ["sea"] else stack[0] > last)]
    elif style == "few stacks":
        stacks = rng.sample(stacks, min(len(stacks), 2 + count // 4))
    elif style == "around the handshake":
        stacks = [stack for stack in stacks if first - 2 <= stack[0] <= last + 2]

    tasks = []
    for _ in range(5 * count):
        if len(tasks) == count:
            break
        number = len(tasks) + 1
        if drawn := _task(rng, site, yard, number, rng.choice(kinds), rng.choice(ends), stacks or site.stacks):
            task, bays = drawn
            able = [name for name in CRANES if all(bay in site.range[name] for bay in bays)]
            if "pins" in on and able and rng.random() < 0.4:
                task["crane"] = rng.choice(able)
            if "after" in on and tasks and rng.random() < 0.4:
                task["after"] = [earlier["id"] for earlier in rng.sample(tasks, min(len(tasks), rng.randint(1, 2)))]
            tasks.append(task)
    return tasks


def _task(rng, site, yard, number, kind, end, stacks):
    """A task and the bays that a pinned crane would have to reach (None: not known), or None if none was found."""
    task = {"id": f"T{number}"}
    if kind in ("in", "through"):
        task["origin"], origin_bay = site.vehicle(end), site.bay_of(end)
        if rng.random() < 0.6:
            task["container"] = f"NEW-{number}"
    elif found := yard.origin(stacks):
        fields, origin_bay = found
        task |= fields
    else:
        return None

    if kind == "through":
        destination = site.vehicle("land" if end == "sea" else "sea")
    elif kind == "out":
        destination = site.vehicle(end)
    elif not (destination := yard.destination(stacks, task)):
        if kind == "in":
            return None
        destination = site.vehicle(end)  # its box is taken already, so it has to go somewhere
    task["destination"] = destination
    return task, [origin_bay] if destination == "yard" else [origin_bay, site.bay_of(destination)]


def _add_times(rng, on, request):
    tasks = request["tasks"]
    span_s = (1 + len(tasks)) * (request["cranes"]["handling_s"] + 20) * rng.choice([0.3, 1, 2])
    for task in tasks:
        if "releases" in on and rng.random() < 0.5:
            task["release_s"] = round(rng.uniform(0, span_s), rng.choice([0, 3]))
        if "due" in on and rng.random() < 0.5:
            task["due_s"] = round(task.get("release_s", 0) + rng.uniform(1, span_s), rng.choice([0, 3]))
            if rng.random() < 0.5:
                task["priority"] = rng.choice([0.5, 2, 3.7, 10])
    if "clocks" not in on:
        return
    start = datetime(2026, 3, 29, 0, 50, tzinfo=timezone(timedelta(hours=rng.choice([0, 1, 8, -5.5]))))
    request["start_time"] = start.isoformat()
    for task in tasks:
        for field in "release", "due":
            if f"{field}_s" in task and rng.random() < 0.7:
                moment = start + timedelta(seconds=task.pop(f"{field}_s"))
                task[f"{field}_at"] = moment.astimezone(timezone(timedelta(hours=rng.choice([0, 2])))).isoformat()
