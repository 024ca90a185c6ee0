"""The workload bound with an inventory, as a linear programme over flows of cranes and boxes.

Each crane is a flow that picks, travels loaded, drops and travels empty, and leaves every stop as often as it gets
there. Boxes are flows too, which any crane may put down and take up again at any stop. The stacks that are left at the
end must stand: no bay has more boxes in a tier than in the tier beneath. Times and rows are left open, which is what
makes it a relaxation. The makespan is at least each crane's work.
"""

import math
from bisect import bisect_left
from collections import Counter, defaultdict
from enum import Enum, auto
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from app.problem.data import ProblemData
from app.solver.arrays import LAND, NONE, POSITIONS_PER_BAY, SEA, Integers
from app.solver.bounds.journeys import End, FirstLeg, Journey, Journeys, stops_of
from app.solver.bounds.linear import MS, LinearProgramme
from app.solver.bounds.operations import Operations
from app.solver.bounds.rail import Rail

NEAR_BAYS = 2  # a box that may be stored this near is taken to be free to go anywhere


class Load(Enum):
    """What a crane carries. Boxes that go the same way are one flow: exchanging them saves no distance."""

    NOTHING = auto()
    SEAWARD = auto()
    LANDWARD = auto()
    STAYING = auto()  # it may end in any slot


class Flow(NamedTuple):
    """One crane's trips with one kind of load."""

    crane: int
    load: Load
    leg: FirstLeg = FirstLeg.ANYWHERE  # where the leg may end; any later leg of a journey may end anywhere


class Phase(Enum):
    """Of a trip."""

    LEAVING = auto()
    SEAWARD = auto()  # at full speed
    LANDWARD = auto()
    ARRIVING = auto()


Node = tuple[Flow, Phase, int]
Row = list[tuple[int, float]]


class Detail(NamedTuple):
    """What the programme tells apart."""

    exact_bays: int  # a longer trip in the block loses only as much to acceleration as one of this length
    with_its_crane: bool  # whether the other crane may bring a box closer only if that is in another's way


DETAILS = Detail(4, True), Detail(1, True), Detail(1, False)  # the strongest first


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
    return stops * (flows * (9 + 1.3 * detail.exact_bays) + 2 * block.tiers) + len(journeys.all)


class StockedWorkload:
    """The programme of these journeys."""

    def __init__(self, data: ProblemData, operations: Operations, journeys: Journeys, detail: Detail) -> None:
        self.programme, self._detail = LinearProgramme(), detail
        self._data, self._rail, self._journeys = data, operations.rail, journeys
        self._hop = operations.hop
        self._handling: list[int] = operations.problem.handling.tolist()
        self._balances: dict[Node, Row] = defaultdict(list)  # arrivals less departures
        self._work: tuple[Row, Row] = [], []
        self._stock = _stock(data, operations)  # [stop, tier], once all known picks and drops are done
        self._changes: dict[tuple[int, int], Row] = defaultdict(list)  # to the stock
        self._stops = _block_stops(data, self._rail, journeys, self._stock)
        self._needed: set[int] = set()  # the cranes that cannot stay idle
        self._holding: dict[int, Flow] = {}
        self._more_legs: list[int] = []  # the picks that begin no journey

        self._add_journeys()
        self._add_storing()
        self._add_stacks()
        for crane in SEA, LAND:
            self._add_start_and_end(crane)
        for flow in dict.fromkeys(flow for flow, _, _ in self._balances):
            self._add_trips(flow)
        for terms in self._balances.values():
            self.programme.require(0, terms, 0)
        self._add_makespan()

    def _arc(self, crane: int, source: Node | None, target: Node | None, time: float) -> int:
        count = self.programme.variable()
        if source:
            self._balances[source].append((count, -1))
        if target:
            self._balances[target].append((count, 1))
        if time:
            self._work[crane].append((count, time * MS))
        return count

    def _pick(self, flow: Flow, stop: int, time: int) -> int:
        empty = Flow(flow.crane, Load.NOTHING)
        return self._arc(flow.crane, (empty, Phase.ARRIVING, stop), (flow, Phase.LEAVING, stop), time)

    def _drop(self, flow: Flow, stop: int, time: int) -> int:
        empty = Flow(flow.crane, Load.NOTHING)
        return self._arc(flow.crane, (flow, Phase.ARRIVING, stop), (empty, Phase.LEAVING, stop), time)

    def _cranes_at(self, stop: int) -> list[int]:
        return [crane for crane in (SEA, LAND) if stop in self._rail.reach[crane]]

    def _cranes_of(self, end: End) -> list[int]:
        cranes = [crane for crane in (SEA, LAND) if end.cranes >> crane & 1]
        self._needed.update(cranes if len(cranes) == 1 else ())
        return cranes

    def _add_journeys(self) -> None:
        picks, drops = Counter[tuple[End, tuple[Flow, ...]]](), Counter[tuple[End, Load]]()
        zoned, first_legs = Counter[tuple[int, Load]](), dict[Load, dict[Flow, None]]({Load.STAYING: {}})
        for journey, count in Counter(self._journeys.all).items():
            load = self._load_of(journey)
            flows = tuple(Flow(crane, load, self._leg_of(journey, crane)) for crane in self._cranes_of(journey.pick))
            first_legs.setdefault(load, {}).update(dict.fromkeys(flows))
            if journey.held:
                self._holding[flows[0].crane] = flows[0]
            else:
                picks[journey.pick, flows] += count
            if journey.drop.stop != NONE:
                drops[journey.drop, load] += count
            elif load != Load.STAYING:
                zoned[journey.storage, load] += count

        require = self.programme.require
        for (end, flows), count in picks.items():
            require(count, [(self._pick(flow, end.stop, end.handling), 1) for flow in flows], count)
            self._stock[end.stop, end.tier] -= count
        for (end, load), count in drops.items():
            flows = tuple(Flow(crane, load) for crane in self._cranes_of(end))
            require(count, [(self._drop(flow, end.stop, end.handling), 1) for flow in flows], count)
            self._stock[end.stop, end.tier] += count
        for (kind, load), count in zoned.items():
            require(count, self._arrivals(load, self._journeys.storage[kind].tolist()), count)
        for load, firsts in first_legs.items():
            self._add_stopovers(load, list(dict.fromkeys([Flow(SEA, load), Flow(LAND, load), *firsts])))

    def _leg_of(self, journey: Journey, crane: int) -> FirstLeg:
        """What the crane that delivers a box does with it first is not restricted."""
        is_free = journey.drop.cranes >> crane & 1 or not self._detail.with_its_crane
        return FirstLeg.ANYWHERE if journey.first_leg == FirstLeg.WITH_ITS_CRANE and is_free else journey.first_leg

    def _arrivals(self, load: Load, stops: list[int]) -> Row:
        """A box that has come as far as its zone is stored like any other."""
        terms: Row = []
        for stop in stops:
            for crane in self._cranes_at(stop):
                source, target = ((Flow(crane, each), Phase.ARRIVING, stop) for each in (load, Load.STAYING))
                terms.append((self._arc(crane, source, target, 0), 1))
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
            down = {flow: self._drop(flow, stop, quickest) for flow in flows if flow.crane in cranes}
            up = {crane: self._pick(Flow(crane, load), stop, quickest) for crane in cranes}
            require(0, [*((count, 1) for count in down.values()), *((count, -1) for count in up.values())], 0)
            self._more_legs += up.values()
            for flow, count in down.items():
                if flow.leg == FirstLeg.WITH_ITS_CRANE and len(cranes) == 2 and not first <= stop <= last:
                    require(0, [(up[flow.crane], 1), (count, -1)], math.inf)

    def _add_storing(self) -> None:
        """Last drops in slots that the plan chooses, and picks of boxes that are moved only to make room."""
        for stop in self._stops:
            for crane in self._cranes_at(stop):
                flow = Flow(crane, Load.STAYING)
                for tier, time in enumerate(self._handling[1:], 1):
                    self._changes[stop, tier].append((self._drop(flow, stop, time), 1))
                    if self._stock[stop, tier] > 0:
                        self._more_legs.append(lifted := self._pick(flow, stop, time))
                        self._changes[stop, tier].append((lifted, -1))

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
        if halves:  # a long box stays long
            storage = self._journeys.storage
            stored = [storage[journey.storage] for journey in self._journeys.all if journey.drop.stop == NONE]
            if all(len(stops) for stops in stored):
                long_boxes = sum(int(stops[0]) % 2 for stops in stored)
                terms = [term for (stop, _), row in self._changes.items() if stop % 2 for term in row]
                require(long_boxes, terms, long_boxes)

    def _add_start_and_end(self, crane: int) -> None:
        empty, openings = Flow(crane, Load.NOTHING), self._rail.openings[crane].tolist()
        first = self._holding.get(crane, empty)
        starts = [
            self._arc(crane, None, node, openings[node[2]])
            for node in list(self._balances)
            if node[:2] == (first, Phase.ARRIVING)
        ]
        self.programme.require(crane in self._needed, [(start, 1) for start in starts], 1)
        for node in list(self._balances):
            if node[:2] == (empty, Phase.LEAVING):
                self._arc(crane, node, None, 0)

    def _add_trips(self, flow: Flow) -> None:
        rail, crane, gantry = self._rail, flow.crane, self._rail.gantry.tolist()
        sources, targets = (
            [stop for stop in rail.reach[crane] if (flow, phase, stop) in self._balances]
            for phase in (Phase.LEAVING, Phase.ARRIVING)
        )
        transfer_points, exact_stops = (0, len(gantry) - 1), rail.stop_of(self._detail.exact_bays)
        stride = 1 if flow.load == Load.NOTHING else POSITIONS_PER_BAY // rail.step  # a box keeps its length
        for source in sources:
            for target in targets:
                distance = abs(source - target)
                if source in transfer_points or target in transfer_points:
                    time = gantry[distance]
                elif distance < exact_stops and not distance % stride:
                    time = gantry[distance] if distance else self._hop
                else:
                    continue
                self._arc(crane, (flow, Phase.LEAVING, source), (flow, Phase.ARRIVING, target), time)

        sources, targets = ([stop for stop in stops if stop not in transfer_points] for stops in (sources, targets))
        for phase, sign in (Phase.LANDWARD, 1), (Phase.SEAWARD, -1):
            ahead, first = sorted(sign * target for target in targets), len(targets)
            for source in sources:
                if (place := bisect_left(ahead, sign * source + exact_stops)) < len(ahead):
                    distance, first = ahead[place] - sign * source, min(first, place)
                    time = distance * rail.cruising + rail.losses[distance]
                    self._arc(crane, (flow, Phase.LEAVING, source), (flow, phase, sign * ahead[place]), time)
            for target in ahead[first:]:
                self._arc(crane, (flow, phase, sign * target), (flow, Phase.ARRIVING, sign * target), 0)
            for one, other in pairwise(ahead[first:]):
                self._arc(crane, (flow, phase, sign * one), (flow, phase, sign * other), (other - one) * rail.cruising)

    def _add_makespan(self) -> None:
        programme, journeys = self.programme, self._journeys
        spared = [self._arc(crane, None, None, -self._hop) for crane in (SEA, LAND)]
        programme.require(0, [(count, 1) for count in spared], journeys.standstills)
        if repeated := sum(journeys.repeated):
            rehandled = sum(journey.first_leg == FirstLeg.ON_THE_WAY for journey in journeys.all)
            programme.require(rehandled + repeated, [(count, 1) for count in self._more_legs], math.inf)
        for work in self._work:
            programme.require(-math.inf, [*work, (programme.objective, -1)], 0)


def _block_stops(data: ProblemData, rail: Rail, journeys: Journeys, stock: Integers) -> list[int]:
    """The stops in the block at which some box stands or may be put."""
    stops = {journey.drop.stop for journey in journeys.all}
    stops.update(stops_of(rail, data.storage.open, False).tolist(), np.flatnonzero(stock[:, 1]).tolist())
    if data.has_long_boxes:
        bays = data.request.block.long_box_bays
        stops.update(2 * bay + 1 for bay in (range(1, data.request.block.bays) if bays is None else bays))
    return sorted(stop for stop in stops if 0 < stop < len(rail.gantry) - 1)


def _stock(data: ProblemData, operations: Operations) -> Integers:
    rail = operations.rail
    stock = np.zeros((len(rail.gantry), len(operations.problem.handling)), np.int64)
    for (bay, _), boxes in (data.state.stacks or {}).items():
        stock[rail.stop_of(bay + data.boxes[boxes[0]].is_long / 2), 1 : len(boxes) + 1] += 1
    return stock


def _cells_by_bay(data: ProblemData) -> list[int]:
    """Those that are open, and those that are closed with a box in them."""
    cells = data.storage.open.copy()
    for (bay, row), boxes in (data.state.stacks or {}).items():
        cells[bay : bay + 1 + data.boxes[boxes[0]].is_long, row] = True
    counts: list[int] = cells.sum(axis=1).tolist()
    return counts
