"""The stacks during a dry run: who stands where, and where there is room."""

from collections.abc import Collection, Iterable, Sequence

from app.model.block import Block
from app.model.planning.piles import Piles
from app.model.work import Stack

# A stack's grade as a place to put a box, best first. Handshake room is used last, as handovers need it.
_NO_ROOM, _QUIET, _BUSY, _QUIET_HANDSHAKE, _BUSY_HANDSHAKE = range(5)
_ANY_GRADE = _QUIET, _BUSY, _QUIET_HANDSHAKE, _BUSY_HANDSHAKE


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
