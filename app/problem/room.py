"""Puts moves in an order in which each finds the room that it needs."""

from collections import Counter, defaultdict, deque
from collections.abc import Collection, Iterable, Sequence

from app.model.base import CRANE_NAMES, CraneName, other_crane
from app.model.block import Block
from app.model.wording import stack_text
from app.problem.data import Stack, box_of, box_text
from app.problem.draft import Draft
from app.problem.places import enters_yard, leaves_yard, slot_in_block
from app.problem.precedence import Ordering, ReadyTasks, links_from, work_through
from app.problem.reach import Reach
from app.problem.state import Piles

_MAKES_ROOM, _NEUTRAL, _TAKES_ROOM = range(3)
_SPARE_STACKS = 2  # a block is nearly full if the arrivals could leave a crane less room than this
# A stack's grade as a place to put a box, best first. Handshake room is used last, as handovers need it.
_NO_ROOM, _QUIET, _BUSY, _QUIET_HANDSHAKE, _BUSY_HANDSHAKE = range(5)
_ANY_GRADE = _QUIET, _BUSY, _QUIET_HANDSHAKE, _BUSY_HANDSHAKE


def order_moves(draft: Draft, reach: Reach, indices: Collection[int]) -> Ordering:
    if draft.piles is None:
        return _order_around_waiting_boxes(draft, reach, indices)
    preferences = [{}, _outbound_first(draft, indices)]
    if _nearly_full(draft, reach, indices):
        preferences.reverse()
    trials = []
    for ranks in preferences:
        trials.append(work_through(ReadyTasks(indices, draft.links, ranks), DryRun(draft, reach, indices).attempt))
        if not trials[-1].stuck:
            break
    return max(trials, key=lambda trial: len(trial.order))


def _order_around_waiting_boxes(draft: Draft, reach: Reach, indices: Collection[int]) -> Ordering:
    """Without an inventory, only boxes left waiting by a re-plan can fill the handshake stacks."""
    tiers = draft.request.block.tiers
    stacks_with_room = Counter(bay for bay, _ in draft.handshake_stacks)
    stacks_with_room.subtract(box.drop.bay for box in draft.kept.waiting.values() if box.drop.tier == tiers)

    def attempt(index: int) -> str | None:
        move, options = draft.moves[index], draft.permitted(reach, index)
        if move.handed_over and move.origin and move.origin.tier == tiers:
            stacks_with_room[move.origin.bay] += 1
        if options.cranes or any(stacks_with_room[bay] for bay in options.handover_bays):
            return None
        return "the handshake stacks on the way are filled by boxes that must wait for this one"

    waiting_first = {index: -1 for index in indices if draft.moves[index].handed_over}
    return work_through(ReadyTasks(indices, draft.links, waiting_first), attempt)


def _outbound_first(draft: Draft, indices: Collection[int]) -> dict[int, int]:
    block, outgoing = draft.request.block, links_from(draft.links)
    ranks: dict[int, int] = {}
    leads_out: set[int] = set()
    for index in reversed(work_through(ReadyTasks(indices, draft.links)).order):
        task = draft.moves[index].task
        if leaves_yard(block, task) or any(link.then in leads_out for link in outgoing[index]):
            leads_out.add(index)
        if leaves_yard(block, task):
            ranks[index] = _MAKES_ROOM
        else:
            ranks[index] = _TAKES_ROOM if enters_yard(block, task) and index not in leads_out else _NEUTRAL
    return ranks


def _nearly_full(draft: Draft, reach: Reach, indices: Collection[int]) -> bool:
    block = draft.request.block
    arrivals = sum(enters_yard(block, draft.moves[index].task) for index in indices)
    taken: Counter[int] = Counter()
    for bay, _ in draft.closed:
        taken[bay] += block.tiers
    for stack, pile in (draft.piles or {}).items():
        taken[stack[0]] += 0 if stack in draft.closed else len(pile)
    free_slots = (
        sum(block.rows * block.tiers - taken[bay] for bay in range(first, last + 1) if block.contains(bay))
        for first, last in reach.ranges.values()
    )
    return any(free - arrivals < _SPARE_STACKS * block.tiers for free in free_slots)


class _NoRoom(Exception):
    """Says for what."""


class _NoWay(Exception):
    """These cranes cannot take the box from where it is."""


class DryRun:
    def __init__(self, draft: Draft, reach: Reach, indices: Collection[int]) -> None:
        self._draft, self._reach, block, piles = draft, reach, draft.request.block, draft.piles or {}
        self._moves_of: dict[str, deque[int]] = defaultdict(deque)  # each box's moves to come
        self._targets: dict[int, tuple[Stack, int]] = {}
        for index in sorted(indices):
            self._moves_of[box_of(draft.moves[index])].append(index)
            if slot := slot_in_block(block, draft.moves[index].task.destination):
                self._targets[index] = (slot.bay, slot.row), slot.tier or 1
        busy = [stack for stack, pile in piles.items() if any(box in self._moves_of for box in pile)]
        busy += [stack for stack, _ in self._targets.values()]
        self._yard = TrialYard(block, piles, draft.closed, draft.handshake_stacks, busy)

    def attempt(self, index: int) -> str | None:
        """Does the move, or says what it lacks."""
        sole, box = self._draft.sole_crane(index), box_of(self._draft.moves[index])
        teams = [(sole, sole)] if sole else [(name, name) for name in CRANE_NAMES]
        teams += [] if sole else [(name, other_crane(name)) for name in CRANE_NAMES]
        obstacle = None
        self._moves_of[box].popleft()
        for giver, receiver in teams:
            try:
                self._carry(index, box, giver, receiver)
            except _NoRoom as lack:
                obstacle = obstacle or str(lack)
            except _NoWay:
                pass
            else:
                self._yard.commit()
                return None
            self._yard.roll_back()
        self._moves_of[box].appendleft(index)
        return obstacle or f"there is no room for {box_text(box)} within the reach of the crane that must take it"

    def _carry(self, index: int, box: str, giver: CraneName, receiver: CraneName) -> None:
        move, yard = self._draft.moves[index], self._yard
        target, tier = self._targets.get(index, (None, 0))
        destination_bay = self._draft.destination_bay(index)
        if not (self._reach.reaches(giver, self._bay_of(index)) and self._reach.reaches(receiver, destination_bay)):
            raise _NoWay
        if target:
            self._dig(target, tier - 1, receiver, spare=yard.stack_of.get(box))
        origin_bay, source = self._bay_of(index), yard.stack_of.get(box)  # clearing the target may have moved it
        if not self._reach.reaches(giver, origin_bay):
            raise _NoWay
        if source:
            self._dig(source, yard.pile(source).index(box) + 1, giver, spare=target)
            yard.lift(source)
        store_range, handover = self._reach.ranges[receiver], None
        if giver != receiver:
            handover = self._handover_stack(giver, origin_bay, destination_bay)
            store_range = (handover[0] + 1, store_range[1]) if giver == "sea" else (store_range[0], handover[0] - 1)
        if move.destination is None:
            target = self._room_for(box, store_range, (source, handover))
            if target is None:
                raise _NoRoom(f"the {receiver} crane has no room to store {box_text(box)}")
            if not self._suits_next_move(box, target):
                raise _NoRoom(f"there is no room for {box_text(box)} where the crane of its next task reaches it")
        if target:
            yard.put(box, target)

    def _bay_of(self, index: int) -> int:
        move = self._draft.moves[index]
        return move.origin.bay if move.origin else self._yard.stack_of[box_of(move)][0]

    def _dig(self, stack: Stack, height: int, crane: CraneName, spare: Stack | None) -> None:
        while len(pile := self._yard.pile(stack)) > height:
            room = self._room_for(pile[-1], self._reach.ranges[crane], (stack, spare))
            if room is None:
                raise _NoRoom(
                    f"the {crane} crane has no room to rehandle {box_text(pile[-1])} from {stack_text(stack)}"
                )
            self._yard.put(self._yard.lift(stack), room)

    def _handover_stack(self, giver: CraneName, origin_bay: int, destination_bay: int | None) -> Stack:
        bays = self._reach.handover_bays(giver, origin_bay, destination_bay)
        if not bays:
            raise _NoWay
        stack = self._yard.find_room(bays[0], bays[-1], ())
        if stack is None:
            raise _NoRoom("no handshake stack on the way has room for the handover")
        return stack

    def _room_for(self, box: str, bays: tuple[int, int], avoid: Collection[Stack | None]) -> Stack | None:
        """If it can, where the box's next move finds it within reach."""
        if crane := self._next_crane(box):
            first, last = self._reach.ranges[crane]
            if stack := self._yard.find_room(max(first, bays[0]), min(last, bays[1]), avoid):
                return stack
        return self._yard.find_room(*bays, avoid)

    def _suits_next_move(self, box: str, stack: Stack) -> bool:
        crane = self._next_crane(box)
        return crane is None or self._reach.reaches(crane, stack[0])

    def _next_crane(self, box: str) -> CraneName | None:
        """The only crane that can pick the box for its next move, if there is just one."""
        if not (moves := self._moves_of.get(box)):
            return None
        options = self._draft.permitted(self._reach, moves[0])
        return options.cranes[0] if len(options.cranes) == 1 and not options.handover_bays else None


class TrialYard:
    def __init__(
        self, block: Block, piles: Piles, closed: Iterable[Stack], handshake: Iterable[Stack], busy: Iterable[Stack]
    ) -> None:
        self._block = block
        self._piles = {stack: list(pile) for stack, pile in piles.items()}
        self.stack_of = {box: stack for stack, pile in piles.items() for box in pile}
        self._grades = bytearray([_QUIET]) * (block.bays * block.rows)
        for stack in handshake:
            self._grades[self._cell(stack)] = _QUIET_HANDSHAKE
        for stack in set(busy):
            self._grades[self._cell(stack)] += _BUSY - _QUIET
        for stack in closed:
            self._grades[self._cell(stack)] = _NO_ROOM
        self._room = self._grades.copy()  # bytes, so that a search for room runs in C
        for stack in piles:
            self._regrade(stack)
        self._journal: list[tuple[Stack, str | None]] = []  # the box lifted, or None for one put down

    def pile(self, stack: Stack) -> Sequence[str]:
        return self._piles.get(stack, ())

    def lift(self, stack: Stack) -> str:
        box = self._piles[stack].pop()
        del self.stack_of[box]
        self._regrade(stack)
        self._journal.append((stack, box))
        return box

    def put(self, box: str, stack: Stack) -> None:
        self._piles.setdefault(stack, []).append(box)
        self.stack_of[box] = stack
        self._regrade(stack)
        self._journal.append((stack, None))

    def commit(self) -> None:
        self._journal = []

    def roll_back(self) -> None:
        for stack, box in self._journal[::-1]:
            if box is None:
                self.lift(stack)
            else:
                self.put(box, stack)
        self.commit()

    def find_room(self, first_bay: int, last_bay: int, avoid: Collection[Stack | None]) -> Stack | None:
        rows = self._block.rows
        start, stop = (max(1, first_bay) - 1) * rows, max(0, last_bay) * rows
        for grade in _ANY_GRADE:
            cell = start - 1
            while (cell := self._room.find(grade, cell + 1, stop)) >= 0:
                if (stack := (cell // rows + 1, cell % rows + 1)) not in avoid:
                    return stack
        return None

    def _cell(self, stack: Stack) -> int:
        return (stack[0] - 1) * self._block.rows + stack[1] - 1

    def _regrade(self, stack: Stack) -> None:
        cell = self._cell(stack)
        self._room[cell] = self._grades[cell] if len(self._piles[stack]) < self._block.tiers else _NO_ROOM
