"""The parts of a crane's route in the workload programme: empty trips, and cuts for subtours and interference."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise, product
from typing import Literal, NamedTuple, Protocol

import numpy as np

from app.solver.arrays import ANY_ROW, SEA, Integers
from app.solver.bounds.linear import Floats
from app.solver.bounds.rail import Rail
from app.solver.bounds.ways import Site

USED = 1e-6
Kind = Literal["pick", "drop", "rail"]
MOST_STOPS_DIRECT = 6


class Node(NamedTuple):
    """A place where legs begin or end, or that an empty crane passes."""

    kind: Kind
    stop: int
    row: int = ANY_ROW


class Arc(NamedTuple):
    """An empty trip, or a part of one."""

    source: Node
    target: Node
    time: float


class Network(Protocol):
    """Carries an empty crane from a drop to a pick, at no more than the trip would take."""

    def node(self, kind: Kind, site: Site) -> Node:
        """Where a leg begins or ends."""

    def arcs(self, nodes: list[Node]) -> Iterable[Arc]:
        """The empty trips between these nodes."""


class CompleteNetwork:
    """Exact, trolley included, but quadratic in size."""

    def __init__(self, travel: Callable[[Site, Site], int]) -> None:
        self._travel = travel

    def node(self, kind: Kind, site: Site) -> Node:
        """Where a leg begins or ends."""
        return Node(kind, site.stop, site.row)

    def arcs(self, nodes: list[Node]) -> Iterator[Arc]:
        """The empty trips between these nodes."""
        drops, picks = ([(n, Site(n.stop, n.row, 0)) for n in nodes if n.kind == kind] for kind in ("drop", "pick"))
        for (drop, source), (pick, target) in product(drops, picks):
            yield Arc(drop, pick, self._travel(source, target))


class LineNetwork:
    """The gantry alone, from stop to stop at full speed.

    With an acceleration, getting on costs what a long trip loses to it, and trips too short for that go direct.
    """

    def __init__(self, rail: Rail) -> None:
        self._gantry: list[int] = rail.gantry.tolist()
        self._cruising = rail.cruising
        losses = [time - stops * rail.cruising for stops, time in enumerate(self._gantry)]
        at_full_speed = next(stops for stops, loss in enumerate(losses) if loss > losses[-1] - 1)
        self._direct = min(at_full_speed, MOST_STOPS_DIRECT)
        self._boarding = min(losses[self._direct :])

    def node(self, kind: Kind, site: Site) -> Node:
        """Where a leg begins or ends."""
        return Node(kind if self._direct else "rail", site.stop)

    def arcs(self, nodes: list[Node]) -> Iterator[Arc]:
        """The empty trips between these nodes."""
        for low, high in pairwise(Node("rail", stop) for stop in sorted({node.stop for node in nodes})):
            time = (high.stop - low.stop) * self._cruising
            yield from (Arc(low, high, time), Arc(high, low, time))
        known = set(nodes)
        for node in nodes:
            if node.kind == "pick":
                yield Arc(Node("rail", node.stop), node, 0)
            elif node.kind == "drop":
                yield Arc(node, Node("rail", node.stop), self._boarding)
                for stops in range(1 - self._direct, self._direct):
                    if (pick := Node("pick", node.stop + stops)) in known:
                        yield Arc(node, pick, self._gantry[abs(stops)])


class SubtourCuts:
    """A crane's legs lie on one route. Balancing arrivals and departures alone lets some form a tour of their own.

    Each trip and each leg is counted by a variable of the programme.
    """

    def __init__(self) -> None:
        self._trips: list[tuple[int, Node | None, Node]] = []
        self._legs: list[tuple[int, Node, list[int]]] = []

    def add_trip(self, count: int, source: Node | None, target: Node) -> None:
        """A `source` of None is the crane's start."""
        self._trips.append((count, source, target))

    def add_leg(self, count: int, pick: Node, moves: list[int]) -> None:
        """A leg that may serve these moves."""
        self._legs.append((count, pick, moves))

    def cuts(self, values: list[float]) -> Iterator[list[tuple[int, float]]]:
        """For each subtour in these values, terms that sum to 0 or more only if the crane goes there."""
        for subtour in self._subtours(values):
            shares: dict[int, dict[int, float]] = defaultdict(dict)
            for count, pick, moves in self._legs:
                if pick in subtour:
                    shares[moves[0]][count] = -1 / len(moves)
            terms = min(shares.values(), key=lambda share: sum(values[c] * f for c, f in share.items()), default={})
            if any(values[count] > USED for count in terms):
                entries = (
                    count for count, source, target in self._trips if target in subtour and source not in subtour
                )
                yield [*terms.items(), *((count, 1) for count in entries)]

    def _subtours(self, values: list[float]) -> list[set[Node | None]]:
        part_of: dict[Node | None, set[Node | None]] = {}
        for count, source, target in self._trips:
            if values[count] > USED:
                small, large = sorted((part_of.setdefault(node, {node}) for node in (source, target)), key=len)
                if small is not large:
                    large |= small
                    part_of.update(dict.fromkeys(small, large))
        return list({id(part): part for part in part_of.values() if None not in part}.values())


class Interference:
    """While the sea crane is past a stop, the land crane is a safety distance farther still.

    So the time that the one spends beyond that stop and the time that the other spends short of its own mark never
    overlap. Distances are in stops.
    """

    def __init__(self, safety: float, cruising: float) -> None:
        self._safety, self._cruising = safety, cruising
        self._stretches: list[tuple[int, int, int, int, int, int]] = []

    def add(self, variable: int, crane: int, source: int, target: int, at_source: int = 0, at_target: int = 0) -> None:
        """A trip between two stops, with the handling at either end."""
        self._stretches.append((variable, crane, source, target, at_source, at_target))

    def most_contested(self, values: Floats) -> Floats:
        """By variable, its time in the zone that these values keep busy the longest."""
        stretches = np.array(self._stretches)
        used = stretches[values[stretches[:, 0]] > 1e-9]
        stops = np.arange(used[:, 2:4].max() + 1)
        busiest = (self._times_in_zone(used, stops[:, None]) @ values[used[:, 0]]).argmax()
        return np.bincount(stretches[:, 0], self._times_in_zone(stretches, stops[busiest]), len(values)).astype(float)

    def _times_in_zone(self, stretches: Integers, stop: Integers) -> Floats:
        _, crane, source, target, at_source, at_target = stretches.T
        is_sea, last_blocked = crane == SEA, stop + math.ceil(self._safety) - 1
        low, high = np.where(is_sea, stop, 0), np.where(is_sea, np.inf, stop + self._safety)
        times = abs(source.clip(low, high) - target.clip(low, high)) * self._cruising
        for place, handling in (source, at_source), (target, at_target):
            times = times + handling * np.where(is_sea, place >= stop, place <= last_blocked)
        return np.asarray(times)
