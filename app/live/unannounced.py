"""Stand-ins for the vehicles that will come but have not been announced, so that a plan leaves time for them."""

from bisect import bisect_left
from collections.abc import Iterator
from statistics import fmean
from typing import Any

from app.live.books import Books
from app.live.state import Arrival, OpenTask
from app.model.base import CraneName
from app.model.task import HIGHEST_PRIORITY

_REMEMBERED_S, _MOST_REMEMBERED, _LEAST_REMEMBERED = 3 * 3_600, 60, 3
_AHEAD_S, _STEP_S, _MOST_STAND_INS = 1_500, 10, 8
_MOST_SPREAD_S = 300  # else it is the time between two vehicles, as when they come at random
_WEIGHT = 2.0  # of their priority: at random they delay each other more than in the even row that is planned
_FULLEST = 0.85  # in a fuller block they could take the room that real boxes need


def note_arrival(books: Books, task: OpenTask) -> None:
    """Remember when its vehicle came, and how long before that it was announced."""
    assert task.end
    arrivals = books.state.waits[task.end].arrivals
    arrival = Arrival(books.now_s, round(books.now_s - task.added_s), task.told.priority)
    arrivals[:] = [*arrivals[1 - _MOST_REMEMBERED :], arrival]


def stand_ins(books: Books, end: CraneName) -> Iterator[dict[str, Any]]:
    """Tasks that bring a box, as often as vehicles have lately come to this end at shorter notice."""
    now_s, block = books.now_s, books.block
    recent = [each for each in books.state.waits[end].arrivals if 0 <= now_s - each.at_s < _REMEMBERED_S]
    if len(recent) < _LEAST_REMEMBERED or books.is_stopped(end) or books.state.planning.left_out:
        return
    covered = sum(len(pile) * (1 + books.yard.boxes[pile[0]].is_long) for pile in books.yard.piles.values())
    if covered > _FULLEST * block.bays * block.rows * block.tiers:
        return
    gap_s = max(books.usual_leg_s, (now_s - recent[0].at_s) / len(recent))
    priority = min(HIGHEST_PRIORITY, _WEIGHT * fmean(each.priority for each in recent))
    spread_s, expected, count = min(_MOST_SPREAD_S, round(gap_s)), 0.5, 0
    notices_s = sorted(each.notice_s for each in recent)
    for ahead_s in range(_STEP_S, _AHEAD_S, _STEP_S):
        expected += _STEP_S / gap_s * bisect_left(notices_s, ahead_s) / len(recent)
        if int(expected) > count and count < _MOST_STAND_INS:
            count += 1
            name = f"unannounced {end} {count}"
            if not books.knows(name):
                task = {"id": name, "container": name, "origin": end, "destination": "yard", "priority": priority}
                yield task | {"release_s": ahead_s, "due_s": ahead_s, "release_spread_s": spread_s}
