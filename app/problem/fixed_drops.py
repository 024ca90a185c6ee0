"""With an inventory: precedences under which every fixed destination has its boxes beneath it.

Only boxes with a fixed place count as support: those still where the inventory has them, and those of fixed drops.
A trial finds one order that works. Its drops on each stack are then chained, and a supporting box is picked only after
the last drop that it supported. Whatever else happens leaves the supports alone, so any order within these links works.
"""

import heapq
from collections import Counter, defaultdict
from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise, product
from typing import NamedTuple

from app.model.base import CRANE_NAMES
from app.model.faults import Fault, InvalidRequest, task_fault
from app.model.wording import listed, shown, stack_text
from app.problem.data import Move, Stack, box_text
from app.problem.draft import Draft
from app.problem.precedence import Link, ReadyTasks
from app.validation.inventory import SAME_BAYS


class Footprint(NamedTuple):
    """The cells that a stack covers."""

    stack: Stack
    is_long: bool

    def overlapping(self) -> list["Footprint"]:
        """The other footprints that share a cell with it."""
        bay, row = self.stack
        bays = [
            (bay - 1, True),
            *([(bay, False), (bay + 1, False), (bay + 1, True)] if self.is_long else [(bay, True)]),
        ]
        return [Footprint((first, row), is_long) for first, is_long in bays]


class FixedDrops:
    """The tasks that drop a box in a slot of their own choosing."""

    def __init__(self, draft: Draft, order: Sequence[int]) -> None:
        self._moves = draft.moves
        self.stacks = {
            Footprint(stack, draft.boxes[boxes[0]].is_long): boxes for stack, boxes in (draft.stacks or {}).items()
        }
        self.taken_on_by = {link.first: link.then for link in draft.links if link.cause == "container"}
        self.by_stack: dict[Footprint, dict[int, list[int]]] = defaultdict(dict)  # each tier's claimants, in turn
        for index in sorted(order, key=lambda index: index not in self.taken_on_by):  # a box that stays comes last
            if (spot := draft.moves[index].destination) and spot.row and draft.request.block.contains(spot.bay):
                footprint = Footprint((spot.bay, spot.row), draft.described[index].is_long)
                self.by_stack[footprint].setdefault(spot.tier, []).append(index)

    def links(self) -> Iterator[Link]:
        """A slot's earlier claimant leaves before the next one is dropped."""
        for stack, _, earlier, later in self._successions():
            if (taker := self.taken_on_by.get(earlier)) is not None and taker != later:
                yield Link(taker, "pick", later, "drop", "slot", stack)

    def faults(self) -> Iterator[Fault]:
        """Slots that are claimed twice, and slots that nothing supports."""
        for stack, tier, earlier, later in self._successions():
            if earlier not in self.taken_on_by:
                detail = (
                    f"The slot at {stack_text(stack)}, tier {tier} is claimed twice: "
                    f"task {shown(self._moves[earlier].task.id)} puts a box there, and no task takes it away."
                )
                yield task_fault(later, self._moves[later].task, "destination", detail, 'Another slot, or "yard".')
        for footprint, claimants in self.by_stack.items():
            gap = len(self.stacks.get(footprint, ())) + 1
            while gap in claimants:
                gap += 1
            for tier, turns in claimants.items():
                for index in turns:
                    if tier > gap:
                        yield self._floating_fault(index, footprint, gap)
                    elif index not in self.taken_on_by:
                        yield from self._overlap_fault(index, footprint)

    def _floating_fault(self, index: int, footprint: Footprint, gap: int) -> Fault:
        move, stack = self._moves[index], stack_text(footprint.stack)
        for other in footprint.overlapping():
            claimants = [self._moves[turns[0]].box for turns in self.by_stack.get(other, {}).values()]
            if beneath := [*self.stacks.get(other, ()), *claimants]:
                detail = (
                    f"At {stack}, {box_text(move.box)} would stand on {box_text(beneath[-1])}, which covers other bays."
                )
                return task_fault(index, move.task, "destination", detail, SAME_BAYS)
        detail = (
            f"The destination cannot be reached: the stack at {stack} has no box at tier {gap}, "
            "and no task puts one there."
        )
        return task_fault(index, move.task, "destination/tier", detail, f'A tier up to {gap}, or "yard".')

    def _overlap_fault(self, index: int, footprint: Footprint) -> Iterator[Fault]:
        rivals = (turns[-1] for other in footprint.overlapping() for turns in self.by_stack.get(other, {}).values())
        if (rival := next((r for r in rivals if r < index and r not in self.taken_on_by), None)) is not None:
            move, other = self._moves[index], self._moves[rival]
            detail = (
                f"At {stack_text(footprint.stack)}, {box_text(move.box)} would overlap {box_text(other.box)}, "
                f"which task {shown(other.task.id)} puts there and which covers other bays."
            )
            yield task_fault(index, move.task, "destination", detail, 'Another slot, or "yard".')

    def _successions(self) -> Iterator[tuple[Stack, int, int, int]]:
        for footprint, claimants in self.by_stack.items():
            for tier, turns in claimants.items():
                yield from ((footprint.stack, tier, earlier, later) for earlier, later in pairwise(turns))


def support_links(draft: Draft, drops: FixedDrops) -> list[Link]:
    """Raises `InvalidRequest` if no order is found in which every fixed drop has its support."""
    if not drops.by_stack:
        return []
    index_of = {move.task.id: index for index, move in draft.moves.items()}
    orders = [draft.first_tasks(name) for name in CRANE_NAMES]
    urgent = {
        index_of[id_]: place - len(order) for order in orders for place, id_ in enumerate(order) if id_ in index_of
    }
    given = draft.given_order_links()
    for links, picks_wait in product([draft.links + given, draft.links] if given else [draft.links], (False, True)):
        trials = [_Trial(draft.moves, drops, picks_wait, visitors_first) for visitors_first in (False, True)]
        if workable := [trial for trial in trials if trial.run(ReadyTasks(draft.moves, links, urgent), urgent)]:
            return min(workable, key=lambda trial: trial.rehandles).links
    raise InvalidRequest(trials[0].faults())


@dataclass(eq=False)
class _Site:
    """A stack with fixed drops."""

    footprint: Footprint
    boxes: list[str]
    pending: Counter[int]  # drops to come, by tier
    last_drop: int | None = None
    blocked: set[int] = field(default_factory=set)  # moves to try again when this stack changes

    @property
    def stack(self) -> Stack:
        return self.footprint.stack

    def can_be_finished_from(self, height: int, dropping_at: int = 0) -> bool:
        tiers = {tier for tier, count in self.pending.items() if tier > height and count > (tier == dropping_at)}
        return len(tiers) == max(tiers, default=height) - height


class _Trial:
    """A *visitor* is a box that a later task takes on. With `visitors_first` it may stand on a box that is replaced."""

    def __init__(self, moves: Mapping[int, Move], drops: FixedDrops, picks_wait: bool, visitors_first: bool) -> None:
        self.links: list[Link] = []
        self.rehandles = 0
        self._moves, self._drops, self._picks_wait, self._visitors_first = moves, drops, picks_wait, visitors_first
        self._picks_to_come = Counter(move.box for move in moves.values())
        self._sites: list[_Site] = []
        self._target: dict[int, tuple[_Site, int]] = {}
        for footprint, claimants in drops.by_stack.items():
            pending = Counter({tier: len(turns) for tier, turns in claimants.items()})
            self._sites.append(site := _Site(footprint, list(drops.stacks.get(footprint, ())), pending))
            self._target.update({index: (site, tier) for tier, turns in claimants.items() for index in turns})
        self._home = {box: site for site in self._sites for box in site.boxes}
        self._dropped: set[str] = set()
        self._last_supported: dict[str, int] = {}

    def run(self, ready: ReadyTasks, urgent: Container[int]) -> bool:
        reluctant: list[tuple[int, int]] = []  # possible, but better done later
        done: set[int] = set()
        while ready or reluctant:
            patient = bool(ready)
            index = ready.pop() if patient else heapq.heappop(reluctant)[1]
            if index in done:
                continue
            if site := self._obstacle(index):
                site.blocked.add(index)
            elif patient and index not in urgent and (wait := self._reason_to_wait(index)):
                wait[0].blocked.add(index)
                heapq.heappush(reluctant, (wait[1], index))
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
                index = self._drops.by_stack[site.footprint][tier][-1]
                others = [self._moves[other].task.id for other in sorted(site.blocked - {index})]
                detail = (
                    f"The destination cannot be reached: no order of the tasks was found in which the stack at "
                    f"{stack_text(site.stack)} has a box at tier {tier - 1} when this one is dropped"
                ) + (f" (see also {listed(others)})." if others else ".")
                yield task_fault(index, self._moves[index].task, "destination", detail, 'A lower tier, or "yard".')

    def _obstacle(self, index: int) -> _Site | None:
        box = self._moves[index].box
        source, (target, tier) = self._home.get(box), self._target.get(index, (None, 0))
        if source and source is not target and not source.can_be_finished_from(source.boxes.index(box)):
            return source
        if target:
            height = target.boxes.index(box) if source is target else len(target.boxes)
            if height < tier - 1 or not target.can_be_finished_from(tier, dropping_at=tier):
                return target
        return None

    def _reason_to_wait(self, index: int) -> tuple[_Site, int] | None:
        """The stack in which doing it now would cause a rehandle, and its turn if all that can be done has one."""
        box = self._moves[index].box
        if index in self._target:
            site, tier = self._target[index]
            stays = index not in self._drops.taken_on_by
            beneath = enumerate(site.boxes[: tier - 1], start=1)
            if any(site.pending[lower] and (stays or other not in self._dropped) for lower, other in beneath):
                return site, 0 if self._visitors_first and not stays else 2
            if any(self._picks_to_come[other] for other in site.boxes[tier - 1 :] if other != box):
                return site, 1
        source = self._home.get(box) if self._picks_wait else None
        return (source, 3) if source and max(+source.pending, default=0) > source.boxes.index(box) + 1 else None

    def _pick(self, index: int) -> list[_Site]:
        box = self._moves[index].box
        self._picks_to_come[box] -= 1
        if (supported := self._last_supported.pop(box, None)) is not None:
            self.links.append(Link(supported, "drop", index, "pick", "support", self._target[supported][0].stack))
        if (site := self._home.get(box)) is None:
            return []
        self._cut(site, site.boxes.index(box) + 1)
        del self._home[site.boxes.pop()]
        return [site]

    def _drop(self, index: int) -> list[_Site]:
        if index not in self._target:
            return []
        (site, tier), box = self._target[index], self._moves[index].box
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
            self.rehandles += 1
            del self._home[site.boxes.pop()]
