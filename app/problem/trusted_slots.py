"""Without an inventory: the order of the picks and drops that tasks name in each cell, and claims that cannot be true.

A cell's work runs in *rounds*. In each, its picks run top down and then its drops bottom up, whatever their order in
the list. A new round begins with a task that fetches what an earlier task of the list has delivered.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from app.model.block import Slot
from app.model.container import Container
from app.model.faults import Fault, task_fault
from app.model.places import ENDS, End, slot_in_block
from app.model.request import Request
from app.model.task import Task
from app.model.wording import shown, slot_text
from app.problem.precedence import Link
from app.validation.inventory import SAME_BAYS
from app.validation.storage import Cell, cells_of

_Problem = tuple[str, str]  # what is wrong, and what would be accepted


class _Claim(NamedTuple):
    number: int  # the task's index
    task: Task
    end: End
    slot: Slot
    tier: int
    bays: tuple[int, bool]  # the first, and whether there are two

    @property
    def field(self) -> str:
        return "origin" if self.end == "pick" else "destination"

    @property
    def text(self) -> str:
        return f"the box of task {shown(self.task.id)} at {slot_text(self.slot)}"


def stack_links(request: Request, boxes: Sequence[Container], indices: Iterable[int]) -> Iterator[Link]:
    """The order of the operations in each cell."""
    for cell, rounds in _rounds(request, boxes, indices).items():
        turns: dict[tuple[int, int], _Claim] = {}
        for number, claims in enumerate(rounds):
            for claim in claims:  # a second claim on a turn is a fault
                turns.setdefault((number, claim.tier if claim.end == "drop" else -claim.tier), claim)
        for first, then in pairwise(turns[turn] for turn in sorted(turns)):
            if first.number != then.number:
                yield Link(first.number, first.end, then.number, then.end, "stack", cell)


def claim_faults(request: Request, boxes: Sequence[Container], indices: Iterable[int]) -> Iterator[Fault]:
    """Slots that are emptied twice or filled twice, boxes that stay buried, and boxes that do not stand square."""
    faults: dict[tuple[bool, int], Fault] = {}
    for rounds in _rounds(request, boxes, indices).values():
        for claim, problem in _problems(rounds):
            key = claim.end == "drop", claim.number
            faults.setdefault(key, task_fault(claim.number, claim.task, claim.field, *problem))
    return (faults[key] for key in sorted(faults))


def _rounds(request: Request, boxes: Sequence[Container], indices: Iterable[int]) -> dict[Cell, list[list[_Claim]]]:
    claims: dict[Cell, list[_Claim]] = defaultdict(list)
    for index in indices:
        task, is_long = request.tasks[index], boxes[index].is_long
        for end in ENDS:
            if slot := slot_in_block(request.block, task.place_of(end)):
                for cell in cells_of(slot.bay, slot.row, is_long):
                    claims[cell].append(_Claim(index, task, end, slot, slot.tier or 1, (slot.bay, is_long)))
    return {cell: _in_rounds(own) if len(own) > 1 else [own] for cell, own in claims.items()}


def _in_rounds(claims: Sequence[_Claim]) -> list[list[_Claim]]:
    """A pick that follows a drop in the list still means the box that stood there first, unless that cannot be."""
    drops_to_come = Counter(claim.tier for claim in claims if claim.end == "drop")
    rounds: list[list[_Claim]] = [[]]
    latest: dict[tuple[End, int], _Claim] = {}  # in the present round
    for claim in claims:
        if claim.end == "drop":
            drops_to_come[claim.tier] -= 1
        elif (drop := latest.get(("drop", claim.tier))) and drop.bays == claim.bays:
            names = claim.task.container, drop.task.container
            is_used_again = ("pick", claim.tier) in latest or drops_to_come[claim.tier] > 0
            if names[0] == names[1] if all(names) else is_used_again:
                rounds.append([])
                latest = {}
        rounds[-1].append(claim)
        latest.setdefault((claim.end, claim.tier), claim)
    return rounds


def _problems(rounds: Sequence[Sequence[_Claim]]) -> Iterator[tuple[_Claim, _Problem]]:
    delivered: dict[int, _Claim] = {}  # by tier, the boxes of earlier rounds that still stand there
    emptied: dict[int, _Claim] = {}
    for claims in rounds:
        picks: list[_Claim] = []
        for claim in (claim for claim in claims if claim.end == "pick"):
            gone = [emptied[claim.tier]] if claim.tier in emptied and claim.tier not in delivered else []
            if problem := _first_clash(claim, [*picks, *gone]):
                yield claim, problem
            else:
                picks.append(claim)
        emptied.update((pick.tier, pick) for pick in picks)
        delivered = {tier: drop for tier, drop in delivered.items() if all(pick.tier != tier for pick in picks)}
        top = delivered[max(delivered)] if delivered else None
        yield from ((pick, _buried(pick, top)) for pick in picks if top and top.tier > pick.tier)

        drops = list(delivered.values())
        for claim in (claim for claim in claims if claim.end == "drop"):
            # What the picks leave behind covers the same bays as they did.
            is_on_rest = picks and claim.tier > 1 and min(pick.tier for pick in picks) > 1
            rest = [pick for pick in picks[:1] if is_on_rest and pick.bays != claim.bays]
            problem = _first_clash(claim, [*drops, *rest])
            if problem := problem or (_buried(claim, top) if top and top.tier > claim.tier else None):
                yield claim, problem
            else:
                drops.append(claim)
        delivered = {drop.tier: drop for drop in drops}


def _first_clash(claim: _Claim, others: Iterable[_Claim]) -> _Problem | None:
    for other in others:
        if claim.bays != other.bays:
            relation = "overlap" if claim.tier == other.tier else "share a stack with"
            detail = f"The box at {slot_text(claim.slot)} would {relation} {other.text}, which covers other bays."
            return detail, SAME_BAYS
        if claim.tier == other.tier:
            between = "fills" if claim.end == "pick" else "empties"
            return (
                f"The slot at {slot_text(claim.slot)} is claimed twice: "
                f"it is the {claim.field} of {shown(other.task.id)}.",
                f"A slot that is no other task's {claim.field}, or a task listed between the two that {between} it.",
            )
    return None


def _buried(claim: _Claim, top: _Claim) -> _Problem:
    detail = f"The slot at {slot_text(claim.slot)} lies beneath {top.text}, which no task has taken away by then."
    return detail, "A task that takes that box away first, or an inventory, with which it is rehandled."
