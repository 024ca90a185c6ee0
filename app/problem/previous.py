"""Matching an older plan to the present moves, by task id and container."""

from collections import defaultdict
from collections.abc import Container, Mapping, Sequence

from app.model.base import CRANE_NAMES, CraneName
from app.model.container import container_key
from app.model.schedule import Leg
from app.problem.data import Move, PreviousLeg, is_private

_Numbered = tuple[CraneName, Leg]


def previous_legs(
    sequences: Mapping[CraneName, Sequence[Leg]], moves: Sequence[Move], boxes: Container[str], *, same_clock: bool
) -> tuple[PreviousLeg, ...]:
    """The old legs that speak of these moves and boxes. On another clock, the first of them is taken to begin now."""
    legs = sorted(((name, leg) for name in CRANE_NAMES for leg in sequences[name]), key=lambda entry: entry[1].start_s)
    by_task: dict[str | None, list[_Numbered]] = defaultdict(list)
    for name, leg in legs:
        by_task[leg.task_id].append((name, leg))
    by_task.pop(None, None)
    found = [
        _previous(name, leg, index, moves[index].box, leg is own[-1][1])
        for index, own in _matched(by_task, moves).items()
        for name, leg in _still_to_do(moves[index], own)
    ]
    shift_s = 0 if same_clock else min((leg.pick_s for leg in found), default=0)
    arrivals = {leg.drop.start_s: move.box for move in moves for _, leg in by_task.get(move.task.id, ())}
    unnamed: dict[tuple[int, int, int], str | None] = {}  # a box without a number is known by its slot
    for name, leg in legs:
        box = leg.container or (unnamed.get((leg.pick.bay, leg.pick.row, leg.pick.tier)) if leg.pick else None)
        if not leg.container:
            box = unnamed[leg.drop.bay, leg.drop.row, leg.drop.tier] = arrivals.get(leg.drop.start_s, box)
        if leg.task_id is None and box and box in boxes and not leg.housekeeping:
            found.append(_previous(name, leg, None, box, False))
    shifted = (leg._replace(pick_s=leg.pick_s - shift_s, drop_s=leg.drop_s - shift_s) for leg in found)
    return tuple(sorted(shifted, key=lambda leg: leg.pick_s))


def _matched(by_task: dict[str | None, list[_Numbered]], moves: Sequence[Move]) -> dict[int, list[_Numbered]]:
    """By move, its old legs. A task that has a new id is found by its container."""
    ids = {move.task.id for move in moves}
    renamed = {_key(own[0][1].container): own for id_, own in by_task.items() if id_ not in ids}
    matched = {}
    for index, move in enumerate(moves):
        number = _key(move.task.container if is_private(move.box) else move.box)
        own = by_task.get(move.task.id) or (renamed.pop(number, None) if number else None)
        if own and (number is None or _key(own[0][1].container) in (None, number)):
            matched[index] = own
    return matched


def _still_to_do(move: Move, own: list[_Numbered]) -> list[_Numbered]:
    """Less a first leg that the present shows to be done."""
    receiver, last = own[-1]
    at_handover = last.pick and move.origin and move.origin[:3] == (last.pick.bay, last.pick.row, last.pick.tier)
    return own[-1:] if move.held_by == receiver or at_handover else own


def _previous(crane: CraneName, leg: Leg, move: int | None, box: str, is_last: bool) -> PreviousLeg:
    return PreviousLeg(crane, move, box, is_last, leg.pick, leg.drop, leg.start_s, leg.drop.start_s)


def _key(number: str | None) -> str | None:
    return number and container_key(number)
