"""With an inventory: precedences under which every fixed destination has its boxes beneath it.

Only boxes with a fixed place count as support: those still where the inventory has them, and those of fixed drops.
A trial finds one order that works. Its drops on each stack are then chained, and a supporting box is picked only after
the last drop that it supported. Whatever else happens leaves the supports alone, so any order within these links works.
"""

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from app.model.block import Block
from app.model.faults import Fault, InvalidRequest, task_fault
from app.model.wording import listed, shown, stack_text
from app.problem.data import Move, Stack, box_of
from app.problem.places import slot_in_block
from app.problem.precedence import Link, ReadyTasks
from app.problem.state import Piles


class FixedDrops:
    def __init__(self, block: Block, moves: Mapping[int, Move], links: Sequence[Link], order: Sequence[int]) -> None:
        self._moves = moves
        self.taken_on_by = {link.first: link.then for link in links if link.cause == "container"}
        self.by_stack: dict[Stack, dict[int, list[int]]] = defaultdict(dict)  # each tier's claimants, in turn
        for index in sorted(order, key=lambda index: index not in self.taken_on_by):  # a box that stays comes last
            if slot := slot_in_block(block, moves[index].task.destination):
                self.by_stack[slot.bay, slot.row].setdefault(slot.tier or 1, []).append(index)

    def links(self) -> Iterator[Link]:
        """A slot's earlier claimant leaves before the next one is dropped."""
        for stack, _, earlier, later in self._successions():
            if (taker := self.taken_on_by.get(earlier)) is not None and taker != later:
                yield Link(taker, "pick", later, "drop", "slot", stack)

    def double_claim_faults(self) -> Iterator[Fault]:
        for stack, tier, earlier, later in self._successions():
            if earlier not in self.taken_on_by:
                detail = (
                    f"The slot at {stack_text(stack)}, tier {tier} is claimed twice: "
                    f"task {shown(self._moves[earlier].task.id)} puts a box there, and no task takes it away."
                )
                yield task_fault(later, self._moves[later].task, "destination", detail, 'Another slot, or "yard".')

    def floating_faults(self, piles: Piles) -> Iterator[Fault]:
        for stack, claimants in self.by_stack.items():
            gap = len(piles.get(stack, ())) + 1
            while gap in claimants:
                gap += 1
            for index in (index for tier in claimants if tier > gap for index in claimants[tier]):
                detail = (
                    f"The destination cannot be reached: the stack at {stack_text(stack)} has no box at tier {gap}, "
                    "and no task puts one there."
                )
                accepted = f'A tier up to {gap}, or "yard".'
                yield task_fault(index, self._moves[index].task, "destination/tier", detail, accepted)

    def _successions(self) -> Iterator[tuple[Stack, int, int, int]]:
        for stack, claimants in self.by_stack.items():
            for tier, turns in claimants.items():
                yield from ((stack, tier, earlier, later) for earlier, later in pairwise(turns))


def support_links(moves: Mapping[int, Move], links: Sequence[Link], claims: FixedDrops, piles: Piles) -> list[Link]:
    if not claims.by_stack:
        return []
    for picks_wait in False, True:
        trial = _Trial(moves, claims, piles, picks_wait)
        if trial.run(ReadyTasks(moves, links)):
            return trial.links
    raise InvalidRequest(trial.faults())


@dataclass(eq=False)
class _Site:
    """A stack with fixed drops."""

    stack: Stack
    boxes: list[str]
    pending: Counter[int]  # drops to come, by tier
    last_drop: int | None = None
    blocked: set[int] = field(default_factory=set)  # moves to try again when this stack changes

    def can_be_finished_from(self, height: int, dropping_at: int = 0) -> bool:
        tiers = {tier for tier, count in self.pending.items() if tier > height and count > (tier == dropping_at)}
        return len(tiers) == max(tiers, default=height) - height


class _Trial:
    def __init__(self, moves: Mapping[int, Move], claims: FixedDrops, piles: Piles, picks_wait: bool) -> None:
        self.links: list[Link] = []
        self._moves, self._claims, self._picks_wait = moves, claims, picks_wait
        self._sites: list[_Site] = []
        self._target: dict[int, tuple[_Site, int]] = {}
        for stack, claimants in claims.by_stack.items():
            pending = Counter({tier: len(turns) for tier, turns in claimants.items()})
            self._sites.append(site := _Site(stack, list(piles.get(stack, ())), pending))
            self._target.update({index: (site, tier) for tier, turns in claimants.items() for index in turns})
        self._home = {box: site for site in self._sites for box in site.boxes}
        self._dropped: set[str] = set()
        self._last_supported: dict[str, int] = {}

    def run(self, ready: ReadyTasks) -> bool:
        reluctant: list[tuple[bool, int]] = []  # possible, but better done later; of these, drops go first
        done: set[int] = set()
        while ready or reluctant:
            patient = bool(ready)
            index = ready.pop() if patient else heapq.heappop(reluctant)[1]
            if index in done:
                continue
            if site := self._obstacle(index):
                site.blocked.add(index)
            elif patient and (site := self._reason_to_wait(index)):
                site.blocked.add(index)
                heapq.heappush(reluctant, (index not in self._target, index))
            else:
                done.add(index)
                ready.finish(index)
                for site in self._pick(index) + self._drop(index):
                    while site.blocked:
                        ready.push(site.blocked.pop())
        return len(done) == len(self._moves)

    def faults(self) -> Iterator[Fault]:
        for site in self._sites:
            if site.blocked and (tier := max(+site.pending, default=0)):
                index = self._claims.by_stack[site.stack][tier][-1]
                others = [self._moves[other].task.id for other in sorted(site.blocked - {index})]
                detail = (
                    f"The destination cannot be reached: no order of the tasks was found in which the stack at "
                    f"{stack_text(site.stack)} has a box at tier {tier - 1} when this one is dropped"
                ) + (f" (see also {listed(others)})." if others else ".")
                yield task_fault(index, self._moves[index].task, "destination", detail, 'A lower tier, or "yard".')

    def _obstacle(self, index: int) -> _Site | None:
        box = box_of(self._moves[index])
        source, (target, tier) = self._home.get(box), self._target.get(index, (None, 0))
        if source and source is not target and not source.can_be_finished_from(source.boxes.index(box)):
            return source
        if target:
            height = target.boxes.index(box) if source is target else len(target.boxes)
            if height < tier - 1 or not target.can_be_finished_from(tier, dropping_at=tier):
                return target
        return None

    def _reason_to_wait(self, index: int) -> _Site | None:
        """A box dropped above a slot that is still to be filled would have to be rehandled."""
        if index in self._target:
            site, tier = self._target[index]
            stays = index not in self._claims.taken_on_by
            beneath = enumerate(site.boxes[: tier - 1], start=1)
            if any(site.pending[lower] and (stays or box not in self._dropped) for lower, box in beneath):
                return site
        box = box_of(self._moves[index])
        source = self._home.get(box) if self._picks_wait else None
        return source if source and max(+source.pending, default=0) > source.boxes.index(box) + 1 else None

    def _pick(self, index: int) -> list[_Site]:
        box = box_of(self._moves[index])
        if (supported := self._last_supported.pop(box, None)) is not None:
            self.links.append(Link(supported, "drop", index, "pick", "support", self._target[supported][0].stack))
        if (site := self._home.get(box)) is None:
            return []
        self._cut(site, site.boxes.index(box))
        return [site]

    def _drop(self, index: int) -> list[_Site]:
        if index not in self._target:
            return []
        (site, tier), box = self._target[index], box_of(self._moves[index])
        self._cut(site, tier - 1)
        self._last_supported.update(dict.fromkeys(site.boxes, index))
        if site.last_drop is not None:
            self.links.append(Link(site.last_drop, "drop", index, "drop", "support", site.stack))
        site.boxes.append(box)
        site.pending[tier] -= 1
        site.last_drop, self._home[box] = index, site
        self._dropped.add(box)
        return [site]

    def _cut(self, site: _Site, height: int) -> None:
        while len(site.boxes) > height:
            del self._home[site.boxes.pop()]
