"""A crane's legs lie on one route. Balancing arrivals and departures alone lets some form a round trip of their own."""

from collections import defaultdict
from collections.abc import Iterator

from app.solver.bound.empty_trips import Node

USED = 1e-6


class Connections:
    """One crane's trips, each counted by a variable of the programme."""

    def __init__(self) -> None:
        self._trips: list[tuple[int, Node | None, Node]] = []
        self._legs: list[tuple[int, Node, list[int]]] = []

    def add_trip(self, count: int, source: Node | None, target: Node) -> None:
        """A `source` of None is the crane's start."""
        self._trips.append((count, source, target))

    def add_leg(self, count: int, pick: Node, moves: list[int]) -> None:
        self._legs.append((count, pick, moves))

    def cuts(self, values: list[float]) -> Iterator[list[tuple[int, float]]]:
        """For each island in these values, terms that sum to 0 or more only if the crane goes there."""
        for island in self._islands(values):
            shares: dict[int, dict[int, float]] = defaultdict(dict)
            for count, pick, moves in self._legs:
                if pick in island:
                    shares[moves[0]][count] = -1 / len(moves)
            terms = min(shares.values(), key=lambda share: sum(values[c] * f for c, f in share.items()), default={})
            if any(values[count] > USED for count in terms):
                entries = (count for count, source, target in self._trips if target in island and source not in island)
                yield [*terms.items(), *((count, 1) for count in entries)]

    def _islands(self, values: list[float]) -> list[set[Node | None]]:
        part_of: dict[Node | None, set[Node | None]] = {}
        for count, source, target in self._trips:
            if values[count] > USED:
                small, large = sorted((part_of.setdefault(node, {node}) for node in (source, target)), key=len)
                if small is not large:
                    large |= small
                    part_of.update(dict.fromkeys(small, large))
        return list({id(part): part for part in part_of.values() if None not in part}.values())
