"""First plans: orders in which to try the moves, and making room where the decoder finds none."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from app.model.base import CRANE_NAMES
from app.model.places import leaves_yard
from app.problem.data import PreviousLeg, ProblemData, box_text
from app.solver.arrays import DROP, FIRST_OP, LAND, NEVER, NONE, SEA, Records
from app.solver.encode import Encoded
from app.solver.legs.decode import carry_out, take_back
from app.solver.legs.opening_yard import cell_of
from app.solver.legs.plans import ListedLeg, leg_list, set_turns
from app.solver.legs.yard import DONE, FINAL, HANDING_OVER, HANDOVER, MAKE_ROOM, REHANDLE, STORING, Yard
from app.solver.previous import urgency_s
from app.solver.timing import handling_time
from app.validation.storage import cells_of

Keys = NDArray[np.float64]

DECODING_EFFORT = 400_000  # between two looks at the clock
SHUFFLES = 12  # fresh starts at making room for one move
STEPS_PER_SHUFFLE = 12
DEEPEST_SHUFFLE = 2  # room for a box that is moved to make room, and so on
MOST_STUCK_TRIED = 8


def by_urgency(data: ProblemData, backlog_s: float = 0) -> Keys:
    """Earliest due first, where a move is as urgent as those that wait for it. One that is not due comes last.

    If the cranes cannot keep up, then the lower a move's priority, the more of `backlog_s` it lets go first.
    """
    dues_s = [move.latest_s if move.due_s is None else move.due_s for move in data.moves]
    last_s = max((due_s for due_s in dues_s if due_s is not None), default=0)
    highest = max(move.task.priority for move in data.moves)
    keys = [
        (last_s if due_s is None else due_s) + backlog_s * (1 - move.task.priority / highest)
        for move, due_s in zip(data.moves, dues_s, strict=True)
    ]
    for link in reversed(data.precedences):
        keys[link.first] = min(keys[link.first], keys[link.then])
    return np.maximum(keys, [urgency_s(move) for move in data.moves])


def evenly_spread(encoded: Encoded) -> Keys:
    """Each kind of move spread over the whole plan, so that both cranes have work and can load both ways."""
    ends = [encoded.genes["position"][FIRST_OP + end :: 4] for end in (0, DROP)]
    known = np.array([(move.origin is not None, move.destination is not None) for move in encoded.data.moves]).T
    sides = np.where(known, np.digitize(ends, [1, len(encoded.problem.gantry) - 1]), 1)
    kinds, keys = 3 * sides[0] + sides[1], np.zeros(sides.shape[1])
    for kind in np.unique(kinds):
        count = int((kinds == kind).sum())
        keys[kinds == kind] = (np.arange(count) + (0.6 if kind // 3 == 1 else 0.4)) / count
    typical_s = len(keys) * handling_time(encoded.problem, 1) / 1000
    return np.asarray(np.maximum(keys * typical_s, [urgency_s(move) for move in encoded.data.moves]))


def outbound_first(data: ProblemData) -> Keys:
    """For a block that is nearly full."""
    return np.array([float(not leaves_yard(data.request.block, move.task)) for move in data.moves])


def in_order(encoded: Encoded, yard: Yard, keys: Keys) -> Records:
    """One leg for each move, by its key as far as the precedences allow. What a crane must do first comes first."""
    data, ranks = encoded.data, keys.tolist()
    for crane in data.state.cranes.values():
        for place, move in enumerate(crane.first_moves):
            ranks[move] = -NEVER / 2**20 + place
    for index, move_ in enumerate(data.moves):
        ranks[index] = -np.inf if move_.held_by else ranks[index]
    order = _topological(ranks, ((link.first, link.then) for link in data.precedences))
    finals = _final_legs(encoded, yard)
    # Tried only when no move can be done whole: each crane may have to hand a box over before it takes the other's.
    begun = [(crane, move) for crane, name in enumerate(CRANE_NAMES) for move in data.state.cranes[name].first_moves]
    begun += [(CRANE_NAMES.index(move.held_by), index) for index, move in enumerate(data.moves) if move.held_by]
    handovers = ((HANDOVER, crane, finals[move][2], move, NONE, NONE) for crane, move in begun)
    return leg_list([*(finals[move] for move in order), *handovers])


def _final_legs(encoded: Encoded, yard: Yard) -> list[ListedLeg]:
    """By move, a leg for the crane on whose side its box is."""
    tasks, middle = yard.tasks, sum(encoded.data.request.block.handshake)
    cells = yard.boxes["cell"][tasks["box"]]
    positions = np.where(cells == NONE, tasks["from_position"], yard.cells["position"][cells])
    cranes = np.where(tasks["cranes"] == 3, positions > middle, tasks["cranes"] >> 1).tolist()
    return [(FINAL, cranes[move], box, move, NONE, NONE) for move, box in enumerate(tasks["box"].tolist())]


def _topological(ranks: Sequence[float], links: Iterable[tuple[int, int]]) -> list[int]:
    """Lowest rank first among those whose predecessors are placed. A cycle is broken at its lowest rank."""
    waits, successors = [0] * len(ranks), defaultdict(list)
    for first, then in links:
        waits[then] += 1
        successors[first].append(then)
    ready = sorted((rank, item) for item, rank in enumerate(ranks) if not waits[item])
    order: dict[int, None] = {}
    while len(order) < len(ranks):
        item = heapq.heappop(ready)[1] if ready else min(set(range(len(ranks))) - order.keys(), key=ranks.__getitem__)
        order[item] = None
        for then in successors[item]:
            waits[then] -= 1
            if not waits[then] and then not in order:
                heapq.heappush(ready, (ranks[then], then))
    return list(order)


def as_before(encoded: Encoded, yard: Yard, *, new_moves_last: bool) -> Records:
    """The previous plan's legs, in an order that finds every stack as that plan did, and a leg for each new move."""
    data, numbers = encoded.data, {name: number for number, name in enumerate(encoded.data.boxes)}
    old, block = data.previous or (), data.request.block

    def cell(leg: PreviousLeg, end: str) -> int:
        place = getattr(leg, end)
        is_cell = place and block.contains(place.bay + data.boxes[leg.box].is_long) and block.contains(place.bay)
        return cell_of(data, place.bay, place.row) if is_cell and place.row <= block.rows else NONE

    listing: list[ListedLeg] = []
    for leg, move in zip(old, _owners(data), strict=True):
        is_free = not data.state.cranes[leg.crane].first_moves  # else only the rehandles that those need may come
        kind = FINAL if leg.is_last else HANDOVER if leg.move is not None else MAKE_ROOM if is_free else REHANDLE
        listing.append(
            (kind, CRANE_NAMES.index(leg.crane), numbers[leg.box], move, cell(leg, "pick"), cell(leg, "drop"))
        )
    ranks, finals = [leg.pick_s for leg in old], {leg.move: place for place, leg in enumerate(old) if leg.is_last}
    last_s = max(ranks, default=0) + 1
    for index, listed in enumerate(_final_legs(encoded, yard)):
        if index not in finals:
            finals[index] = len(listing)
            listing.append(listed)
            ranks.append(
                -np.inf if data.moves[index].held_by else urgency_s(data.moves[index]) + last_s * new_moves_last
            )
    firsts = finals | {leg.move: place for place, leg in enumerate(old) if leg.move is not None and not leg.is_last}
    ends = {"pick": firsts, "drop": finals}
    links = [(ends[link.first_end][link.first], ends[link.then_end][link.then]) for link in data.precedences]
    legs = leg_list(listing)
    lanes = {(lane.end, lane.name): index for index, lane in enumerate(data.lanes)}
    for place, leg in enumerate(old if lanes else ()):
        used = (lanes.get((block.end_at(at.bay) or "sea", at.lane or "")) for at in (leg.pick, leg.drop) if at)
        legs["lane"][place] = next((lane for lane in used if lane is not None), NONE)
    return legs[_topological(ranks, [*links, *_old_order(data)])]


def _owners(data: ProblemData) -> list[int]:
    """For each old leg, its move. A rehandle belongs to the next move that works its box or its stack."""
    owners: list[int] = []
    following: dict[object, int] = {}
    for leg in reversed(data.previous or ()):
        stacks = [(place.bay, place.row) for place in (leg.pick, leg.drop) if place]
        if leg.move is None:
            owners.append(next((following[key] for key in (stacks[0], leg.box, "any") if key in following), 0))
        else:
            owners.append(leg.move)
            following.update(dict.fromkeys([*stacks, leg.box, "any"], leg.move))
    return owners[::-1]


def _old_order(data: ProblemData) -> Iterable[tuple[int, int]]:
    """Pairs of old legs that followed each other on a crane or in a cell."""
    visits: dict[object, list[tuple[float, int]]] = defaultdict(list)
    for place, leg in enumerate(data.previous or ()):
        visits[leg.crane].append((leg.pick_s, place))
        for time_s, spot in (leg.pick_s, leg.pick), (leg.drop_s, leg.drop):
            if spot and data.request.block.contains(spot.bay):
                for cell in cells_of(spot.bay, spot.row, data.boxes[leg.box].is_long):
                    visits[cell].append((time_s, place))
    pairs = (pair for turns in visits.values() for pair in pairwise(sorted(turns)))
    return ((first, then) for (_, first), (_, then) in pairs if first != then)


def old_keys(encoded: Encoded, yard: Yard) -> dict[int, int] | None:
    """By operation, its old start, with which the timing pass decides each conflict as before.

    None unless every leg on the yard is one of the previous plan.
    """
    names, seen, keys = list(encoded.data.boxes), Counter[tuple[int, str, int]](), {}
    starts_s: dict[tuple[int, str, int], list[float]] = defaultdict(list)
    for leg in encoded.data.previous or ():
        crane = CRANE_NAMES.index(leg.crane)
        starts_s[crane, leg.box, 0] += [leg.pick_s] * (leg.pick is not None)
        starts_s[crane, leg.box, 1].append(leg.drop_s)
    for crane in SEA, LAND:
        for op, box in yard.visits[crane, 1 : yard.cranes["visits"][crane]][["op", "box"]].tolist():
            kind = crane, names[box], op % 2
            if seen[kind] == len(starts_s[kind]):
                return None
            keys[op] = round(1000 * starts_s[kind][seen[kind]])
            seen[kind] += 1
    return keys


class Builder:
    """Carries out a list on a yard. Where no leg can be done, it moves other boxes until one can."""

    def __init__(self, encoded: Encoded, yard: Yard, random: np.random.Generator) -> None:
        self._encoded, self._problem, self._yard, self._random = encoded, encoded.problem, yard, random

    def complete(self, legs: Records, give_up: Callable[[], bool]) -> bool:
        """Whether all is done. If not, the yard stays as far as it came. The list may be reordered."""
        yard, place = self._yard, 0
        set_turns(yard, legs)
        while place < len(legs):
            effort = int(yard.facts["effort"][0]) + DECODING_EFFORT
            place = carry_out(self._problem, yard, legs, place, len(legs), DECODING_EFFORT)
            is_stuck = place < len(legs) and yard.facts["effort"][0] <= effort
            if is_stuck and not any(self._make_room(legs[[stuck]], give_up) for stuck in self._ready(legs, place)):
                return False
        return True

    def obstacles(self) -> dict[str, str]:
        """By task id, what each move lacks that could begin but for that."""
        data, found, stuck = self._encoded.data, {}, self._open_moves()
        # A crane that is stuck at what it must do first holds up the rest, which may lack nothing.
        firsts = [next((move for move in c.first_moves if move in stuck), None) for c in data.state.cranes.values()]
        for index in [move for move in stuck if move in firsts or data.moves[move].held_by] or stuck:
            move, blockers = data.moves[index], self._blockers(index)
            aim = f"take {box_text(move.box)} to its destination" if move.destination else f"store {box_text(move.box)}"
            digging = f"rehandle {box_text(list(data.boxes)[blockers[0]])} and " if blockers else ""
            found[move.task.id] = f"no room and no order of work was found to {digging}{aim}"
        return found

    def _open_moves(self) -> list[int]:
        is_done = (self._yard.tasks["stage"] == DONE).tolist()
        waiting = {link.then for link in self._encoded.data.precedences if not is_done[link.first]}
        return [move for move, done in enumerate(is_done) if not done and move not in waiting]

    def _ready(self, legs: Records, first: int) -> list[int]:
        places = first + np.flatnonzero(
            (legs["kind"][first:] == FINAL) & np.isin(legs["move"][first:], self._open_moves())
        )
        return list(places[:MOST_STUCK_TRIED])

    def _make_room(self, leg: Records, give_up: Callable[[], bool]) -> bool:
        """Free one place after another for the boxes that this leg moves, until it can be done."""
        yard, random, move = self._yard, self._random, int(leg["move"][0])
        start, task = self._count(), yard.tasks[move]
        for _ in range(SHUFFLES if self._encoded.data.state.stacks is not None else 0):
            for _ in range(STEPS_PER_SHUFFLE):
                needs = [(box, STORING) for box in self._blockers(move)]
                needs += [(task["box"], STORING)] * bool(task["to_yard"]) + [(task["box"], HANDING_OVER)] * bool(
                    task["relayable"]
                )
                if not needs:
                    break
                if self._free_place(*needs[random.integers(len(needs))], move, DEEPEST_SHUFFLE) and self._try(leg):
                    self._drop_needless_legs(start, leg)
                    return True
            take_back(yard, start)
            if give_up():
                break
        return False

    def _drop_needless_legs(self, start: int, leg: Records) -> None:
        """Of the legs drawn since `start`, keep those without which `leg` cannot be done."""
        drawn = self._yard.legs[start : self._count()]
        drawn = drawn[drawn["kind"] != FINAL].copy()

        def succeeds_after(legs: Records) -> bool:
            take_back(self._yard, start)
            carry_out(self._problem, self._yard, legs.copy(), 0, len(legs), NEVER)
            return self._try(leg)

        for place in reversed(range(len(drawn))):
            if succeeds_after(fewer := np.delete(drawn, place)):
                drawn = fewer
        succeeds_after(drawn)

    def _blockers(self, move: int) -> list[int]:
        """The boxes above the move's own, and those in or above the slot that it fills."""
        yard, task = self._yard, self._yard.tasks[move]
        own, found = yard.boxes[task["box"]], []
        if own["cell"] != NONE:
            stack = self._stack(own["cell"])
            found += stack[: stack.index(task["box"])]
        for cell in range(task["target"], task["target"] + own["length"]) if task["target"] != NONE else ():
            found += self._stack(cell)[: max(0, yard.cells["height"][cell] - task["to_tier"] + 1)]
        return found

    def _stack(self, cell: int) -> list[int]:
        """Top down."""
        boxes, box = [], int(self._yard.cells["top"][cell])
        while box != NONE:
            boxes.append(box)
            box = int(self._yard.boxes["beneath"][box])
        return boxes

    def _free_place(self, box: int, purpose: int, move: int, depth: int) -> bool:
        """Clear a place, drawn at random, that could take the box. Those that need few legs are drawn more often."""
        yard, it, cells = self._yard, self._yard.boxes[box], self._yard.cells
        places = np.flatnonzero(yard.allowed[it["requirements"]] & purpose)
        tops, other_tops = cells["top"][places], cells["top"][places + it["length"] - 1]
        is_alike = (tops == other_tops) & (yard.boxes["length"][tops] == it["length"])
        heights = cells["height"][places] + (tops != other_tops) * cells["height"][places + it["length"] - 1]
        legs = np.where(is_alike, np.minimum(heights, 1), heights)
        weights = np.where((legs > 0) & (places != it["cell"]), 1 / np.maximum(legs, 1) ** 2, 0)
        if not weights.any():
            return False
        drawn = self._random.choice(len(places), p=weights / weights.sum())
        place = int(places[drawn])
        in_the_way = dict.fromkeys(other for cell in range(place, place + it["length"]) for other in self._stack(cell))
        return all(self._move_away(other, move, depth) for other in list(in_the_way)[: legs[drawn]])

    def _move_away(self, box: int, move: int, depth: int) -> bool:
        """By either crane: close by, or towards its own end, where the other crane cannot use the room anyway."""
        yard, random, stride = self._yard, self._random, int(self._yard.facts["stride"][0])
        for _ in range(2):
            cell = int(yard.boxes["cell"][box])
            if cell == NONE or self._supports_a_drop(box):
                return False
            for crane in random.permutation(2).tolist():
                home = cell - cell % stride + (1 if crane == SEA else stride - 2)
                if self._try(leg_list([(MAKE_ROOM, crane, box, move, cell, home if random.random() < 0.7 else NONE)])):
                    return True
            if not (depth and self._free_place(box, STORING, move, depth - 1)):
                break
        return False

    def _supports_a_drop(self, box: int) -> bool:
        cell = self._yard.cells[self._yard.boxes["cell"][box]]
        return bool(cell["claims"] and cell["height"] < cell["claimed_from"])

    def _try(self, leg: Records) -> bool:
        before = self._count()
        carry_out(self._problem, self._yard, leg, 0, 1, NEVER)
        return self._count() > before

    def _count(self) -> int:
        return int(self._yard.facts["legs"][0])
