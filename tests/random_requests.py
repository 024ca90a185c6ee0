"""Seeded random requests for property tests. No code of the solver's has a part in making them.

`random_request` draws tasks in an order in which they could be done one at a time, and always leaves one handshake
stack open, empty and unnamed. Only a crowded inventory may now and then be refused.

`real_block_request` and `crowded_request` play legal moves forward and ask for what was played, so each has a plan.
"""

import math
import random
from collections import Counter
from dataclasses import dataclass, field
from datetime import datetime, timedelta, timezone
from typing import NamedTuple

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
REAL_BLOCK_FEATURES = (ALL_FEATURES - {"out_of_service"}) | {
    "sizes",
    "long_box_bays",
    "zones",
    "spellings",
    "empty_hoist",
    "transfer_handling",
    "fractional_starts",
    "held",
    "first_tasks",
    "negative_times",
    "leaves",
    "housekeeping",
    "fixed_destinations",
}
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

    def __init__(self, rng, on, size=None):
        self.rng = rng
        self.mode = rng.choice(["relay", "mixed"])
        self.bays, self.rows, self.tiers = size or rng.choice(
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
        for name in "release", "due":
            if f"{name}_s" in task and rng.random() < 0.7:
                moment = start + timedelta(seconds=task.pop(f"{name}_s"))
                task[f"{name}_at"] = moment.astimezone(timezone(timedelta(hours=rng.choice([0, 2])))).isoformat()


class KnownLeg(NamedTuple):
    """A leg of a plan that is known to be legal. Places are `(bay, row, tier)`; a held box has no pick."""

    crane: str
    task_id: str | None
    leg: int
    container: str | None
    size_ft: int
    pick: tuple[int, int, int] | None
    drop: tuple[int, int, int]
    made_for: str | None  # the task that a rehandle digs for


def real_block_request(seed: int, *, features: frozenset[str] = REAL_BLOCK_FEATURES, max_tasks: int = 14) -> dict:
    """A request that can be done in full, in a block with room to spare, with each of `features` on at random."""
    return real_block_plan(seed, features=features, max_tasks=max_tasks)[0]


def crowded_request(seed: int, *, max_tasks: int = 14) -> dict:
    """A request that can be done in full, with mixed sizes in a small or medium block that is up to 95% full."""
    return crowded_plan(seed, max_tasks=max_tasks)[0]


def real_block_plan(
    seed: int, *, features: frozenset[str] = REAL_BLOCK_FEATURES, max_tasks: int = 14
) -> tuple[dict, list[KnownLeg]]:
    """`real_block_request`, with legs that do its tasks if they are carried out one after another."""
    if unknown := features - REAL_BLOCK_FEATURES:
        raise ValueError(f"unknown features: {sorted(unknown)}")
    rng = random.Random(f"real block {seed}")
    chances = RARE_FEATURES | {"sizes": 0.8, "inventory": 0.65}
    on = {name for name in sorted(REAL_BLOCK_FEATURES) if rng.random() < chances.get(name, 0.45)} & features
    return _played(rng, on, f"real-block-{seed}", seed, rng.choice([0, 0.2, 0.4, 0.6]), max_tasks)


def crowded_plan(seed: int, *, max_tasks: int = 14) -> tuple[dict, list[KnownLeg]]:
    """`crowded_request`, with legs that do its tasks if they are carried out one after another."""
    rng = random.Random(f"crowded {seed}")
    optional = "long_box_bays", "zones", "closed", "after", "pins", "fixed_destinations"
    on = {"inventory", "sizes", *(name for name in optional if rng.random() < 0.4)}
    return _played(rng, on, f"crowded-{seed}", seed, rng.choice([0.7, 0.8, 0.9, 0.95]), max_tasks)


def _played(rng, on, name, seed, fill, max_tasks):
    while True:
        small = rng.randint(8, 12), rng.randint(1, 3), rng.randint(1, 4)
        site = _Site(rng, on, rng.choice([small, (rng.randint(12, 30), rng.randint(2, 6), rng.randint(2, 5))]))
        _add_real_block(rng, on, site)
        play = _Play(rng, on, site, fill)
        if play.run(rng.randint(1, max_tasks)):
            break
    request = {"name": name, "mode": site.mode, "block": site.block, "cranes": site.cranes, "tasks": play.tasks}
    request["solver"] = {"seed": abs(seed)} | ({"right_of_way": "sea"} if "right_of_way" in on else {})
    _add_times(rng, on, request)
    for task in play.tasks if "negative_times" in on else ():
        if rng.random() < 0.4:
            early_s = rng.randint(1, 2_000)
            task |= {name: round(task[name] - early_s, 3) for name in ("release_s", "due_s") if name in task}
    for crane in CRANES if "first_tasks" in on else ():
        site.cranes[crane]["first_tasks"] = rng.choice(_possible_first_tasks(play.legs, crane))
    if "housekeeping" in on and "inventory" in on:
        request["housekeeping_until_s"] = rng.choice([300, 2_000, 10_000])
    if "inventory" in on:
        request["inventory"] = play.inventory
    else:
        rng.shuffle(play.tasks)
    return request, play.legs


def _add_real_block(rng, on, site):
    block, cranes = site.block, site.cranes
    if "long_box_bays" in on:
        bays = range(1, site.bays)
        block["long_box_bays"] = sorted(rng.choice([bays[::2], bays[1::2], rng.sample(bays, site.bays // 2)]))
    for _ in range(rng.randint(1, 4) if "zones" in on else 0):
        bay, row = rng.choice([rng.randint(1, site.bays - 1), site.handshake[0]]), rng.randint(1, site.rows)
        zone = {"bays": [bay, min(site.bays, bay + rng.randint(0, site.bays // 3))]}
        zone["offers"] = rng.choice([["reefer"], ["45ft"], ["45ft"], ["dangerous"], ["reefer", "45ft"]])
        zone |= {"rows": [row, rng.randint(row, site.rows)]} if rng.random() < 0.4 else {}
        block.setdefault("zones", []).append(zone | ({"reserved": True} if rng.random() < 0.35 else {}))
    if "empty_hoist" in on:
        cranes["hoist_empty_speed_mps"] = round(cranes.setdefault("hoist_speed_mps", 0.8) * rng.uniform(1, 2.5), 2)
    for name in rng.sample(CRANES, rng.randint(1, 2)) if "transfer_handling" in on else ():
        cranes[f"{name}_handling_s"] = round(cranes["handling_s"] * rng.uniform(0.5, 3), 2)
    if "fractional_starts" in on:
        sea = round(rng.uniform(0, min(site.range["sea"][-1], site.bays + 0.9 - site.safety)), 1)
        land = round(rng.uniform(max(site.range["land"][0], sea + site.safety + 0.01), site.bays + 1), 2)
        for name, bay in zip(CRANES, (sea, land), strict=True):
            cranes[name]["start"] = {"bay": bay, "row": rng.randint(1, site.rows)}


def _possible_first_tasks(legs, crane):
    """The beginnings of the crane's sequence in which it digs for no other task."""
    ids, dug_for, options = [], set(), [[]]
    for leg in (leg for leg in legs if leg.crane == crane):
        if leg.task_id:
            ids.append(leg.task_id)
            if dug_for <= set(ids) and len(ids) <= 3:
                options.append(list(ids))
        elif leg.made_for:
            dug_for.add(leg.made_for)
    return options


@dataclass(eq=False)
class _Box:
    container: str | None
    properties: dict  # as the request gives them
    size_ft: int
    needs: frozenset[str]
    entry: tuple[int, int, int] | None = None  # its slot in the inventory

    def cells(self, stack):
        return [stack, (stack[0] + 1, stack[1])] if self.size_ft > 20 else [stack]


@dataclass
class _State:
    """All that a move changes, so that one which turns out to be impossible can be taken back."""

    stacks: dict = field(default_factory=dict)  # by first cell: a tuple of boxes, never an empty one
    fixed: set = field(default_factory=set)  # boxes that stand where the inventory or a task's own slot has put them
    given: dict = field(default_factory=dict)  # for each box that a task has moved, the last slot that it was sent to
    claimed: set = field(default_factory=set)  # slots that are a task's destination
    # Without an inventory: cells that tasks name, those of them that have had a drop, and those used for handovers.
    named: set = field(default_factory=set)
    filled: set = field(default_factory=set)
    buffers: set = field(default_factory=set)
    legs: list = field(default_factory=list)

    def copy(self):
        return _State(**{name: value.copy() for name, value in vars(self).items()})


class _Impossible(Exception):
    """The move that was drawn cannot be made."""


class _Play:
    """Random legal moves, one at a time. Without an inventory the stacks are just as real, but stay untold."""

    def __init__(self, rng, on, site, fill):
        self.rng, self.on, self.site, self.stocked = rng, on, site, "inventory" in on
        self.state, self.tasks, self.numbers = _State(), [], 0
        self.cells = [(bay, row) for bay in range(1, site.bays + 1) for row in range(1, site.rows + 1)]
        self.open = {*site.stacks, site.spare_stack}
        self.long_share = rng.choice([0.3, 0.6, 0.9]) if "sizes" in on else 0
        self.zones = {
            cell: [zone for zone in site.block.get("zones", ()) if _in_zone(zone, cell)] for cell in self.cells
        }
        self.inventory = self._stock(fill if self.stocked else 0.4)
        self.set_aside = []  # held boxes that wait on a stack, each with its crane

    @property
    def legs(self):
        return self.state.legs

    def run(self, count):
        """Plays up to `count` tasks; False if a box that was set aside could not be delivered."""
        rng = self.rng
        holders = rng.sample(CRANES, min(count, rng.randint(1, 2))) if "held" in self.on else []
        for number, crane in enumerate(holders, 1):
            if not any(self._attempt(self._held, crane, number == len(holders)) for _ in range(10)):
                return False
        moves = rng.choice(
            [[self._arrival, self._stored], [self._arrival, self._stored, self._stored], [self._arrival]]
        )
        for _ in range(6 * count):
            if len(self.tasks) + len(self.set_aside) < count:
                self._attempt(rng.choice(moves))
        for box, crane in list(self.set_aside):
            task = self._described(box, f"{crane}_crane")
            if not any(self._attempt(self._deliver, dict(task), box, None) for _ in range(10)):
                return False
        return bool(self.tasks)

    def _attempt(self, move, *arguments):
        before = self.state.copy()
        try:
            move(*arguments)
        except _Impossible:
            self.state = before
            return False
        return True

    def _stock(self, fill):
        rng, site, stacks = self.rng, self.site, self.state.stacks
        left = int(fill * len(self.cells) * site.tiers)  # in 20 ft slots
        for_long = rng.sample(self.cells, int(self.long_share * len(self.cells)))
        for turn, stack in enumerate(for_long + rng.sample(self.cells, len(self.cells))):
            for _ in range(0 if stack in stacks else sum(rng.random() < fill * 1.05 for _ in range(site.tiers))):
                box = self._new_box(stack, turn < len(for_long), named=True)
                may_stay = self._is_allowed(box, stack) or rng.random() < 0.05  # a few are found in the wrong place
                if may_stay and self._fits(box, stack) and left >= len(box.cells(stack)):
                    stacks[stack] = (*stacks.get(stack, ()), box)
                    box.entry, left = (*stack, len(stacks[stack])), left - len(box.cells(stack))
        boxes = [box for stack in stacks.values() for box in stack]
        self.state.fixed.update(boxes)
        rng.shuffle(boxes)
        return [{"container": box.container, **_slot(box.entry, box.entry[2]), **box.properties} for box in boxes]

    def _new_box(self, stack, is_long, *, named):
        """A box that needs some of what the zones offer at `stack`."""
        rng, self.numbers = self.rng, self.numbers + 1
        zones = [zone for zone in self.zones[stack] if zone.get("reserved") or rng.random() < 0.6]
        needs = {offer for zone in zones for offer in zone["offers"]}
        size_ft = (45 if "45ft" in needs else 40) if is_long else 20
        properties = {"size_ft": size_ft} if is_long else {}
        properties |= {"needs": sorted(needs - {"45ft"})} if needs - {"45ft"} else {}
        if "leaves" in self.on and rng.random() < 0.7:
            properties["leaves_s"] = rng.randint(-5_000 if "negative_times" in self.on else 0, 300_000)
            properties |= {"leaves_by": rng.choice(CRANES)} if rng.random() < 0.7 else {}
        needs = frozenset(needs if size_ft == 45 else needs - {"45ft"})
        return _Box(_container_number(self.numbers) if named else None, properties, size_ft, needs)

    def _fits(self, box, stack):
        """Whether the box can stand on top of the stack, whatever the zones say."""
        stacks, cells = self.state.stacks, box.cells(stack)
        if stack in stacks:
            return len(stacks[stack]) < self.site.tiers and stacks[stack][0].cells(stack) == cells
        before = stacks.get((stack[0] - 1, stack[1]))
        is_free = cells[-1] not in stacks and not (before and before[0].size_ft > 20)
        return is_free and self.open.issuperset(cells)

    def _is_allowed(self, box, stack, *, is_handover=False):
        """Whether a scheduler may choose this place for the box."""
        if box.size_ft > 20 and stack[0] not in self.site.block.get("long_box_bays", [stack[0]]):
            return False
        needs = box.needs & {"45ft"} if is_handover else box.needs
        for zones in (self.zones.get(cell, ()) for cell in box.cells(stack)):
            if not needs <= {offer for zone in zones for offer in zone["offers"]}:
                return False
            if not is_handover and any(zone.get("reserved") and not needs & {*zone["offers"]} for zone in zones):
                return False
        return True

    def _reaches(self, crane, box, place):
        cells = box.cells(place[:2]) if 1 <= place[0] <= self.site.bays else [place]
        return all(cell[0] in self.site.range[crane] for cell in cells)

    def _any(self, options, is_good):
        options = list(options)
        self.rng.shuffle(options)
        if (found := next(filter(is_good, options), None)) is None:
            raise _Impossible
        return found

    def _top(self, stack):
        return (*stack, len(self.state.stacks.get(stack, ())) + 1)

    def _slot_of(self, box):
        return next((*stack, boxes.index(box) + 1) for stack, boxes in self.state.stacks.items() if box in boxes)

    def _choose_slot(self, crane, box, avoid, is_good=lambda stack: True):
        def suits(stack):
            is_legal = self._reaches(crane, box, stack) and self._fits(box, stack) and self._is_allowed(box, stack)
            return is_legal and avoid.isdisjoint(box.cells(stack)) and is_good(stack)

        return self._top(self._any(self.cells, suits))

    def _move(self, crane, task_id, number, box, pick, drop, made_for=None):
        """One leg. Without an inventory a handover leaves no trace, since it is picked up at once."""
        stacks = self.state.stacks
        if pick and box in stacks.get(pick[:2], ()):
            stacks[pick[:2]] = stacks[pick[:2]][:-1]
            if not stacks[pick[:2]]:
                del stacks[pick[:2]]
        if drop[:2] in self.open and drop[:2] not in self.state.buffers:
            stacks[drop[:2]] = (*stacks.get(drop[:2], ()), box)
        self.state.fixed.discard(box)
        self.state.legs.append(KnownLeg(crane, task_id, number, box.container, box.size_ft, pick, drop, made_for))

    def _dig(self, stack, height, avoid, task_id):
        while len(boxes := self.state.stacks.get(stack, ())) > height:
            box = boxes[-1]
            crane = self._any(CRANES, lambda name, box=box: self._reaches(name, box, stack))
            drop = self._choose_slot(crane, box, avoid | {*box.cells(stack)})
            self._move(crane, None, 1, box, (*stack, len(boxes)), drop, task_id)

    def _described(self, box, origin):
        return {"origin": origin, **({"container": box.container} if box.container else {}), **box.properties}

    def _incoming_box(self):
        rng = self.rng
        return self._new_box(rng.choice(self.cells), rng.random() < self.long_share, named=rng.random() < 0.8)

    def _lane(self, place):
        return self.site.bay_of(place), place["row"] if isinstance(place, dict) else 1, 1

    def _held(self, crane, may_hand_over):
        box = self._incoming_box()
        if self.stocked and self.rng.random() < 0.25:
            self._move(crane, None, 1, box, None, self._choose_slot(crane, box, set()))
            self.set_aside.append((box, crane))
        else:
            self._deliver(self._described(box, f"{crane}_crane"), box, None, crane, may_hand_over)

    def _arrival(self):
        box, origin = self._incoming_box(), self.site.vehicle(self.rng.choice(CRANES))
        self._deliver(self._described(box, origin), box, self._lane(origin))

    def _stored(self):
        rng, state = self.rng, self.state
        if self.stocked:
            boxes = [box for stack in state.stacks.values() for box in stack if box.container]
            again = [box for box in boxes if box in state.given] if rng.random() < 0.2 else []
            box = self._any(again or boxes, lambda box: all(box is not waiting for waiting, _ in self.set_aside))
            task = {"container": _respelt(rng, box.container) if "spellings" in self.on else box.container}
            if box.entry and box not in state.given and rng.random() < 0.3:
                task = rng.choice([{}, task]) | {"origin": _slot(box.entry, box.entry[2])}
        else:
            barred = state.filled | state.buffers
            stack = self._any(state.stacks, lambda stack: barred.isdisjoint(state.stacks[stack][0].cells(stack)))
            box = state.stacks[stack][-1]
            task = self._described(box, _slot(stack, len(state.stacks[stack])))
            state.named.update(box.cells(stack))
        self._deliver(task, box, None)

    def _deliver(self, task, box, lane, holder=None, may_hand_over=True):
        """Draws a destination and takes the box there: from `lane`, from its `holder`, or else from its stack."""
        rng, task_id = self.rng, f"T{len(self.tasks) + 1}"
        source = None if lane or holder else self._slot_of(box)
        worked = {*box.cells(source[:2])} if source else set()
        task["destination"], drop = self._destination(box, lane, worked, may_dig=not holder)
        if drop and drop[:2] in self.open:
            self._dig(drop[:2], drop[2] - 1, worked, task_id)
            worked |= {*box.cells(drop[:2])}
        if source:
            self._dig(source[:2], source[2], worked, task_id)
        pick = lane or source
        giver = holder or self._any(CRANES, lambda name: self._reaches(name, box, pick))
        if (drop is None or self._reaches(giver, box, drop)) and (rng.random() < 0.8 or not may_hand_over):
            self._move(giver, task_id, 1, box, pick, drop or self._choose_slot(giver, box, worked))
            task |= {"crane": giver} if "pins" in self.on and rng.random() < 0.3 else {}
        elif may_hand_over:
            self._relay(giver, task_id, box, pick, drop, worked)
        else:
            raise _Impossible
        self.state.given[box] = drop
        if drop:
            self.state.fixed.add(box)
        if "after" in self.on and self.tasks and rng.random() < 0.4:
            task["after"] = [first["id"] for first in rng.sample(self.tasks, min(len(self.tasks), rng.randint(1, 2)))]
        self.tasks.append({"id": task_id, **task})

    def _destination(self, box, lane, worked, *, may_dig):
        """As the task gives it, and as a place; None for a slot that is still to be chosen."""
        rng, state = self.rng, self.state
        if rng.random() < (0.1 if lane else 0.7 if worked else 0.4):
            ends = [end for end in CRANES if not lane or self.site.bay_of(end) != lane[0]]
            return (vehicle := self.site.vehicle(rng.choice(ends))), self._lane(vehicle)
        if self.stocked and ("fixed_destinations" not in self.on or rng.random() < 0.5):
            return "yard", None

        def slot_on(stack):
            boxes = state.stacks.get(stack, ())
            if self.stocked and may_dig and boxes and boxes[0].cells(stack) == box.cells(stack) and rng.random() < 0.3:
                return (*stack, rng.randint(1, len(boxes)))
            return self._top(stack) if self._fits(box, stack) else None

        def suits(slot):
            # Only a box with a fixed place can be counted on as a support.
            cells, beneath = box.cells(slot[:2]), state.stacks.get(slot[:2], ())[: slot[2] - 1]
            is_new = slot != state.given.get(box, box.entry) and state.claimed.isdisjoint((*c, slot[2]) for c in cells)
            return is_new and state.fixed.issuperset(beneath) and (worked | state.buffers).isdisjoint(cells)

        slot = self._any(filter(None, map(slot_on, self.cells)), suits)
        state.claimed.update((*cell, slot[2]) for cell in box.cells(slot[:2]))
        state.named.update(box.cells(slot[:2]))
        state.filled.update(box.cells(slot[:2]))
        return _slot(slot, slot[2]), slot

    def _relay(self, giver, task_id, box, pick, drop, worked):
        state, (first, last) = self.state, self.site.handshake
        taker, away = ("land", 1) if giver == "sea" else ("sea", -1)

        def suits(stack):
            cells = box.cells(stack)
            beyond = pick is None or away * (stack[0] - pick[0]) > 0
            on_the_way = beyond and (drop is None or away * (drop[0] - stack[0]) > 0)
            is_free = self._fits(box, stack) if self.stocked else {*cells} <= self.open - state.named
            is_legal = first <= stack[0] and cells[-1][0] <= last and self._is_allowed(box, stack, is_handover=True)
            return is_legal and on_the_way and is_free and worked.isdisjoint(cells)

        if drop and not self._reaches(taker, box, drop):
            raise _Impossible
        stack = self._any(self.cells, suits)
        handover = self._top(stack) if self.stocked else (*stack, 1)
        if not self.stocked:
            state.buffers.update(box.cells(stack))
        self._move(giver, task_id, 1, box, pick, handover)
        drop = drop or self._choose_slot(taker, box, {*box.cells(stack)}, lambda to: away * (to[0] - stack[0]) > 0)
        self._move(taker, task_id, 2, box, handover, drop)


def _in_zone(zone, cell):
    (first_bay, last_bay), (first_row, last_row) = zone["bays"], zone.get("rows", (cell[1], cell[1]))
    return first_bay <= cell[0] <= last_bay and first_row <= cell[1] <= last_row


def _container_number(serial):
    """With its ISO 6346 check digit; 31, 13, 29 and 32 are the values of T, C, R and U."""
    values = [31, 13, 29, 32, *map(int, f"{serial:06}")]
    return f"TCRU{serial:06}{sum(value << place for place, value in enumerate(values)) % 11 % 10}"


def _respelt(rng, number):
    return rng.choice([number, number.lower(), f"{number[:4]} {number[4:10]}-{number[10]}"])
