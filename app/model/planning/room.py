"""Puts moves in an order in which each finds the room that it needs."""

from collections import Counter
from collections.abc import Collection

from app.model.places import enters_yard, leaves_yard
from app.model.planning.draft import Draft
from app.model.planning.dry_run import DryRun
from app.model.planning.fleet import Fleet
from app.model.planning.frontier import Frontier, Ordering, work_through
from app.model.planning.links import links_from

_MAKES_ROOM, _NEUTRAL, _TAKES_ROOM = range(3)
_SPARE_STACKS = 2  # a block is nearly full if the arrivals could leave a crane less room than this


def order_moves(draft: Draft, fleet: Fleet, indices: Collection[int]) -> Ordering:
    if draft.piles is None:
        return _order_around_waiting_boxes(draft, fleet, indices)
    preferences = [{}, _outbound_first(draft, indices)]
    if _nearly_full(draft, fleet, indices):
        preferences.reverse()
    trials = []
    for ranks in preferences:
        trials.append(work_through(Frontier(indices, draft.links, ranks), DryRun(draft, fleet, indices).attempt))
        if not trials[-1].stuck:
            break
    return max(trials, key=lambda trial: len(trial.order))


def _order_around_waiting_boxes(draft: Draft, fleet: Fleet, indices: Collection[int]) -> Ordering:
    """Without an inventory, only boxes left waiting by a re-plan can fill the handshake stacks."""
    tiers = draft.request.block.tiers
    stacks_with_room = Counter(bay for bay, _ in draft.handshake_stacks)
    stacks_with_room.subtract(box.drop.bay for box in draft.kept.waiting.values() if box.drop.tier == tiers)

    def attempt(index: int) -> str | None:
        move, options = draft.moves[index], draft.permitted(fleet, index)
        if move.handed_over and move.origin and move.origin.tier == tiers:
            stacks_with_room[move.origin.bay] += 1
        if options.cranes or any(stacks_with_room[bay] for bay in options.handover_bays):
            return None
        return "the handshake stacks on the way are filled by boxes that must wait for this one"

    waiting_first = {index: -1 for index in indices if draft.moves[index].handed_over}
    return work_through(Frontier(indices, draft.links, waiting_first), attempt)


def _outbound_first(draft: Draft, indices: Collection[int]) -> dict[int, int]:
    block, outgoing = draft.request.block, links_from(draft.links)
    ranks: dict[int, int] = {}
    leads_out: set[int] = set()
    for index in reversed(work_through(Frontier(indices, draft.links)).order):
        task = draft.moves[index].task
        if leaves_yard(block, task) or any(link.then in leads_out for link in outgoing[index]):
            leads_out.add(index)
        if leaves_yard(block, task):
            ranks[index] = _MAKES_ROOM
        else:
            ranks[index] = _TAKES_ROOM if enters_yard(block, task) and index not in leads_out else _NEUTRAL
    return ranks


def _nearly_full(draft: Draft, fleet: Fleet, indices: Collection[int]) -> bool:
    block = draft.request.block
    arrivals = sum(enters_yard(block, draft.moves[index].task) for index in indices)
    taken: Counter[int] = Counter()
    for bay, _ in draft.closed:
        taken[bay] += block.tiers
    for stack, pile in (draft.piles or {}).items():
        taken[stack[0]] += 0 if stack in draft.closed else len(pile)
    free_slots = (
        sum(block.rows * block.tiers - taken[bay] for bay in range(first, last + 1) if block.contains(bay))
        for first, last in fleet.ranges.values()
    )
    return any(free - arrivals < _SPARE_STACKS * block.tiers for free in free_slots)
