"""Finishing a list of legs in a block so full that the decoder finds no room."""

from bisect import bisect_right
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from app.problem.data import box_text
from app.solver.arrays import NEVER, NONE, SEA, Records
from app.solver.encode import Encoded
from app.solver.legs.decode import carry_out, take_back
from app.solver.legs.plans import leg_list, set_turns
from app.solver.legs.yard import DONE, FINAL, HANDING_OVER, MAKE_ROOM, STORING, Yard

DECODING_EFFORT = 400_000  # between two looks at the clock
SHUFFLES = 12  # fresh starts at making room for one move
STEPS_PER_SHUFFLE = 12
DEEPEST_SHUFFLE = 2  # room for a box that is moved to make room, and so on
MOST_STUCK_TRIED = 8


class _Places(NamedTuple):
    weights: list[float]  # running totals
    in_the_way: list[tuple[int, int]]  # the cell, and how many boxes must go


class Builder:
    """Carries out a list on a yard. Where no leg can be done, it moves other boxes until one can."""

    def __init__(self, encoded: Encoded, yard: Yard, random: np.random.Generator) -> None:
        self._encoded, self._problem, self._yard, self._random = encoded, encoded.problem, yard, random
        # Known of the yard as it stands: the boxes that have nowhere to go, and the places that a box could be given.
        self._stuck: set[int] = set()
        self._places: dict[tuple[int, int], _Places] = {}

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
        for index in [move for move in stuck if move in firsts or data.moves[move].held_by] or self._unbegun() or stuck:
            move, blockers = data.moves[index], self._blockers(index)
            aim = f"take {box_text(move.box)} to its destination" if move.destination else f"store {box_text(move.box)}"
            digging = f"rehandle {box_text(list(data.boxes)[blockers[0]])} and " if blockers else ""
            found[move.task.id] = f"no room and no order of work was found to {digging}{aim}"
        return found

    def _unbegun(self) -> list[int]:
        """Each crane's next first move. It may wait for a move that only this crane could do."""
        yard, found = self._yard, list[int]()
        for crane, state in enumerate(self._encoded.data.state.cranes.values()):
            found += state.first_moves[yard.visits["first_moves"][crane, yard.cranes["visits"][crane] - 1] :][:1]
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
        self._forget()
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
            if self._count() == start:  # not one box could be moved
                break
            take_back(yard, start)
            self._forget()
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
        if (box, purpose) not in self._places:
            self._places[box, purpose] = self._places_for(box, purpose)
        weights, choices = self._places[box, purpose]
        if not weights:
            return False
        place, count = choices[bisect_right(weights, self._random.random() * weights[-1])]
        cells = range(place, place + self._yard.boxes["length"][box])
        in_the_way = dict.fromkeys(other for cell in cells for other in self._stack(cell))
        return all(self._move_away(other, move, depth) for other in list(in_the_way)[:count])

    def _places_for(self, box: int, purpose: int) -> _Places:
        yard, it, cells = self._yard, self._yard.boxes[box], self._yard.cells
        places = np.flatnonzero(yard.allowed[it["requirements"]] & purpose)
        tops, other_tops = cells["top"][places], cells["top"][places + it["length"] - 1]
        is_alike = (tops == other_tops) & (yard.boxes["length"][tops] == it["length"])
        heights = cells["height"][places] + (tops != other_tops) * cells["height"][places + it["length"] - 1]
        legs = np.where(is_alike, np.minimum(heights, 1), heights)
        useful = (legs > 0) & (places != it["cell"])
        choices = zip(places[useful].tolist(), legs[useful].tolist(), strict=True)
        return _Places(np.cumsum(1 / legs[useful] ** 2).tolist(), list(choices))

    def _move_away(self, box: int, move: int, depth: int) -> bool:
        """By either crane: close by, or towards its own end, where the other crane cannot use the room anyway."""
        yard, random, stride = self._yard, self._random, int(self._yard.facts["stride"][0])
        for _ in range(2):
            cell = int(yard.boxes["cell"][box])
            if cell == NONE or self._supports_a_drop(box):
                return False
            for crane in () if box in self._stuck else random.permutation(2).tolist():
                home = cell - cell % stride + (1 if crane == SEA else stride - 2)
                if self._try(leg_list([(MAKE_ROOM, crane, box, move, cell, home if random.random() < 0.7 else NONE)])):
                    return True
            self._stuck.add(box)
            if not (depth and self._free_place(box, STORING, move, depth - 1)):
                break
        return False

    def _supports_a_drop(self, box: int) -> bool:
        cell = self._yard.cells[self._yard.boxes["cell"][box]]
        return bool(cell["claims"] and cell["height"] < cell["claimed_from"])

    def _try(self, leg: Records) -> bool:
        before = self._count()
        carry_out(self._problem, self._yard, leg, 0, 1, NEVER)
        if is_done := self._count() > before:
            self._forget()
        return is_done

    def _forget(self) -> None:
        self._stuck.clear()
        self._places.clear()

    def _count(self) -> int:
        return int(self._yard.facts["legs"][0])
