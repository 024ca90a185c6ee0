"""Which dangerous goods must be kept apart, and how far."""

from collections.abc import Iterable
from typing import NamedTuple

from app.model.block import Block


class Distance(NamedTuple):
    """Two boxes are too close if their nearest cells differ by at most `bays` bays and also at most `rows` rows."""

    bays: int
    rows: int


def clash_distances(block: Block, hazards: Iterable[str], other_hazards: Iterable[str]) -> tuple[Distance, ...]:
    """Those within which two boxes with these hazards may not stand, less any that another covers. Empty: no clash."""
    own, others = _with_main_classes(hazards), _with_main_classes(other_hazards)
    found = {
        Distance(min(rule.bays, block.bays), min(rule.rows, block.rows))
        for rule in (block.segregation if own and others else ())
        for first, second in (rule.classes, rule.classes[::-1])
        if first in own and second in others
    }
    widest: list[Distance] = []
    for distance in sorted(found, reverse=True):
        if not widest or distance.rows > widest[-1].rows:
            widest.append(distance)
    return tuple(widest)


def _with_main_classes(hazards: Iterable[str]) -> set[str]:
    return {name for hazard in hazards for name in (hazard, hazard.partition(".")[0])}
