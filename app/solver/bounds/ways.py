"""Without an inventory: each move's possible ways as legs, with moves that are alike grouped together."""

from collections import defaultdict
from typing import NamedTuple

from app.solver.arrays import ANY_ROW, LAND, NONE, RELAY, SEA
from app.solver.bounds.operations import Chains, Operations


class Site(NamedTuple):
    """Where a pick or a drop is done, and how long it takes."""

    stop: int
    row: int
    handling: int


class Leg(NamedTuple):
    """A pick, a loaded trip and a drop."""

    crane: int
    pick: Site
    drop: Site
    duration: int
    head: int  # the earliest start, if it is not to wait with the box
    tail: int  # the least time from its end to the end of the plan
    held: bool = False  # its box is on the crane, so it is the first; `head` has the trip to its drop


class Way(NamedTuple):
    """One way to do a move."""

    way: int  # SEA, LAND or RELAY
    stack: int  # the most convenient in its handover stop, or NONE
    legs: tuple[Leg, ...]


class Group(NamedTuple):
    """Moves that are alike, and their ways."""

    moves: list[int]
    ways: list[Way]


class _Kind(NamedTuple):
    origin: Site
    destination: Site
    cranes: int
    giver: int
    first_stack: int
    end_stack: int
    held: bool


class Ways:
    """Lists the ways of the moves."""

    def __init__(self, operations: Operations, chains: Chains) -> None:
        self._operations, self._chains, rail = operations, chains, operations.rail
        self._gantry: list[int] = rail.gantry.tolist()
        self._trolley: list[int] = rail.trolley.tolist()
        self._openings: list[list[int]] = rail.openings.tolist()
        self._starts: list[tuple[int, int]] = list(zip(rail.free.tolist(), rail.start_rows.tolist(), strict=True))
        self._stacks: list[tuple[int, int]] = rail.stacks.tolist()
        self._making_way = int(rail.clearance[rail.safety])
        self._nearest: dict[tuple[int, int, int], dict[int, int]] = {}

    def groups(self, *, with_rows: bool, since: int = 0) -> list[Group]:
        """Legs that may begin before `since` are left out."""
        operations, alike = self._operations, defaultdict(list)
        heads, tails = self._chains.heads.tolist(), self._chains.tails[:, 1].tolist()
        options, held = operations.problem.moves.tolist(), operations.held.tolist()
        rows = operations.row if with_rows else 0 * operations.row + ANY_ROW
        ends = zip(operations.stop.tolist(), rows.tolist(), operations.handling.tolist(), strict=True)
        for move, sites in enumerate(ends):
            origin, destination = map(Site, *sites)
            if heads[move][1] >= since:
                apart = move if with_rows or since else NONE
                alike[_Kind._make((origin, destination, *options[move], held[move])), apart].append(move)

        groups = []
        for (kind, _), moves in alike.items():
            pick_head, drop_head = (min(heads[move][end] for move in moves) for end in (0, 1))
            ways = self._ways(kind, pick_head, drop_head, min(tails[move] for move in moves))
            if since:
                ways = [way._replace(legs=tuple(leg for leg in way.legs if leg.head >= since)) for way in ways]
            groups.append(Group(moves, ways))
        return groups

    def travel(self, source: Site, target: Site) -> int:
        """The least, where a row is not known."""
        rows = 0 if ANY_ROW in (source.row, target.row) else abs(source.row - target.row)
        return max(self._gantry[abs(source.stop - target.stop)], self._trolley[rows])

    def _ways(self, move: _Kind, pick_head: int, drop_head: int, tail: int) -> list[Way]:
        origin, destination, ways = move.origin, move.destination, []
        for crane in SEA, LAND:
            if move.cranes >> crane & 1:
                leg = self._leg(crane, origin, destination, self.travel(origin, destination), pick_head, drop_head)
                leg = self._putting_down(leg, drop_head) if move.held else leg
                ways.append(Way(crane, NONE, (leg._replace(tail=tail),)))
        near_origin, near_destination = self._nearest_stacks(move, origin), self._nearest_stacks(move, destination)
        for stop in near_origin:
            site = Site(stop, ANY_ROW, self._operations.handover)
            inward = self.travel(origin, Site(*self._stacks[near_origin[stop]], 0))
            onward = self.travel(Site(*self._stacks[near_destination[stop]], 0), destination)
            giving = self._leg(move.giver, origin, site, inward, pick_head, 0)
            giving = self._putting_down(giving, 0) if move.held else giving
            handed_over = giving.head + giving.duration + self._making_way
            taking = self._leg(1 - move.giver, site, destination, onward, handed_over, drop_head)
            legs = giving._replace(tail=self._making_way + taking.duration + tail), taking._replace(tail=tail)
            nearer = near_origin if abs(origin.stop - stop) < abs(destination.stop - stop) else near_destination
            ways.append(Way(RELAY, nearer[stop], legs))
        return ways

    def _leg(self, crane: int, pick: Site, drop: Site, trip: int, pick_head: int, drop_head: int) -> Leg:
        (free, start_row), openings = self._starts[crane], self._openings[crane]
        trolley_there = free + (0 if pick.row == ANY_ROW else self._trolley[abs(pick.row - start_row)])
        drop_head = max(drop_head, openings[drop.stop])
        head = max(pick_head, openings[pick.stop], trolley_there, drop_head - trip - pick.handling)
        return Leg(crane, pick, drop, pick.handling + trip + drop.handling, head, 0)

    def _putting_down(self, leg: Leg, drop_head: int) -> Leg:
        """The crane may begin between two stops, so the leg is its drop alone."""
        head = self._leg(leg.crane, leg.drop, leg.drop, 0, drop_head, 0).head
        return Leg(leg.crane, leg.drop._replace(handling=0), leg.drop, leg.drop.handling, head, 0, held=True)

    def _nearest_stacks(self, move: _Kind, site: Site) -> dict[int, int]:
        """By handover stop, the stack nearest to the site's row."""
        key = move.first_stack, move.end_stack, site.row
        if key not in self._nearest:
            stacks, nearest = range(move.first_stack, move.end_stack), {}
            for stack in sorted(stacks, key=lambda stack: -abs(self._stacks[stack][1] - site.row)):
                nearest[self._stacks[stack][0]] = stack
            self._nearest[key] = nearest
        return self._nearest[key]
