"""First plans: orders in which to try the moves."""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from app.model.base import CRANE_NAMES
from app.model.places import leaves_yard
from app.problem.data import ProblemData
from app.solver.arrays import DROP, FIRST_OP, NEVER, NONE, SEA, Records
from app.solver.encode import Encoded
from app.solver.legs.plans import ListedLeg, leg_list
from app.solver.legs.yard import FINAL, HANDOVER, Yard
from app.solver.previous import urgency_s
from app.solver.timing import handling_time

Keys = NDArray[np.float64]
HELP_LEAD = 3  # legs by which a handover comes before the leg that it helps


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
    order = topological(ranks, ((link.first, link.then) for link in data.precedences))
    finals = final_legs(encoded, yard)
    return leg_list([*(finals[move] for move in order), *last_resorts(data, yard, finals)])


def last_resorts(data: ProblemData, yard: Yard, finals: Sequence[ListedLeg]) -> list[ListedLeg]:
    """Legs for the end of a list, where they are tried only when no move can be done as it is listed."""
    # Each crane may have to hand a box over before it takes the other's.
    begun = [(crane, move) for crane, name in enumerate(CRANE_NAMES) for move in data.state.cranes[name].first_moves]
    begun += [(CRANE_NAMES.index(move.held_by), index) for index, move in enumerate(data.moves) if move.held_by]
    handovers = ((HANDOVER, crane, finals[move][2], move, NONE, NONE) for crane, move in begun)
    # Likewise, only the other crane may reach the room that there is.
    either = np.flatnonzero((yard.tasks["cranes"] == 3) & (yard.tasks["to_yard"] > 0)).tolist()
    others = ((FINAL, 1 - finals[move][1], *finals[move][2:]) for move in either)
    return [*others, *handovers]


def with_help(yard: Yard, legs: Records, helper: int, share: float) -> Records:
    """The list, with a crane bringing this share of the other's boxes to the edge of its range: the farthest."""
    tasks, stride, crane = yard.tasks[legs["move"]], int(yard.facts["stride"][0]), yard.cranes[helper]
    edge, outward = (crane["last"], 1) if helper == SEA else (crane["first"], -1)
    cells = yard.boxes["cell"][tasks["box"]]
    saved = outward * (edge - yard.cells["position"][cells])
    is_beyond = (outward * (tasks["to_position"] - edge) > 0) & (tasks["to_yard"] == 0) & (tasks["relayable"] > 0)
    places = np.flatnonzero((legs["kind"] == FINAL) & (cells != NONE) & is_beyond & (saved > 0))
    places = np.sort(places[np.argsort(-saved[places], kind="stable")][: round(share * len(places))])
    handovers = legs[places]
    handovers["kind"], handovers["crane"] = HANDOVER, helper
    handovers["target"] = cells[places] // stride * stride + edge // 2 - outward * (np.arange(len(places)) % 2)
    return np.insert(legs, (places - HELP_LEAD).clip(min=0), handovers)


def final_legs(encoded: Encoded, yard: Yard) -> list[ListedLeg]:
    """By move, a leg for the crane on whose side its box is."""
    tasks, middle = yard.tasks, sum(encoded.data.request.block.handshake)
    cells = yard.boxes["cell"][tasks["box"]]
    positions = np.where(cells == NONE, tasks["from_position"], yard.cells["position"][cells])
    cranes = np.where(tasks["cranes"] == 3, positions > middle, tasks["cranes"] >> 1).tolist()
    return [(FINAL, cranes[move], box, move, NONE, NONE) for move, box in enumerate(tasks["box"].tolist())]


def topological(ranks: Sequence[float], links: Iterable[tuple[int, int]]) -> list[int]:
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
