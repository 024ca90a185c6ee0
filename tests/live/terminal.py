"""A seeded terminal that mixes every feature, obeys a live block, and judges each order and call by its own books."""

import itertools
import math
import random
from dataclasses import dataclass, field

from app.live import LiveBlock, Plan, make_plan

STEP_S, SPEED = 2, 0.5  # bays a second
OUTWARD = {"sea": 1, "land": -1}
CLASHING = {"3": "5.1", "5.1": "3"}


@dataclass(eq=False)
class Vehicle:
    task: dict
    end: str
    brings: bool
    announced_s: float
    arrives_s: float
    never_comes: bool = False
    state: str = "unknown"  # then expected, waiting, driving, in_lane, leaving, gone
    lane: dict | None = None
    is_served: bool = False
    since_s: float = 0


@dataclass
class Crane:
    bay: float
    target: float
    order: dict | None = None
    holds: str | None = None
    works_until_s: float | None = None
    down_until_s: float | None = None
    ended: set = field(default_factory=set)


class Terminal:
    """`planner` is "none", "prompt" or "flaky": one whose plans come late, fail or never come."""

    def __init__(self, seed, planner, generations=0, vehicles=18):
        self.chance, self.planner, self.now_s, self.ids = random.Random(seed), planner, 0, itertools.count()
        self.events, self.pending, self.wake_s, self.failures, self.log = [], [], math.inf, [], []
        self.was_down = False
        self.draw_block(generations)
        self.draw_stock()
        self.draw_vehicles(vehicles)
        self.cranes = {name: Crane(bay, bay) for name, bay in self.ends.items()}
        self.block = LiveBlock(self.request, planned=planner != "none")
        self.obey(self.block.answer())

    def sometimes(self, share):
        return self.chance.random() < share

    def draw_block(self, generations):
        chance = self.chance
        self.bays, self.rows, self.tiers, self.safety = chance.choice([14, 20]), 4, 4, chance.choice([1.5, 2, 3])
        self.ends, self.lanes, self.racks = {"sea": 0, "land": self.bays + 1}, {}, {}
        for end in self.ends:
            rack_share = chance.choice([0, 0, 0.5, 1])
            self.lanes[end] = [
                {"name": f"{end}{number}", "row": chance.randint(1, self.rows), "rack": self.sometimes(rack_share)}
                for number in range(chance.choice([0, 1, 2, 3]))
            ]
        self.closures = [self.draw_closure(chance.uniform(500, 2500)) for _ in range(chance.choice([0, 0, 1, 2]))]
        self.breaks = {name: [] for name in self.ends}
        for name in (name for name in self.ends if self.sometimes(0.25)):
            self.breaks[name] = [{"from_s": (start := chance.randint(300, 2000)), "until_s": start + 400}]
        self.most_height_m = chance.choice([None, 11])
        self.request = {
            "start_time": "2026-03-02T06:00:00+01:00",
            "mode": chance.choice(["mixed", "mixed", "relay"]),
            "block": {
                "bays": self.bays,
                "rows": self.rows,
                "tiers": self.tiers,
                "long_box_bays": list(range(1, self.bays, 2)),
                "handshake_bays": [self.bays // 4 * 2 - 1, self.bays // 4 * 2 + 2],
                "handovers": chance.choice(["anywhere", "handshake"]),
                "lanes": self.lanes,
                "zones": [{"bays": [1, 4], "offers": ["reefer"], "max_tiers": 3}],
                "max_stack_height_m": self.most_height_m,
                "segregation": [{"classes": ["3", "5.1"], "bays": 1, "rows": 1}],
                "closures": list(self.closures),
            },
            "cranes": {"handling_s": 20, "safety_distance_bays": self.safety}
            | {name: {"breaks": breaks} for name, breaks in self.breaks.items()},
            "solver": {"max_generations": generations},
            "tasks": [],
        }

    def draw_closure(self, from_s):
        first = self.chance.randint(2, self.bays - 2)
        return {"bays": [first, first + 1], "from_s": from_s, "until_s": from_s + 500, "travel": self.sometimes(0.4)}

    def new_box(self):
        box = {"container": f"B{next(self.ids)}", "size_ft": self.chance.choice([20, 40])}
        box |= {"high_cube": self.sometimes(0.3), "leaves_s": self.chance.randint(0, 90_000)}
        if self.sometimes(0.2):
            box["group"] = "empty"
        elif self.sometimes(0.15):
            box["hazards"] = [self.chance.choice(["3", "5.1"])]
        elif self.sometimes(0.06):
            box["needs"] = ["reefer"]
        self.boxes[box["container"]] = box
        return box

    def draw_stock(self):
        self.boxes, self.piles, inventory = {}, {}, []
        for _ in range(self.bays * 5):
            box, cell = self.new_box(), (self.chance.randint(1, self.bays), self.chance.randint(1, self.rows))
            if self.may_take(box["container"], cell) and not box.get("needs"):
                self.piles.setdefault(cell, []).append(box["container"])
                box["fixed"] = len(self.piles[cell]) == 1 and self.sometimes(0.1)
                inventory.append(box | {"bay": cell[0], "row": cell[1], "tier": len(self.piles[cell])})
        self.request["inventory"] = inventory

    def draw_vehicles(self, count):
        chance, self.vehicles, arrives_s = self.chance, {}, 0
        free = [box for box in self.request["inventory"] if not box["fixed"]]
        named, empties = [box for box in free if "group" not in box], sum("group" in box for box in free)
        chance.shuffle(named)
        for number in range(count):
            arrives_s += chance.expovariate(1 / chance.choice([30, 200]))
            end, brings = chance.choice(["sea", "land"]), self.sometimes(0.4) or not named
            estimate_s = round(arrives_s + chance.gauss(0, 60))
            task = {"id": f"T{number}", "release_s": estimate_s, "release_spread_s": 60, "destination": end}
            if brings:
                task |= self.new_box() | {"origin": end, "destination": "yard"}
            elif empties and self.sometimes(0.25):
                task["any_of"], empties = "empty", empties - 1
            else:
                task["container"] = named.pop()["container"]
            if number and self.sometimes(0.3):
                task["after"] = [f"T{chance.randrange(max(0, number - 3), number)}"]
            announced_s = max(
                [arrives_s - chance.choice([0, 100, 600]), *(v.announced_s for v in self.vehicles.values())]
            )
            late_s = chance.choice([0, 0, 0, 300])
            vehicle = Vehicle(
                task, end, brings, announced_s, max(arrives_s, announced_s) + late_s, self.sometimes(0.07)
            )
            self.vehicles[task["id"]] = vehicle

    # What may stand where

    def is_long(self, box):
        return self.boxes[box]["size_ft"] > 20

    def covered(self, box, cell):
        return {(cell[0] + step, cell[1]) for step in range(1 + self.is_long(box))}

    def may_take(self, box, cell):
        own, pile = self.covered(box, cell), self.piles.get(cell, [])
        if self.is_long(box) and (cell[0] % 2 == 0 or cell[0] == self.bays):
            return False
        for place, other in ((place, other) for place, others in self.piles.items() for other in others):
            theirs = self.covered(other, place)
            is_near = any(abs(a[0] - b[0]) <= 1 and abs(a[1] - b[1]) <= 1 for a in own for b in theirs)
            clashes = any(
                CLASHING[each] in self.boxes[other].get("hazards", ()) for each in self.boxes[box].get("hazards", ())
            )
            if (own & theirs and own != theirs) or (is_near and clashes):
                return False
        height_m = sum(2.896 if self.boxes[each]["high_cube"] else 2.591 for each in [*pile, box])
        return len(pile) < (3 if cell[0] <= 4 else self.tiers) and height_m <= (self.most_height_m or math.inf)

    # The run

    def say(self, kind, **fields):
        self.events.append({"id": f"e{next(self.ids)}", "at_s": self.now_s, "type": kind, **fields})

    def run(self):
        """Until every vehicle has gone and every box is stored."""
        while any(v.state != "gone" for v in self.vehicles.values()) or self.racks or self.is_busy():
            self.now_s += STEP_S
            assert self.now_s < 40_000, f"gridlock: {self.block.answer()}"
            for vehicle in self.vehicles.values():
                self.drive(vehicle)
            for name in self.cranes:
                self.work(name)
            self.make_trouble()
            if self.events or self.wake_s <= self.now_s:
                self.report()
            self.plan()
        stacks = {(stack.bay, stack.row): stack.containers for stack in self.block.view().stacks}
        assert stacks == {cell: pile for cell, pile in self.piles.items() if pile}
        return self

    def is_busy(self):
        at_work = any(crane.holds or crane.order for crane in self.cranes.values())
        return self.events or at_work or self.block.figures().open_tasks  # a failed order is tried again later

    def report(self):
        if not self.events:
            self.say("tick")
        events, self.events = self.events, []
        answer = self.tell(events)
        assert not answer.rejected
        if self.sometimes(0.1):  # the answer is lost
            assert self.tell(events) == answer
        if self.sometimes(0.05):
            self.tell_the_impossible(answer)
        if self.sometimes(0.01):
            self.block = LiveBlock.restore(self.block.snapshot())
        self.obey(answer)

    def tell(self, events):
        self.log.append(events)
        return self.block.tell(events)

    def tell_the_impossible(self, answer):
        taken = next(
            ({"bay": bay, "row": row, "tier": 1} for (bay, row), pile in self.piles.items() if len(pile) > 1), {}
        )
        event = self.chance.choice(
            [
                {"type": "order_done", "order_id": "o0"},
                {"type": "vehicle_arrived", "task_id": "nobody"},
                {"type": "vehicle_in_lane", "task_id": "nobody", "lane": "sea0"},
                {"type": "box_removed", "container": "nothing"},
                {"type": "box_changed", "container": "new", "changes": taken},
                {"type": "crane_down", "crane": "sea", "bay": 99},
                {"type": "task_added", "task": {"id": "X", "origin": "nowhere", "destination": "yard"}},
                {"type": "block_changed", "changes": {"closed_stacks": [{"bay": 99}], "closures": []}},
                {"type": "tick", "at_s": 1e11},
            ]
        )
        again = self.tell([{"id": f"e{next(self.ids)}", "at_s": self.now_s + 50} | event])
        assert len(again.rejected) == 1
        assert again.model_copy(update={"rejected": []}) == answer

    def plan(self):
        if self.block.wants_plan and not self.pending:
            asked, is_flaky = self.block.plan_request(), self.planner == "flaky"
            if is_flaky and self.sometimes(0.15):
                plan = Plan.failed(asked, "The worker was killed.")
            else:
                plan, _ = make_plan(asked)
                self.failures += [(plan.failure, asked)] if plan.failure else []
            self.pending = [self.now_s + is_flaky * self.chance.choice([0, 4, 30, 200]), plan]
        if self.pending and self.pending[0] <= self.now_s:
            plan, self.pending = Plan.model_validate_json(self.pending[1].model_dump_json(exclude_defaults=True)), []
            self.log.append(plan)
            self.obey(self.block.take_plan(plan))

    def make_trouble(self):
        if self.now_s > 4_000:
            return
        for name, crane in self.cranes.items():
            if crane.down_until_s is None and crane.works_until_s is None and self.sometimes(0.0003):
                self.report()
                crane.down_until_s = self.now_s + 300
                if crane.order and crane.order["action"] == "move":
                    crane.order, crane.target = None, crane.bay
                self.say("crane_down", crane=name, bay=crane.bay, row=1)
                self.report()
        if self.sometimes(0.0003):
            self.closures.append(self.draw_closure(self.now_s + 400))
            self.say("block_changed", changes={"closures": list(self.closures)})

    # Vehicles

    def has_turn(self, vehicle):
        leaders = (self.vehicles[task_id] for task_id in vehicle.task.get("after", ()))
        return all(leader.is_served or leader.never_comes for leader in leaders)

    def drive(self, vehicle):
        task_id, lane, waited_s = vehicle.task["id"], vehicle.lane, self.now_s - vehicle.since_s
        if vehicle.state == "unknown" and self.now_s >= vehicle.announced_s:
            vehicle.state = "expected"
            self.say("task_added", task=vehicle.task)
        elif vehicle.state == "expected" and vehicle.never_comes and self.now_s >= vehicle.arrives_s + 400:
            vehicle.state = "gone"
            self.say("task_removed", task_id=task_id)
        elif vehicle.state == "expected" and not vehicle.never_comes and self.now_s >= vehicle.arrives_s:
            vehicle.state = "waiting" if self.lanes[vehicle.end] else "in_lane"
            self.say("vehicle_arrived", task_id=task_id)
        elif vehicle.state == "driving" and waited_s >= 10:
            vehicle.state = "in_lane"
            self.say("vehicle_in_lane", task_id=task_id, lane=lane["name"])
        elif vehicle.state == "in_lane" and lane and lane["rack"] and self.has_turn(vehicle):
            if vehicle.brings:
                assert lane["name"] not in self.racks
                self.racks[lane["name"]] = vehicle.task["container"]
                self.serve(vehicle)
            elif lane["name"] in self.racks:
                assert self.wants(vehicle, self.racks.pop(lane["name"]))
                self.serve(vehicle)
        elif vehicle.state == "leaving" and waited_s >= 6:
            vehicle.state, vehicle.lane = "gone", None
            self.say("vehicle_left", task_id=task_id)

    def wants(self, vehicle, box):
        return vehicle.task.get("container") == box or vehicle.task.get("any_of", "") == self.boxes[box].get("group")

    def serve(self, vehicle):
        vehicle.state, vehicle.is_served, vehicle.since_s = "leaving", True, self.now_s

    def vehicle_in(self, lane_name):
        return next((each for each in self.vehicles.values() if each.lane and each.lane["name"] == lane_name), None)

    # Orders and calls

    def obey(self, answer):
        assert answer.ask_again_s is None or answer.ask_again_s > answer.now_s
        self.wake_s = answer.ask_again_s or math.inf
        for name, crane in self.cranes.items():
            order = answer.orders[name] and answer.orders[name].model_dump()
            if order and order["id"] in crane.ended:
                continue
            if crane.order and crane.order["action"] != "move":
                assert order == crane.order, "a pick or a drop was taken back"
            elif order and order != crane.order:
                assert crane.down_until_s is None
                crane.order, crane.target = order, order["gantry_bay"]
                if order["action"] != "move":
                    self.judge(name, order)
        if not any(crane.down_until_s for crane in self.cranes.values()):
            assert self.cranes["land"].target - self.cranes["sea"].target >= self.safety - 1e-6
        called = {call.task_id: call.lane for call in answer.calls}
        for task_id, vehicle in self.vehicles.items():
            if vehicle.state == "driving":
                assert called[task_id] == vehicle.lane["name"], "a call was taken back"
            elif task_id in called and not vehicle.lane:
                assert vehicle.state == "waiting"
                assert not self.vehicle_in(called[task_id])
                assert called[task_id] not in self.racks or self.wants(vehicle, self.racks[called[task_id]])
                vehicle.lane = next(lane for lane in self.lanes[vehicle.end] if lane["name"] == called[task_id])
                vehicle.state, vehicle.since_s = "driving", self.now_s

    def judge(self, name, order):
        """A pick or a drop can be done at once, both when it is given and when the crane arrives."""
        box, cell, picks = order["container"], (order["bay"], order["row"]), order["action"] == "pick"
        assert self.cranes[name].holds == (None if picks else box)
        if order["bay"] != self.ends[name]:
            pile = self.piles.get(cell, [])
            assert order["gantry_bay"] == order["bay"] + self.is_long(box) / 2
            assert order["tier"] == len(pile) + (not picks)
            assert pile[-1] == box and not self.boxes[box].get("fixed") if picks else self.may_take(box, cell)
            return
        lane = next((lane for lane in self.lanes[name] if lane["name"] == order["lane"]), None)
        assert lane["row"] == order["row"] if lane else not self.lanes[name]
        vehicle = self.vehicles[order["task_id"]]
        if lane and lane["rack"]:
            assert self.racks.get(lane["name"]) == (box if picks else None)
            assert self.vehicle_in(lane["name"]) in ((None,) if picks else (None, vehicle))
        else:
            assert (vehicle.state, vehicle.lane, vehicle.brings) == ("in_lane", lane, picks)
            assert self.has_turn(vehicle)
            assert self.wants(vehicle, box)

    def work(self, name):
        crane, other = self.cranes[name], self.cranes["land" if name == "sea" else "sea"]
        self.was_down |= any(each.down_until_s for each in self.cranes.values())  # it may have shut the other in
        for closure in self.closures if not self.was_down else ():
            if closure["from_s"] <= self.now_s < closure["until_s"]:
                is_near = closure["bays"][0] - 1 + 1e-6 < crane.bay < closure["bays"][1] + 1 - 1e-6
                assert not is_near or (closure["travel"] and crane.works_until_s is None), f"{name} is in {closure}"
        for pause in self.breaks[name] if not self.was_down else ():
            if pause["from_s"] + 60 <= self.now_s < pause["until_s"] and not self.closures:
                assert (crane.bay, crane.holds) == (self.ends[name], None)
        if crane.down_until_s is not None:
            if self.now_s >= crane.down_until_s:
                crane.down_until_s = None
                self.say("crane_up", crane=name)
        elif crane.works_until_s is not None:
            if self.now_s >= crane.works_until_s:
                self.finish(name, crane)
        elif crane.order:
            goal = OUTWARD[name] * min(OUTWARD[name] * crane.target, OUTWARD[name] * other.bay - self.safety + 1e-7)
            step = SPEED * STEP_S * self.chance.uniform(0.8, 1)
            crane.bay = goal if abs(goal - crane.bay) <= step else crane.bay + math.copysign(step, goal - crane.bay)
            if crane.bay == crane.target and crane.order["action"] == "move":
                self.end(crane, "order_done")
            elif crane.bay == crane.target:
                self.judge(name, crane.order)
                crane.works_until_s = self.now_s + 20 * self.chance.choice([0.7, 1, 1, 2])

    def finish(self, name, crane):
        order, crane.works_until_s = crane.order, None
        box, picks = order["container"], order["action"] == "pick"
        if self.sometimes(0.03):
            reason = self.chance.choice(["refused", "cannot_lift" if picks else "cannot_set_down"])
            return self.end(crane, "order_failed", reason=reason, bay=crane.bay, row=order["row"])
        if order["bay"] != self.ends[name] and picks and self.sometimes(0.02):  # it was there after all
            self.end(crane, "order_failed", reason="box_not_there", bay=crane.bay, row=order["row"])
            return self.say("box_changed", container=box, changes={key: order[key] for key in ("bay", "row", "tier")})
        crane.holds = box if picks else None
        if order["bay"] != self.ends[name]:
            pile = self.piles.setdefault((order["bay"], order["row"]), [])
            pile.pop() if picks else pile.append(box)
        elif any(lane["rack"] and lane["name"] == order["lane"] for lane in self.lanes[name]):
            self.racks.pop(order["lane"]) if picks else self.racks.update({order["lane"]: box})
        else:
            self.serve(self.vehicles[order["task_id"]])
        return self.end(crane, "order_done")

    def end(self, crane, kind, **fields):
        self.say(kind, order_id=crane.order["id"], **fields)
        crane.ended.add(crane.order["id"])
        crane.order = None
