"""The workload bound without an inventory, as an integer programme.

It chooses each move's way, and each crane's first leg, last leg and empty trips, so that the crane leaves every place
as often as it gets there. The makespan is at least the time before a crane's first leg, its legs and trips, and the
time after its last. The order of the legs is left open, which is what makes it a relaxation.
"""

import math
from collections import defaultdict

import numpy as np

from app.solver.arrays import LAND, SEA, Integers
from app.solver.bounds.linear import MS, LinearProgramme, Outcome
from app.solver.bounds.routes import Interference, Network, Node, SubtourCuts
from app.solver.bounds.ways import Group, Leg


class Workload:
    """The programme of these groups of moves."""

    def __init__(self, groups: list[Group], network: Network, interference: Interference) -> None:
        self._groups, self._network, self._interference = groups, network, interference
        self.programme = programme = LinearProgramme()
        self._counts = [[programme.variable(len(group.moves)) for _ in group.ways] for group in groups]
        self._subtours = SubtourCuts(), SubtourCuts()
        legs: tuple[list[tuple[int, Leg]], ...] = [], []
        needed = [False, False]
        for group, counts in zip(groups, self._counts, strict=True):
            programme.require(len(group.moves), ((count, 1) for count in counts), len(group.moves))
            for way, count in zip(group.ways, counts, strict=True):
                for leg in way.legs:
                    legs[leg.crane].append((count, leg))
                    self._subtours[leg.crane].add_leg(count, network.node("pick", leg.pick), group.moves)
            for crane in SEA, LAND:
                needed[crane] = needed[crane] or all(any(leg.crane == crane for leg in way.legs) for way in group.ways)
        for crane in SEA, LAND:
            if legs[crane]:
                self._add_crane(crane, legs[crane], needed[crane])

    def cut_subtours(self, outcome: Outcome) -> bool:
        """Rule out this outcome's round trips that a crane never gets to; False if it has none."""
        values = outcome.values.tolist()
        cuts = [cut for subtours in self._subtours for cut in subtours.cuts(values)]
        for cut in cuts:
            self.programme.require(0, cut, math.inf)
        return bool(cuts)

    def cut_interference(self, outcome: Outcome, first_free: int) -> bool:
        """Make the makespan cover the busiest zone of this outcome; False if it does already."""
        seconds = self._interference.most_contested(outcome.values) * MS
        if first_free * MS + seconds @ outcome.values < outcome.bound + MS:
            return False
        terms = [(int(variable), -seconds[variable]) for variable in np.flatnonzero(seconds)]
        self.programme.require(first_free * MS, [(self.programme.objective, 1), *terms], math.inf)
        return True

    def choices(self, outcome: Outcome) -> tuple[Integers, Integers]:
        """Each move's way and handshake stack, with fractions rounded."""
        ways, stacks = np.zeros((2, sum(len(group.moves) for group in self._groups)), np.int64)
        values = outcome.values.tolist()
        for group, counts in zip(self._groups, self._counts, strict=True):
            shares = [values[count] for count in counts]
            for move in group.moves:
                largest = shares.index(max(shares))
                shares[largest] -= 1
                ways[move], stacks[move] = group.ways[largest].way, max(0, group.ways[largest].stack)
        return ways, stacks

    def _add_crane(self, crane: int, legs: list[tuple[int, Leg]], needed: bool) -> None:
        programme, network, subtours = self.programme, self._network, self._subtours[crane]
        load: list[tuple[int, float]] = []
        arrivals: dict[Node, list[tuple[int, float]]] = defaultdict(list)  # less departures
        firsts: dict[Node, list[tuple[int, int]]] = defaultdict(list)
        lasts: dict[Node, list[tuple[int, int]]] = defaultdict(list)

        def add_trip(count: int, source: Node, target: Node, time: float) -> None:
            load.append((count, time * MS))
            subtours.add_trip(count, source, target)
            arrivals[source] += [(count, -1)] * (source != target)
            arrivals[target] += [(count, 1)] * (source != target)

        holds_a_box = any(
            all(any(leg.held and leg.crane == crane for leg in way.legs) for way in group.ways)
            for group in self._groups
        )
        for count, leg in legs:
            pick, drop = network.node("pick", leg.pick), network.node("drop", leg.drop)
            add_trip(count, pick, drop, leg.duration)
            self._interference.add(count, crane, pick.stop, drop.stop, leg.pick.handling, leg.drop.handling)
            if leg.held or not holds_a_box:
                firsts[pick].append((leg.head, count))
            lasts[drop].append((leg.tail, count))
        for arc in network.arcs(list(arrivals)):
            add_trip(count := programme.variable(), *arc)
            self._interference.add(count, crane, arc.source.stop, arc.target.stop)

        works = self._works([count for count, _ in legs], needed)
        for candidates, arriving in (firsts, 1), (lasts, -1):
            chosen = []
            for node, timed in candidates.items():
                for time, is_end in self._ends(timed):
                    load.append((is_end, time * MS))
                    arrivals[node].append((is_end, arriving))
                    chosen.append((is_end, 1))
                    if candidates is firsts:
                        subtours.add_trip(is_end, None, node)
            programme.require(0, [*chosen, (works, -1)], 0)
        for terms in arrivals.values():
            programme.require(0, terms, 0)
        programme.require(-math.inf, [*load, (programme.objective, -1)], 0)

    def _works(self, counts: list[int], needed: bool) -> int:
        """A variable for whether the crane has any leg. The number of legs is one too: branching on it pays."""
        programme = self.programme
        works, legs = programme.variable(1), programme.variable()
        programme.require(0, [(legs, -1), *((count, 1) for count in counts)], 0)
        programme.require(needed, [(works, 1)], 1)
        programme.require(0, [(works, sum(len(group.moves) for group in self._groups)), (legs, -1)], math.inf)
        return works

    def _ends(self, timed: list[tuple[int, int]]) -> list[tuple[int, int]]:
        """Variables for one of these legs being the crane's first, or last: one for the quickest, one for the rest."""
        least, ends = min(timed)[0], []
        for alike in [pair for pair in timed if pair[0] == least], [pair for pair in timed if pair[0] > least]:
            if alike:
                is_end = self.programme.variable(1)
                self.programme.require(0, [(is_end, -1), *((count, 1) for _, count in alike)], math.inf)
                ends.append((min(alike)[0], is_end))
        return ends
