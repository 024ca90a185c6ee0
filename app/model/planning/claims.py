"""With an inventory: the tasks that drop a box in a slot of their own choosing."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from app.model.block import Block
from app.model.faults import Fault, task_fault
from app.model.places import slot_in_block
from app.model.planning.links import Link
from app.model.planning.piles import Piles
from app.model.wording import shown, stack_text
from app.model.work import Move, Stack


class Claims:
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
