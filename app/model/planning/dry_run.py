"""With an inventory: does moves one at a time, to see whether there is room to store, to dig and to hand over."""

from collections import defaultdict, deque
from collections.abc import Collection

from app.model.base import CRANE_NAMES, CraneName, other_crane
from app.model.box_names import box_of, box_text
from app.model.places import slot_in_block
from app.model.planning.draft import Draft
from app.model.planning.fleet import Fleet
from app.model.planning.trial_yard import TrialYard
from app.model.wording import stack_text
from app.model.work import Stack


class _NoRoom(Exception):
    """Says for what."""


class _NoWay(Exception):
    """These cranes cannot take the box from where it is."""


class DryRun:
    def __init__(self, draft: Draft, fleet: Fleet, indices: Collection[int]) -> None:
        self._draft, self._fleet, block, piles = draft, fleet, draft.request.block, draft.piles or {}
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
        if not (self._fleet.reaches(giver, self._bay_of(index)) and self._fleet.reaches(receiver, destination_bay)):
            raise _NoWay
        if target:
            self._dig(target, tier - 1, receiver, spare=yard.stack_of.get(box))
        origin_bay, source = self._bay_of(index), yard.stack_of.get(box)  # clearing the target may have moved it
        if not self._fleet.reaches(giver, origin_bay):
            raise _NoWay
        if source:
            self._dig(source, yard.pile(source).index(box) + 1, giver, spare=target)
            yard.lift(source)
        store_range, handover = self._fleet.ranges[receiver], None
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
            room = self._room_for(pile[-1], self._fleet.ranges[crane], (stack, spare))
            if room is None:
                raise _NoRoom(
                    f"the {crane} crane has no room to rehandle {box_text(pile[-1])} from {stack_text(stack)}"
                )
            self._yard.put(self._yard.lift(stack), room)

    def _handover_stack(self, giver: CraneName, origin_bay: int, destination_bay: int | None) -> Stack:
        bays = self._fleet.handover_bays(giver, origin_bay, destination_bay)
        if not bays:
            raise _NoWay
        stack = self._yard.find_room(bays[0], bays[-1], ())
        if stack is None:
            raise _NoRoom("no handshake stack on the way has room for the handover")
        return stack

    def _room_for(self, box: str, bays: tuple[int, int], avoid: Collection[Stack | None]) -> Stack | None:
        """If it can, where the box's next move finds it within reach."""
        if crane := self._next_crane(box):
            first, last = self._fleet.ranges[crane]
            if stack := self._yard.find_room(max(first, bays[0]), min(last, bays[1]), avoid):
                return stack
        return self._yard.find_room(*bays, avoid)

    def _suits_next_move(self, box: str, stack: Stack) -> bool:
        crane = self._next_crane(box)
        return crane is None or self._fleet.reaches(crane, stack[0])

    def _next_crane(self, box: str) -> CraneName | None:
        """The only crane that can pick the box for its next move, if there is just one."""
        if not (moves := self._moves_of.get(box)):
            return None
        options = self._draft.permitted(self._fleet, moves[0])
        return options.cranes[0] if len(options.cranes) == 1 and not options.handover_bays else None
