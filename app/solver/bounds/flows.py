"""The cranes' movements in the workload bound with an inventory: a network of picks, drops and trips, with their times.

A flow leaves every node as often as it gets there. Most trips go from stop to stop and leave the trolley out. On the
shortest ones the trolley decides, so a pick or drop may also have a node for its row.
"""

from bisect import bisect_left
from collections import defaultdict
from enum import Enum, auto
from itertools import pairwise, product
from typing import NamedTuple

from app.solver.arrays import ANY_ROW, POSITIONS_PER_BAY
from app.solver.bounds.journeys import FirstLeg
from app.solver.bounds.linear import MS, LinearProgramme
from app.solver.bounds.operations import Operations

ALL_ROWS = -1  # the node of a whole stop, at which longer trips begin and end
SHORT_BAYS = 2  # a longer trip leaves the trolley out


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


class Node(NamedTuple):
    """A place that a flow passes."""

    flow: Flow
    phase: Phase
    stop: int
    row: int = ALL_ROWS


class Detail(NamedTuple):
    """What the programme tells apart."""

    exact_bays: int  # a longer trip in the block loses only as much to acceleration as one of this length
    with_its_crane: bool  # whether the other crane may bring a box closer only if that is in another's way
    exact_rows: int = 0  # a short trip across more rows takes only as long as across one more; 0: rows are left out


Row = list[tuple[int, float]]


class Flows:
    """The network in a programme. Add all picks and drops, and then `connect` them."""

    def __init__(self, programme: LinearProgramme, operations: Operations, detail: Detail) -> None:
        self._programme, self._rail, self._detail = programme, operations.rail, detail
        self._gantry: list[int] = self._rail.gantry.tolist()
        self._trolley: list[int] = self._rail.trolley.tolist()
        self._hop = operations.hop
        # As `hop`, between rows that are too far apart to be told apart, or on one stack.
        self.far_hop = int(min([*self._trolley[detail.exact_rows + 1 :][:1], operations.problem.handling[-1]]))
        self._balances: dict[Node, Row] = defaultdict(list)  # arrivals less departures
        self.work: tuple[Row, Row] = [], []  # by crane

    def arc(self, crane: int, source: Node | None, target: Node | None, time: float) -> int:
        """A variable for how often the crane does this."""
        count = self._programme.variable()
        if source:
            self._balances[source].append((count, -1))
        if target:
            self._balances[target].append((count, 1))
        if time:
            self.work[crane].append((count, time * MS))
        return count

    def pick(self, flow: Flow, stop: int, time: int, row: int = ANY_ROW) -> int:
        """The same, for a pick that begins a trip of this flow."""
        return self._operation(Flow(flow.crane, Load.NOTHING), flow, stop, row, time)

    def drop(self, flow: Flow, stop: int, time: int, row: int = ANY_ROW) -> int:
        """The same, for a drop that ends one."""
        return self._operation(flow, Flow(flow.crane, Load.NOTHING), stop, row, time)

    def connect(self, holding: dict[int, Flow], needed: set[int]) -> None:
        """Add the trips. `holding` has the flows of cranes that start with a box; the `needed` ones must start."""
        self._add_short_trips()
        for crane in range(len(self.work)):
            self._add_start_and_end(holding.get(crane, Flow(crane, Load.NOTHING)), crane in needed)
        for flow in dict.fromkeys(node.flow for node in self._balances):
            self._add_trips(flow)
        for terms in self._balances.values():
            self._programme.require(0, terms, 0)

    def _operation(self, before: Flow, after: Flow, stop: int, row: int, time: int) -> int:
        source = Node(before, Phase.ARRIVING, stop, row if self._has_rows(before, stop) else ALL_ROWS)
        target = Node(after, Phase.LEAVING, stop, row if self._has_rows(after, stop) else ALL_ROWS)
        return self.arc(before.crane, source, target, time)

    def _has_rows(self, flow: Flow, stop: int) -> bool:
        """Digging makes the short trips: with a box that stays, and back."""
        in_block = 0 < stop < len(self._gantry) - 1
        return in_block and self._detail.exact_rows > 0 and flow.load in (Load.NOTHING, Load.STAYING)

    def _least_time(self, stops: int) -> int:
        return self._gantry[stops] if stops else self._hop

    def _is_short(self, stops: int) -> bool:
        return stops <= self._rail.stop_of(SHORT_BAYS) and self._least_time(stops) < self.far_hop

    def _stride(self, flow: Flow) -> int:
        return 1 if flow.load == Load.NOTHING else POSITIONS_PER_BAY // self._rail.step  # a box keeps its length

    def _add_short_trips(self) -> None:
        """From row to row where both are known and near. Where one is not known, the trolley is left out."""
        by_row = dict.fromkeys(node for node in self._balances if node.row != ALL_ROWS)
        for node in by_row:
            whole = node._replace(row=ALL_ROWS)
            self._join(node, whole, 0)
        most_stops = min(self._rail.stop_of(SHORT_BAYS), len(self._gantry) - 1)
        steps = [step for step in range(-most_stops, most_stops + 1) if self._is_short(abs(step))]
        shifts = range(-self._detail.exact_rows, self._detail.exact_rows + 1)
        for node, step in product(by_row, steps):
            flow, stop, leaves = node.flow, node.stop + step, node.phase == Phase.LEAVING
            if step % self._stride(flow) or not self._has_rows(flow, stop):
                continue
            if node.row == ANY_ROW:
                other = Node(flow, Phase.ARRIVING if leaves else Phase.LEAVING, stop)
                if other in self._balances:
                    self._join(node, other, self._least_time(abs(step)))
                continue
            for shift in shifts if leaves else ():
                other = Node(flow, Phase.ARRIVING, stop, node.row + shift)
                if other.row > ANY_ROW and (step or shift) and other in by_row:
                    self.arc(flow.crane, node, other, max(self._gantry[abs(step)], self._trolley[abs(shift)]))

    def _join(self, node: Node, other: Node, time: int) -> None:
        source, target = (node, other) if node.phase == Phase.LEAVING else (other, node)
        self.arc(node.flow.crane, source, target, time)

    def _add_start_and_end(self, first: Flow, is_needed: bool) -> None:
        crane, stops = first.crane, [node for node in self._balances if node.row == ALL_ROWS]
        openings = self._rail.openings[crane].tolist()
        starts = [
            self.arc(crane, None, node, openings[node.stop]) for node in stops if node[:2] == (first, Phase.ARRIVING)
        ]
        self._programme.require(is_needed, [(start, 1) for start in starts], 1)
        for node in stops:
            if node[:2] == (Flow(crane, Load.NOTHING), Phase.LEAVING):
                self.arc(crane, node, None, 0)

    def _add_trips(self, flow: Flow) -> None:
        rail, crane, gantry, stride = self._rail, flow.crane, self._gantry, self._stride(flow)
        sources, targets = (
            [stop for stop in rail.reach[crane] if Node(flow, phase, stop) in self._balances]
            for phase in (Phase.LEAVING, Phase.ARRIVING)
        )
        transfer_points, exact_stops = (0, len(gantry) - 1), rail.stop_of(self._detail.exact_bays)
        for source, target in product(sources, targets):
            distance = abs(source - target)
            if source in transfer_points or target in transfer_points:
                time = gantry[distance]
            elif distance >= exact_stops or distance % stride:
                continue
            elif self._has_rows(flow, source) and self._is_short(distance):
                time = self.far_hop
            else:
                time = self._least_time(distance)
            self.arc(crane, Node(flow, Phase.LEAVING, source), Node(flow, Phase.ARRIVING, target), time)

        sources, targets = ([stop for stop in stops if stop not in transfer_points] for stops in (sources, targets))
        for phase, sign in (Phase.LANDWARD, 1), (Phase.SEAWARD, -1):
            ahead, first = sorted(sign * target for target in targets), len(targets)
            for source in sources:
                if (place := bisect_left(ahead, sign * source + exact_stops)) < len(ahead):
                    distance, first = ahead[place] - sign * source, min(first, place)
                    time = distance * rail.cruising + rail.losses[distance]
                    self.arc(crane, Node(flow, Phase.LEAVING, source), Node(flow, phase, sign * ahead[place]), time)
            for target in ahead[first:]:
                self.arc(crane, Node(flow, phase, sign * target), Node(flow, Phase.ARRIVING, sign * target), 0)
            for one, other in pairwise(ahead[first:]):
                cruise = (other - one) * rail.cruising
                self.arc(crane, Node(flow, phase, sign * one), Node(flow, phase, sign * other), cruise)
