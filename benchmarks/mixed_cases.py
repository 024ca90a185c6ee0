"""Small seeded requests that mix every feature. They are drawn blindly, so some tasks cannot be done.

A *case* is JSON. Its `request` is planned first, with clock times if it has `clock`, and in its filled-in form if it
has `stored`. With `again` it is planned once more, with the first plan as the older one. With `replan` the first plan
is re-planned. The bounds cost more than the search, so only with `full_bounds` are they worked out in full.
"""

import math
import random
from collections.abc import Collection
from typing import Any

Json = dict[str, Any]
Stack = tuple[int, int]

# The share of the cases that have each feature.
FEATURES = {
    **{"inventory": 0.78, "sizes": 0.5, "long_box_bays": 0.2, "zones": 0.35, "closed": 0.3, "handshake": 0.45},
    **{"heights": 0.25, "segregation": 0.3, "fixed": 0.2, "groups": 0.3, "estimates": 0.3, "housekeeping": 0.2},
    **{"lanes": 0.45, "racks": 0.5, "vehicles": 0.45, "closures": 0.2, "breaks": 0.2},
    **{"held": 0.25, "starts": 0.4, "first_tasks": 0.2, "available": 0.25, "down": 0.08, "motion": 0.5, "reach": 0.4},
    **{"pins": 0.2, "after": 0.4, "times": 0.6, "slots": 0.35, "clock": 0.15, "stored": 0.3, "sea_first": 0.2},
    **{"bad_tasks": 0.12, "untrue_stacks": 0.08, "too_close": 0.05, "slots_used_again": 0.15},
    **{"short_limit": 0.2, "again": 0.25, "replan": 0.25},
}
ENDS = ("sea", "land")
HAZARDS = ("3", "5.1", "5.2", "8")
GROUPS = ("EMPTY 20", "EMPTY 40", "VESSEL A")


def mixed_case(seed: int, without: Collection[str] = (), having: Collection[str] = ()) -> Json:
    """The case of this seed. It has none of the features in `without`, and all those in `having`."""
    rng = random.Random(seed)
    on = {name for name, share in FEATURES.items() if rng.random() < share or name in having} - set(without)
    draw = _Draw(rng, on)
    case: Json = {"request": draw.request(seed), **{name: True for name in ("clock", "stored") if name in on}}
    case |= {"full_bounds": True} if seed % 10 == 0 else {}
    if "again" in on:
        gone = [task["id"] for task in draw.tasks if rng.random() < 0.3] if rng.random() < 0.3 else []
        case["again"] = {"seed": seed + 1, "without_tasks": gone}
    if "replan" in on:
        case["replan"] = {"at_share": rng.choice([0, *(round(rng.random(), 2) for _ in range(7))]), **draw.changes()}
    return case


class _Draw:
    def __init__(self, rng: random.Random, on: set[str]) -> None:
        self.rng, self.on, self.is_stocked = rng, on, "inventory" in on
        self.bays, self.rows, self.tiers = rng.randint(8, 20), rng.randint(1, 4), rng.randint(2, 5)
        self.safety = rng.choice([2, 2, 1, 0.5, round(rng.uniform(0.3, 2), 2)])
        self.handling_s = rng.choice([70, 30, self.figure(0.5, 5), self.figure(10, 120)])
        self.span_s = 12 * self.handling_s + 100  # about as long as the work takes
        self.block: Json = {"bays": self.bays, "rows": self.rows, "tiers": self.tiers}
        self.stacks: dict[Stack, bool] = {}  # whether each is one of long boxes
        self.heights: dict[Stack, int] = {}
        self.filled: set[Stack] = set()  # without an inventory: the stacks that a task drops on
        self.inventory: list[Json] = []
        self.here: list[Json] = []  # the boxes that a further task may take
        self.tasks: list[Json] = []
        self.taken_lanes: set[str] = set()

    def has(self, feature: str, share: float = 1) -> bool:
        return feature in self.on and self.rng.random() < share

    def figure(self, low: float, high: float) -> float:
        return round(self.rng.uniform(low, high), 2)

    def span(self, most: int, longest: int) -> list[int]:
        first = self.rng.randint(1, most)
        return [first, min(most, first + self.rng.randrange(longest))]

    def request(self, seed: int) -> Json:
        rng = self.rng
        self._lay_out()
        self._add_rules()
        self._stock_up()
        cranes = self._cranes()
        for name in ENDS:
            if self.has("held", 0.6):
                self._add_task(f"{name}_crane")
        for _ in range(rng.choice([0, 1, 2, *range(3, 11), *range(3, 8)])):
            self._add_task(rng.choice(["sea", "land", None, None]))
        for name in ENDS:
            if self.has("first_tasks", 0.7):
                cranes[name]["first_tasks"] = self._first_tasks(name)
        solver = {"seed": seed, "max_generations": rng.choice([0, 1, 1, 2, 3]), "time_limit_s": 60}
        request = {
            "mode": rng.choice(["relay", "mixed", "mixed"]),
            "block": self.block,
            "cranes": cranes,
            "tasks": self.tasks,
            "on_bad_task": rng.choice(["refuse", "skip", "skip", "bypass", "bypass"]),
            "solver": solver | ({"time_limit_s": rng.choice([0.01, 0.01, 0.05])} if self.has("short_limit") else {}),
        }
        request["solver"] |= {"right_of_way": "sea"} if self.has("sea_first") else {}
        request |= {"housekeeping_until_s": self.figure(0, 2 * self.span_s)} if self.has("housekeeping") else {}
        return request | ({"inventory": self.inventory} if self.is_stocked else {})

    def changes(self) -> Json:
        """For a re-plan. Its times count from the present."""
        rng, old = self.rng, list(self.tasks)
        self.tasks = list(old)
        for _ in range(rng.choice([0, 0, 1, 2])):
            self._add_task(rng.choice(["sea", "land", None]))
        changes: Json = {"add": self.tasks[len(old) :], "remove": [], "alter": [], "cranes": {}}
        for task in rng.sample(old, min(len(old), rng.choice([0, 0, 1, 2]))):
            news = [{"due_s": self.figure(0, 300)}, {"release_s": self.figure(0, 300)}, {"latest_s": 0}]
            news += [{"vehicle": "in_lane", "lane": lane["name"]} for lane in self._lanes_for(task)]
            if rng.random() < 0.3:
                changes["remove"].append(task["id"])
            else:
                changes["alter"].append({"id": task["id"], **rng.choice(news)})
        if rng.random() < 0.3:
            delay = {"available_s": self.figure(0, self.span_s / 2)}
            changes["cranes"][rng.choice(ENDS)] = rng.choice([delay, {"out_of_service": rng.random() < 0.6}])
        return changes

    def _lay_out(self) -> None:
        rng, block = self.rng, self.block
        if self.has("handshake"):
            first = rng.randint(3, self.bays - 3)
            block["handshake_bays"] = [first, min(first + rng.choice([0, 1, 1, 3]), self.bays - 2)]
            block |= {"handovers": "anywhere"} if rng.random() < 0.2 else {}
        if self.has("long_box_bays"):
            block["long_box_bays"] = list(range(rng.randint(1, 2), self.bays, 2))
        if self.has("closed"):
            block["closed_stacks"] = [
                {"bay": rng.randint(1, self.bays)} | ({"row": rng.randint(1, self.rows)} if rng.random() < 0.7 else {})
                for _ in range(rng.randint(1, 3))
            ]
        if self.has("lanes"):
            block["lanes"] = {end: self._lanes(end) for end in rng.choice([ENDS, ENDS, ENDS[:1], ENDS[1:]])}
            block["lanes"] |= {"change_s": rng.choice([0, self.figure(1, 200)])} if rng.random() < 0.5 else {}
        for row in range(1, self.rows + 1):
            bay = 1
            while bay <= self.bays:
                may_begin = bay < self.bays and (bay in block.get("long_box_bays", [bay]) or rng.random() < 0.05)
                self.stacks[bay, row] = is_long = may_begin and self.has("sizes", 0.55)
                bay += 1 + is_long

    def _lanes(self, end: str) -> list[Json]:
        return [
            {"name": f"{end[0].upper()}{number}", "row": self.rng.randint(1, self.rows)}
            | ({"rack": True} if self.has("racks", 0.6) else {})
            | ({"taken_until_s": self.figure(-50, self.span_s / 2)} if self.rng.random() < 0.15 else {})
            for number in range(1, self.rng.randint(1, 3) + 1)
        ]

    def _add_rules(self) -> None:
        rng, block = self.rng, self.block
        zones = [self._zone(["45ft"], self.bays)] if self.has("sizes", 0.8) else []
        for offers in [["reefer"], rng.choice([["reefer", "45ft"], ["dangerous"]])] if self.has("zones") else []:
            zones.append(self._zone(offers, 5) | {key: True for key in ("reserved", "strict") if rng.random() < 0.25})
        if self.has("heights", 0.6):
            zones.append(self._zone([], self.bays) | {"max_tiers": rng.randint(1, self.tiers)})
        block |= {"zones": zones} if zones else {}
        if self.has("heights", 0.7):
            block["max_stack_height_m"] = self.figure(2.4 * self.tiers - 1, 2.9 * self.tiers)
        if self.has("segregation"):
            pairs = rng.sample([["3", "5"], ["3", "5.1"], ["5.2", "8"], ["3", "3"]], rng.randint(1, 2))
            block["segregation"] = [
                {"classes": pair, "bays": rng.randint(0, 3), "rows": rng.randint(0, 2)} for pair in pairs
            ]
        if self.has("closures"):
            block["closures"] = [
                {"bays": self.span(self.bays, 4), **self._period(0), "travel": rng.random() < 0.5}
                for _ in range(rng.randint(1, 2))
            ]

    def _zone(self, offers: list[str], longest: int) -> Json:
        rows = {"rows": self.span(self.rows, 3)} if self.rng.random() < 0.4 else {}
        return {"bays": self.span(self.bays, longest), **rows, "offers": offers}

    def _period(self, earliest_s: float) -> Json:
        from_s = earliest_s + self.rng.choice([0, *(self.figure(0, self.span_s) for _ in range(3))])
        return {"from_s": from_s, "until_s": round(from_s + self.figure(1, self.span_s / 2), 2)}

    def _stock_up(self) -> None:
        rng, fill = self.rng, self.rng.choice([0.3, 0.6, 0.6, 0.7, 0.8, 0.9, 0.95])
        self.heights = {stack: sum(rng.random() < fill for _ in range(self.tiers)) for stack in self.stacks}
        for (bay, row), height in self.heights.items() if self.is_stocked else ():
            for tier in range(1, height + 1):
                box = {"container": f"C{len(self.inventory)}", "bay": bay, "row": row, "tier": tier}
                box |= self._description(self.stacks[bay, row]) | ({"fixed": True} if self.has("fixed", 0.05) else {})
                self.inventory.append(box)
        self.here = list(self.inventory)
        if self.inventory and self.has("untrue_stacks"):
            box = rng.choice(self.inventory)
            twin = box | {"container": "TWIN"}
            self.inventory = rng.choice(
                [[other for other in self.inventory if other is not box], [*self.inventory, twin]]
            )

    def _description(self, is_long: bool, special: float = 0.08) -> Json:
        rng = self.rng
        box: Json = {"size_ft": rng.choice([40, 40, 40, 40, 45])} if is_long else {}
        box |= {"needs": [rng.choice(["reefer", "reefer", "dangerous"])]} if self.has("zones", special) else {}
        box |= {"hazards": rng.sample(HAZARDS, rng.choice([1, 1, 2]))} if self.has("segregation", 2 * special) else {}
        box |= {"high_cube": True} if self.has("heights", 0.5) else {}
        if self.has("groups", 0.5):
            box |= {"group": rng.choice([GROUPS[is_long], GROUPS[2]]), "weight_kg": rng.randint(2_000, 30_000)}
        if self.has("estimates", 0.8) or self.has("housekeeping", 0.8):
            box |= {"leaves_s": rng.randint(-1_000, 200_000), "leaves_by": rng.choice(ENDS)}
        return box

    def _cranes(self) -> Json:
        rng, rail_end = self.rng, self.bays + 1
        cranes: Json = {"handling_s": self.handling_s, "safety_distance_bays": self.safety, "sea": {}, "land": {}}
        speeds = {"gantry_speed_mps": (0.5, rng.choice([5, 5, 60])), "trolley_speed_mps": (0.3, 3)}
        speeds |= {"gantry_acceleration_mps2": (0.1, 1.5), "trolley_acceleration_mps2": (0.1, 1.5)}
        speeds |= {"hoist_speed_mps": (0.5, 2), "sea_handling_s": (5, 90), "land_handling_s": (5, 150)}
        cranes |= {name: self.figure(*limits) for name, limits in speeds.items() if self.has("motion", 0.55)}
        if self.has("starts") or self.has("too_close"):
            sea = rng.choice([self.figure(0, rail_end - 2.1), rng.randint(0, rail_end - 3)])
            least = math.ceil(100 * (sea + self.safety)) / 100
            land = rng.choice([least, self.figure(least, rail_end), rng.randint(math.ceil(least), rail_end)])
            land = round(sea + self.safety - rng.choice([0.001, 0.03, 0.1]), 3) if self.has("too_close") else land
            for name, bay in zip(ENDS, (sea, land), strict=True):
                cranes[name]["start"] = {"bay": bay, "row": rng.randint(1, self.rows)}
        for name, reaches in ("sea", (self.bays // 2, self.bays - 1)), ("land", (2, self.bays // 2 + 1)):
            cranes[name] |= {"reach_bay": rng.randint(*reaches)} if self.has("reach") else {}
            cranes[name] |= {"available_s": self.figure(0, self.span_s / 3)} if self.has("available", 0.6) else {}
            if self.has("breaks", 0.7):
                bay = {"bay": rng.randint(0, rail_end)} if rng.random() < 0.25 else {}
                cranes[name]["breaks"] = [self._period(rng.choice([0, self.span_s / 3, self.span_s / 3])) | bay]
        cranes[rng.choice(ENDS)] |= {"out_of_service": True} if self.has("down") else {}
        return cranes

    def _first_tasks(self, name: str) -> list[str]:
        held = [task["id"] for task in self.tasks if task.get("origin") == f"{name}_crane" and self.rng.random() < 0.8]
        own = [task["id"] for task in self.tasks if name in (task.get("origin"), task["destination"])]
        own = own if self.rng.random() < 0.85 else [task["id"] for task in self.tasks]
        return list(dict.fromkeys(held + self.rng.sample(own, min(len(own), self.rng.randint(1, 2)))))

    def _add_task(self, origin: str | None) -> None:
        """One that brings a box from `origin` or, if that is None, takes one that is in the block."""
        rng, number = self.rng, len(self.tasks) + 1
        task: Json = {"id": f"T{number}"}
        box = self._take(task) if origin is None else None
        if box is None:
            origin = origin or rng.choice(ENDS)
            box = self._description(rng.choice(list(self.stacks.values())), special=0.25)
            task |= {"origin": self._at_vehicle(origin) if origin in ENDS else origin, **box}
            task |= {"container": f"N{number}"} if rng.random() < 0.85 else {}
        if rng.random() < (0.12 if origin in ENDS else 0.4 if origin else 0.8):
            task["destination"] = self._at_vehicle(rng.choice([end for end in ENDS if end != origin]))
        else:
            task["destination"] = self._place_for(box)
            if "container" in task and (self.is_stocked or self.has("slots_used_again")):
                slot = task["destination"] if isinstance(task["destination"], dict) else {}
                self.here.append({**box, **slot, "container": task["container"], "is_brought": True})
        self._add_terms(task)
        self.tasks.append(task)

    def _take(self, task: Json) -> Json | None:
        """Names a box in the task, and returns it; None if the draw finds none."""
        rng, brought = self.rng, [box for box in self.here if box.get("is_brought")]
        if self.is_stocked and self.has("groups", 0.5):
            task["any_of"] = group = rng.choice(GROUPS)
            return {"size_ft": 40} if group == GROUPS[1] else {}
        if self.here and (self.is_stocked or rng.random() < 0.6):
            self.here.remove(box := rng.choice(brought if brought and rng.random() < 0.3 else self.here))
            slot = {axis: box[axis] for axis in ("bay", "row", "tier") if axis in box}
            if self.is_stocked:
                task |= (
                    {"origin": slot} if box not in brought and rng.random() < 0.1 else {"container": box["container"]}
                )
            else:
                task |= {"origin": slot, "container": box["container"]}
                self.heights[slot["bay"], slot["row"]] = slot["tier"] - 1
            return box
        stack = rng.choice(list(self.stacks))
        if self.is_stocked or not self.heights[stack] or stack in self.filled:
            return None
        task |= {"origin": _slot(stack, self.heights[stack]), **(box := self._description(self.stacks[stack], 0.25))}
        self.heights[stack] -= 1
        return box

    def _place_for(self, box: Json) -> Json | str:
        if self.is_stocked and not self.has("slots", 0.5):
            return "yard"
        fitting = [stack for stack, is_long in self.stacks.items() if is_long == ("size_ft" in box)]
        stack = self.rng.choice([s for s in fitting if self.heights[s] < self.tiers] or fitting or list(self.stacks))
        tier = min(self.tiers, self.heights[stack] + 1)
        tier = self.rng.randint(1, tier) if self.is_stocked and self.rng.random() < 0.25 else tier
        self.heights[stack] = tier
        self.filled.add(stack)
        return _slot(stack, tier)

    def _at_vehicle(self, end: str) -> Json | str:
        if self.rng.random() < 0.85:
            return end
        rows = [lane["row"] for lane in self.block.get("lanes", {}).get(end, ())] or range(1, self.rows + 1)
        return {"bay": 0 if end == "sea" else self.bays + 1, "row": self.rng.choice(rows)}

    def _lanes_for(self, task: Json) -> list[Json]:
        """Those that the task's `lane` may name."""
        for place in task.get("origin"), task["destination"]:
            end = {0: "sea", self.bays + 1: "land"}.get(place["bay"]) if isinstance(place, dict) else place
            if end in ENDS:
                lanes = self.block.get("lanes", {}).get(end, [])
                return [lane for lane in lanes if place == end or lane["row"] == place["row"]]
        return []

    def _add_terms(self, task: Json) -> None:
        rng = self.rng
        release_s = self.figure(-100, self.span_s) if self.has("times", 0.6) else None
        task |= {} if release_s is None else {"release_s": release_s}
        if self.has("times", 0.6):
            task |= {
                "due_s": round((release_s or 0) + self.figure(0, self.span_s / 2), 2),
                "priority": rng.choice([1, 3]),
            }
            task |= {"latest_s": round(task["due_s"] + self.figure(0, 200), 2)} if self.has("vehicles", 0.4) else {}
        task |= {"crane": rng.choice(ENDS)} if self.has("pins", 0.25) else {}
        if self.tasks and self.has("after", 0.45):
            task["after"] = [
                other["id"] for other in rng.sample(self.tasks, min(len(self.tasks), rng.choice([1, 1, 2])))
            ]
        if (lanes := self._lanes_for(task)) and rng.random() < 0.4:
            task["lane"] = rng.choice(lanes)["name"]
            if task["lane"] not in self.taken_lanes and self.has("vehicles", 0.7):
                self.taken_lanes.add(task["lane"])
                task |= {"vehicle": "in_lane", "release_s": min(0, release_s or 0)}
        if "vehicle" not in task and self.has("vehicles", 0.5):
            task |= rng.choice(
                [{"vehicle": "waiting"}, {"vehicle": "expected", "release_spread_s": self.figure(0, 300)}]
            )
        if self.has("bad_tasks", 0.25):
            faults: list[Json] = [{"after": ["FINISHED"]}, {"after": [f"T{len(self.tasks) + 2}"]}, {"lane": "NONE"}]
            faults += [{"destination": _slot((1, self.rows + 1), 1)}, {"destination": _slot((2, 1), self.tiers)}]
            task |= rng.choice(faults)


def _slot(stack: Stack, tier: int) -> Json:
    return {"bay": stack[0], "row": stack[1], "tier": tier}
