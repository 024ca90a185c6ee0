"""The workload bound with an inventory, as a linear programme over flows of cranes and boxes.

Each crane is a flow that picks, travels loaded, drops and travels empty. Boxes are flows too, which any crane may put
down and take up again at any stop. The stacks that are left at the end must stand: no bay has more boxes in a tier than
in the tier beneath. Times are left open, which makes it a relaxation. The makespan is at least each crane's work.
"""

import math
from collections import Counter, defaultdict
from itertools import product

import numpy as np

from app.problem.data import ProblemData
from app.solver.arrays import LAND, NONE, POSITIONS_PER_BAY, SEA, Integers
from app.solver.bounds.flows import Detail, Flow, Flows, Load, Node, Phase, Row
from app.solver.bounds.journeys import End, FirstLeg, Journey, Journeys, stops_of
from app.solver.bounds.linear import LinearProgramme
from app.solver.bounds.operations import Operations
from app.solver.bounds.rail import Rail

NEAR_BAYS = 2  # a box that may be stored this near is taken to be free to go anywhere
DETAILS = Detail(8, True, 2), Detail(4, True, 1), Detail(4, True), Detail(1, True), Detail(1, False)  # strongest first


def estimated_size(data: ProblemData, operations: Operations, journeys: Journeys, detail: Detail) -> float:
    """About as many variables as the programme has."""
    rail, block = operations.rail, data.request.block
    bays = np.flatnonzero(data.storage.open.any(axis=1)) * rail.stop_of(1)
    stops = float(sum(((reach.start <= bays) & (bays < reach.stop)).sum() for reach in rail.reach))
    if data.has_long_boxes:
        stops *= 1 + len(block.long_box_bays or range(block.bays)) / block.bays
    # Each crane has a flow for each load; those of first legs begin at few stops, and count half.
    legs = {(journey.drop.stop > journey.pick.stop, journey.first_leg) for journey in journeys.all}
    flows = len(Load) + sum(leg == FirstLeg.ON_THE_WAY for _, leg in legs) / 2
    flows += (detail.with_its_crane and any(leg == FirstLeg.WITH_ITS_CRANE for _, leg in legs)) / 2
    size = stops * (flows * (9 + 1.3 * detail.exact_bays) + 2 * block.tiers) + len(journeys.all)
    size += stops * block.tiers * sum(boxes is None for boxes in journeys.groups.values())
    if detail.exact_rows:
        picked_stacks = min(len(journeys.all), stops * block.rows)
        size += stops * (block.rows * (2 + block.tiers / 3) + 10) + 2 * (2 * detail.exact_rows + 1) * picked_stacks
    return size


class StockedWorkload:
    """The programme of these journeys."""

    def __init__(self, data: ProblemData, operations: Operations, journeys: Journeys, detail: Detail) -> None:
        self.programme, self._detail = LinearProgramme(), detail
        self._data, self._rail, self._journeys = data, operations.rail, journeys
        self._flows = Flows(self.programme, operations, detail)
        self._handling: list[int] = operations.problem.handling.tolist()
        self._slots = _slots(data, operations, journeys)
        self._stock = self._slots.sum(axis=1)  # [stop, tier]
        self._changes: dict[tuple[int, int], Row] = defaultdict(list)  # to the stock
        self._stops = _block_stops(data, self._rail, journeys)
        self._needed: set[int] = set()  # the cranes that cannot stay idle
        self._holding: dict[int, Flow] = {}
        self._more_legs: list[int] = []  # the picks that begin no journey

        self._add_journeys()
        self._add_storing()
        self._add_stacks()
        self._flows.connect(self._holding, self._needed)
        self._add_makespan()

    def _cranes_at(self, stop: int) -> list[int]:
        return [crane for crane in (SEA, LAND) if stop in self._rail.reach[crane]]

    def _cranes_of(self, end: End) -> list[int]:
        cranes = [crane for crane in (SEA, LAND) if end.cranes >> crane & 1]
        self._needed.update(cranes if len(cranes) == 1 else ())
        return cranes

    def _add_journeys(self) -> None:
        picks, drops = Counter[tuple[End, tuple[Flow, ...]]](), Counter[tuple[End, Load]]()
        zoned, first_legs = Counter[tuple[int, Load]](), dict[Load, dict[Flow, None]]({Load.STAYING: {}})
        any_of: dict[str, Counter[Load]] = defaultdict(Counter)
        for journey, count in Counter(self._journeys.all).items():
            load = self._load_of(journey)
            flows = tuple(Flow(crane, load, self._leg_of(journey, crane)) for crane in self._cranes_of(journey.pick))
            first_legs.setdefault(load, {}).update(dict.fromkeys(flows))
            if journey.held:
                self._holding[flows[0].crane] = flows[0]
            elif journey.group is not None:
                any_of[journey.group][load] += count
            else:
                picks[journey.pick, flows] += count
            if journey.drop.stop != NONE:
                drops[journey.drop, load] += count
            elif load != Load.STAYING:
                zoned[journey.storage, load] += count

        require = self.programme.require
        for (end, flows), count in picks.items():
            require(count, [(self._flows.pick(flow, end.stop, end.handling, end.row), 1) for flow in flows], count)
        for group, loads in any_of.items():
            self._add_choice(self._journeys.groups[group], loads)
        for (end, load), count in drops.items():
            flows = tuple(Flow(crane, load) for crane in self._cranes_of(end))
            require(count, [(self._flows.drop(flow, end.stop, end.handling, end.row), 1) for flow in flows], count)
        for (kind, load), count in zoned.items():
            require(count, self._arrivals(load, self._journeys.storage[kind].tolist()), count)
        for load, firsts in first_legs.items():
            self._add_stopovers(load, list(dict.fromkeys([Flow(SEA, load), Flow(LAND, load), *firsts])))

    def _add_choice(self, boxes: list[End] | None, loads: Counter[Load]) -> None:
        """The first picks of the tasks that take any of these boxes; with None, any box in the block."""
        everywhere = dict.fromkeys(product(self._stops, range(1, len(self._handling))), math.inf)
        slots = everywhere if boxes is None else Counter((end.stop, end.tier) for end in boxes)
        by_load: dict[Load, Row] = defaultdict(list)
        for (stop, tier), most in slots.items():
            picks = []
            for load, crane in product(loads, self._cranes_at(stop)):
                picks.append(count := self._flows.pick(Flow(crane, load), stop, self._handling[tier]))
                by_load[load].append((count, 1))
                self._changes[stop, tier].append((count, -1))
            self.programme.require(0, [(count, 1) for count in picks], most)
        for load, wanted in loads.items():
            self.programme.require(wanted, by_load[load], wanted)

    def _leg_of(self, journey: Journey, crane: int) -> FirstLeg:
        """What the crane that delivers a box does with it first is not restricted."""
        is_free = journey.drop.cranes >> crane & 1 or not self._detail.with_its_crane
        return FirstLeg.ANYWHERE if journey.first_leg == FirstLeg.WITH_ITS_CRANE and is_free else journey.first_leg

    def _arrivals(self, load: Load, stops: list[int]) -> Row:
        """A box that has come as far as its zone is stored like any other."""
        terms: Row = []
        for stop in stops:
            for crane in self._cranes_at(stop):
                source, target = (Node(Flow(crane, each), Phase.ARRIVING, stop) for each in (load, Load.STAYING))
                terms.append((self._flows.arc(crane, source, target, 0), 1))
        return terms

    def _load_of(self, journey: Journey) -> Load:
        origin = self._rail.starts[journey.pick.cranes >> 1] if journey.held else journey.pick.stop
        if journey.drop.stop != NONE:
            return Load.SEAWARD if journey.drop.stop < origin or not journey.drop.stop else Load.LANDWARD
        stops, near = self._journeys.storage[journey.storage], NEAR_BAYS * POSITIONS_PER_BAY / self._rail.step
        if not len(stops) or stops[0] - near <= origin <= stops[-1] + near:
            return Load.STAYING
        return Load.LANDWARD if origin < stops[0] else Load.SEAWARD

    def _add_stopovers(self, load: Load, flows: list[Flow]) -> None:
        """Handovers, and rehandles on the way. Their stack may be as high as any."""
        quickest, require = self._handling[-1], self.programme.require
        first, last = map(self._rail.stop_of, self._data.request.block.handshake)
        for stop in self._stops:
            cranes = self._cranes_at(stop)
            down = {flow: self._flows.drop(flow, stop, quickest) for flow in flows if flow.crane in cranes}
            up = {crane: self._flows.pick(Flow(crane, load), stop, quickest) for crane in cranes}
            require(0, [*((count, 1) for count in down.values()), *((count, -1) for count in up.values())], 0)
            self._more_legs += up.values()
            for flow, count in down.items():
                if flow.leg == FirstLeg.WITH_ITS_CRANE and len(cranes) == 2 and not first <= stop <= last:
                    require(0, [(up[flow.crane], 1), (count, -1)], math.inf)

    def _add_storing(self) -> None:
        """Last drops in slots that the plan chooses, and picks of boxes that are moved only to make room."""
        for stop in self._stops:
            flows = [Flow(crane, Load.STAYING) for crane in self._cranes_at(stop)]
            for tier, time in enumerate(self._handling[1:], 1):
                changes = self._changes[stop, tier]
                for flow in flows if self._stock[stop, tier] > 0 else ():
                    self._more_legs.append(lifted := self._flows.pick(flow, stop, time))
                    changes.append((lifted, -1))
                if changes or not self._detail.exact_rows:
                    changes += [(self._flows.drop(flow, stop, time), 1) for flow in flows]
                if changes and self._detail.exact_rows:  # only a slot that a pick has cleared is filled in no known row
                    self.programme.require(-math.inf, changes, 0)
            for row in range(1, self._slots.shape[1]) if flows and self._detail.exact_rows else ():
                self._add_free_slots(flows, stop, row)

    def _add_free_slots(self, flows: list[Flow], stop: int, row: int) -> None:
        """Each takes one box at most, and only if the slot beneath is filled."""
        beneath: Row = []
        for tier, time in enumerate(self._handling[1:], 1):
            if self._slots[stop, row, tier] > 0:
                beneath = []
                continue
            drops: Row = [(self._flows.drop(flow, stop, time, row), 1) for flow in flows]
            self.programme.require(-math.inf, drops + [(count, -1) for count, _ in beneath], not beneath)
            self._changes[stop, tier] += drops
            beneath = drops

    def _add_stacks(self) -> None:
        require, stock, tiers = self.programme.require, self._stock.tolist(), len(self._handling) - 1
        for stop in self._stops:
            for tier in range(1, tiers):
                upper = [(count, -sign) for count, sign in self._changes[stop, tier + 1]]
                require(stock[stop][tier + 1] - stock[stop][tier], self._changes[stop, tier] + upper, math.inf)
            require(-stock[stop][tiers], self._changes[stop, tiers], math.inf)
        halves = self._rail.step == 1
        for bay, cells in enumerate(_cells_by_bay(self._data)):
            covering = [2 * bay - 1, 2 * bay, 2 * bay + 1] if halves else [bay]
            if cells and (terms := [term for stop in covering for term in self._changes.get((stop, 1), ())]):
                require(-math.inf, terms, cells - sum(stock[stop][1] for stop in covering))
        if halves and not self._journeys.groups:  # a long box stays long
            storage = self._journeys.storage
            stored = [storage[journey.storage] for journey in self._journeys.all if journey.drop.stop == NONE]
            if all(len(stops) for stops in stored):
                long_boxes = sum(int(stops[0]) % 2 for stops in stored)
                terms = [term for (stop, _), row in self._changes.items() if stop % 2 for term in row]
                require(long_boxes, terms, long_boxes)

    def _add_makespan(self) -> None:
        programme, journeys = self.programme, self._journeys
        spared = [self._flows.arc(crane, None, None, -self._flows.far_hop) for crane in (SEA, LAND)]
        programme.require(0, [(count, 1) for count in spared], journeys.standstills)
        if repeated := sum(journeys.repeated):
            rehandled = sum(journey.first_leg == FirstLeg.ON_THE_WAY for journey in journeys.all)
            programme.require(rehandled + repeated, [(count, 1) for count in self._more_legs], math.inf)
        for work in self._flows.work:
            programme.require(-math.inf, [*work, (programme.objective, -1)], 0)


def _block_stops(data: ProblemData, rail: Rail, journeys: Journeys) -> list[int]:
    """The stops in the block at which some box stands or may be put."""
    stops = {journey.drop.stop for journey in journeys.all}
    stops.update(stops_of(rail, data.storage.open, False).tolist())
    stops.update(
        rail.stop_of(bay + data.boxes[boxes[0]].is_long / 2) for (bay, _), boxes in (data.state.stacks or {}).items()
    )
    if data.has_long_boxes:
        bays = data.request.block.long_box_bays
        stops.update(2 * bay + 1 for bay in (range(1, data.request.block.bays) if bays is None else bays))
    return sorted(stop for stop in stops if 0 < stop < len(rail.gantry) - 1)


def _slots(data: ProblemData, operations: Operations, journeys: Journeys) -> Integers:
    """[stop, row, tier]: how many boxes are there once all known picks and drops are done."""
    rail = operations.rail
    slots = np.zeros((len(rail.gantry), data.request.block.rows + 1, len(operations.problem.handling)), np.int64)
    for (bay, row), boxes in (data.state.stacks or {}).items():
        slots[rail.stop_of(bay + data.boxes[boxes[0]].is_long / 2), row, 1 : len(boxes) + 1] += 1
    for journey in journeys.all:
        for end, change in (journey.pick, -1), (journey.drop, 1):
            if end.tier:
                slots[end.stop, end.row, end.tier] += change
    return slots


def _cells_by_bay(data: ProblemData) -> list[int]:
    """Those that are open, and those that are closed with a box in them."""
    cells = data.storage.open.copy()
    for (bay, row), boxes in (data.state.stacks or {}).items():
        cells[bay : bay + 1 + data.boxes[boxes[0]].is_long, row] = True
    counts: list[int] = cells.sum(axis=1).tolist()
    return counts
