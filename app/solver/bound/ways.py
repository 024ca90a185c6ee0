"""Each move's possible ways as legs, with moves that are alike grouped together. Not for an inventory."""

from collections import defaultdict
from typing import NamedTuple

from app.solver.arrays import ANY_ROW, LAND, NONE, RELAY, SEA
from app.solver.bound.chains import Chains
from app.solver.bound.errands import Errands


class Site(NamedTuple):
    bay: int
    row: int
    handling: int


class Leg(NamedTuple):
    crane: int
    pick: Site
    drop: Site
    duration: int
    head: int  # the earliest start, if it is not to wait with the box
    tail: int  # the least time from its end to the end of the plan


class Way(NamedTuple):
    way: int  # SEA, LAND or RELAY
    stack: int  # the most convenient in its handover bay, or NONE
    legs: tuple[Leg, ...]


class Group(NamedTuple):
    moves: list[int]
    ways: list[Way]


class _Likeness(NamedTuple):
    origin: Site
    destination: Site
    cranes: int
    giver: int
    first_stack: int
    end_stack: int


class Ways:
    def __init__(self, errands: Errands, chains: Chains) -> None:
        self._errands, self._chains, problem = errands, chains, errands.problem
        self._gantry: list[int] = problem.gantry.tolist()
        self._trolley: list[int] = problem.trolley.tolist()
        self._openings: list[list[int]] = errands.openings.tolist()
        self._starts: list[tuple[int, int]] = list(zip(errands.free.tolist(), errands.start_rows.tolist(), strict=True))
        self._stacks: list[tuple[int, int]] = problem.stacks.tolist()
        self._making_way = int(problem.clearance[problem.safety])
        self._nearest: dict[tuple[int, int, int], dict[int, int]] = {}

    def groups(self, *, with_rows: bool, since: int = 0) -> list[Group]:
        """Legs that may begin before `since` are left out."""
        errands, alike = self._errands, defaultdict(list)
        heads, tails = self._chains.heads.tolist(), self._chains.tails[:, 1].tolist()
        rows = errands.row if with_rows else 0 * errands.row + ANY_ROW
        ends = zip(errands.bay.tolist(), rows.tolist(), errands.handling.tolist(), strict=True)
        for move, (sites, options) in enumerate(zip(ends, errands.problem.moves.tolist(), strict=True)):
            origin, destination = map(Site, *sites)
            if heads[move][1] >= since:
                apart = move if with_rows or since else NONE
                alike[_Likeness(origin, destination, *options), apart].append(move)

        groups = []
        for (likeness, _), moves in alike.items():
            pick_head, drop_head = (min(heads[move][end] for move in moves) for end in (0, 1))
            ways = self._ways(likeness, pick_head, drop_head, min(tails[move] for move in moves))
            if since:
                ways = [way._replace(legs=tuple(leg for leg in way.legs if leg.head >= since)) for way in ways]
            groups.append(Group(moves, ways))
        return groups

    def travel(self, source: Site, target: Site) -> int:
        rows = 0 if ANY_ROW in (source.row, target.row) else abs(source.row - target.row)
        return max(self._gantry[abs(source.bay - target.bay)], self._trolley[rows])

    def _ways(self, move: _Likeness, pick_head: int, drop_head: int, tail: int) -> list[Way]:
        origin, destination, ways = move.origin, move.destination, []
        for crane in SEA, LAND:
            if move.cranes >> crane & 1:
                leg = self._leg(crane, origin, destination, self.travel(origin, destination), pick_head, drop_head)
                ways.append(Way(crane, NONE, (leg._replace(tail=tail),)))
        near_origin, near_destination = self._nearest_stacks(move, origin), self._nearest_stacks(move, destination)
        for bay in near_origin:
            site = Site(bay, ANY_ROW, self._errands.handover)
            inward = self.travel(origin, Site(*self._stacks[near_origin[bay]], 0))
            onward = self.travel(Site(*self._stacks[near_destination[bay]], 0), destination)
            giving = self._leg(move.giver, origin, site, inward, pick_head, 0)
            handed_over = giving.head + giving.duration + self._making_way
            taking = self._leg(1 - move.giver, site, destination, onward, handed_over, drop_head)
            legs = giving._replace(tail=self._making_way + taking.duration + tail), taking._replace(tail=tail)
            nearer = near_origin if abs(origin.bay - bay) < abs(destination.bay - bay) else near_destination
            ways.append(Way(RELAY, nearer[bay], legs))
        return ways

    def _leg(self, crane: int, pick: Site, drop: Site, trip: int, pick_head: int, drop_head: int) -> Leg:
        (free, start_row), openings = self._starts[crane], self._openings[crane]
        trolley_there = free + (0 if pick.row == ANY_ROW else self._trolley[abs(pick.row - start_row)])
        drop_head = max(drop_head, openings[drop.bay])
        head = max(pick_head, openings[pick.bay], trolley_there, drop_head - trip - pick.handling)
        return Leg(crane, pick, drop, pick.handling + trip + drop.handling, head, 0)

    def _nearest_stacks(self, move: _Likeness, site: Site) -> dict[int, int]:
        """By handover bay, the stack nearest to the site's row."""
        key = move.first_stack, move.end_stack, site.row
        if key not in self._nearest:
            stacks, nearest = range(move.first_stack, move.end_stack), {}
            for stack in sorted(stacks, key=lambda stack: -abs(self._stacks[stack][1] - site.row)):
                nearest[self._stacks[stack][0]] = stack
            self._nearest[key] = nearest
        return self._nearest[key]
