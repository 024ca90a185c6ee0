"""The boxes that come and leave, from a table or drawn from rates."""

import math
import random
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from app.model.base import CraneName
from app.model.block import Block
from app.model.container import NEED_OF_45_FT, Size
from app.simulation.settings import DAY_S, HOUR_S, Rates, SimulationSettings

_STAY_SPREAD = 0.6  # of the logarithm; stays are skewed to the right
_STAYS_BEFORE_START = 6  # so that the first stock is that of a block long in use
_WEIGHTS_KG = 6_000, 30_000, 100  # the least, the most and the step
_LEAST_STAY_S = 1_800  # of a box whose vehicle would otherwise fetch it before its vessel has delivered it


@dataclass(frozen=True, eq=False, slots=True)
class Visit:
    """One box's stay in the block. The times are those at which its vehicles arrive, in seconds."""

    container: str
    comes_s: float
    """Minus infinity for a box that is there from the start."""
    comes_by: CraneName
    leaves_s: float
    """Infinity for a box that stays."""
    leaves_by: CraneName | None
    size_ft: Size = 20
    needs: tuple[str, ...] = ()
    estimate_s: float | None = None
    """When the terminal expects it to leave. A planner sees only this until the vehicle is announced."""
    group: str | None = None
    weight_kg: float | None = None
    high_cube: bool = False
    hazards: tuple[str, ...] = ()
    is_empty: bool = False
    """Its vehicle takes any box of its group."""
    turn_s: float | None = None
    """Boxes are loaded in the order of this time. None: that of `leaves_s`."""

    @property
    def teu(self) -> int:
        """The 20 ft slots that it takes."""
        return 1 if self.size_ft == 20 else 2


@dataclass(frozen=True)
class Period:
    """A run begins at second 0 and measures the vehicles that arrive from `warm_up_s` to `end_s`."""

    warm_up_s: float
    end_s: float
    start_in_table_s: float = 0

    def holds(self, time_s: float) -> bool:
        """Whether this lies in the measured time."""
        return self.warm_up_s <= time_s < self.end_s

    def at_level(self, level: float) -> "Period":
        """The period that holds the same vehicles when they come `level` times as fast."""
        return replace(self, warm_up_s=self.warm_up_s / level, end_s=self.end_s / level)


def times_of(table: Iterable[Visit]) -> list[float]:
    """When the vehicles arrive, in order."""
    return sorted(time_s for box in table for time_s in (box.comes_s, box.leaves_s) if math.isfinite(time_s))


def period_of(table: Sequence[Visit] | None, settings: SimulationSettings) -> Period:
    """The part of the traffic to run. Of a table that is longer than the measured time, it is the busiest part."""
    measured_s = settings.days * DAY_S
    warm_up_s = settings.warm_up_hours * HOUR_S
    if table is None:
        return Period(warm_up_s, warm_up_s + measured_s)
    times = times_of(table)
    if settings.start_day is None:
        busiest = max(range(len(times)), key=lambda index: bisect_left(times, times[index] + measured_s) - index)
        from_s = max(times[0], min(times[busiest], times[-1] + 1 - measured_s))
    else:
        from_s = times[0] + settings.start_day * DAY_S
    return Period(warm_up_s, warm_up_s + min(measured_s, times[-1] + 1 - from_s), from_s - warm_up_s)


def at_level(visits: Iterable[Visit], start_s: float, level: float) -> list[Visit]:
    """On a clock that begins at `start_s`, with all gaps divided by `level`. Boxes gone by then are left out."""
    return [
        replace(
            visit,
            comes_s=(visit.comes_s - start_s) / level,
            leaves_s=(visit.leaves_s - start_s) / level,
            estimate_s=None if visit.estimate_s is None else (visit.estimate_s - start_s) / level,
            turn_s=None if visit.turn_s is None else (visit.turn_s - start_s) / level,
        )
        for visit in visits
        if visit.leaves_s >= start_s
    ]


def spread(visits: Sequence[Visit], calls: Iterable[list[tuple[int, bool]]], boxes_per_hour: float) -> list[Visit]:
    """Spread each call's moves evenly from its arrival. A move is an index in `visits`, and whether the box comes.

    Boxes in and out are mixed at random, as when several quay cranes work the vessel. A planner is told only the
    middle of the call as a box's departure.
    """
    result, chance, gap_s = list(visits), random.Random(0), HOUR_S / boxes_per_hour
    for moves in calls:
        for place, (index, comes) in enumerate(chance.sample(moves, len(moves))):
            visit = result[index]
            if comes:
                result[index] = replace(visit, comes_s=visit.comes_s + place * gap_s)
            else:
                estimate_s = visit.leaves_s + len(moves) / 2 * gap_s if visit.estimate_s is None else visit.estimate_s
                result[index] = replace(visit, leaves_s=visit.leaves_s + place * gap_s, estimate_s=estimate_s)
    return [
        replace(visit, leaves_s=visit.comes_s + _LEAST_STAY_S) if visit.leaves_s <= visit.comes_s else visit
        for visit in result
    ]


def fitted_to(block: Block, visits: Sequence[Visit]) -> tuple[list[Visit], list[str]]:
    """Without the needs that no zone offers, which would only overflow the block; and a warning for each."""
    offered = {offer for zone in block.zones for offer in zone.offers}
    fitted, warnings = [], set()
    for visit in visits:
        for need in set(visit.needs) - offered:
            warnings.add(f'No zone offers "{need}", so that need is ignored.')
            visit = replace(visit, needs=tuple(other for other in visit.needs if other != need))
        if visit.size_ft == 45 and NEED_OF_45_FT not in offered:
            warnings.add(f'No zone offers "{NEED_OF_45_FT}", so 45 ft boxes are stacked as 40 ft ones.')
            visit = replace(visit, size_ft=40)
        fitted.append(visit)
    return fitted, sorted(warnings)


def slots_of(block: Block) -> int:
    """The 20 ft slots of the stacks that are open."""
    return (block.bays * block.rows - len(block.closed())) * block.tiers


def draw_traffic(rates: Rates, block: Block, until_s: float, seed: int) -> list[Visit]:
    """Trucks come at random. A vessel's boxes, in and out in random order, are spread evenly over its time at berth."""
    stay_s = rates.fill * slots_of(block) / (1 + rates.share_40_ft + rates.share_45_ft) / rates.boxes_per_day * DAY_S
    gap_s = DAY_S / rates.vessels_per_day
    berth_s, chance = rates.berth_share * gap_s, random.Random(seed)
    now_s, phase_s = -_STAYS_BEFORE_START * stay_s - gap_s, -chance.uniform(0, gap_s)
    cargo, classes = (
        random.Random(f"{seed} cargo"),
        sorted({name for rule in block.segregation for name in rule.classes}),
    )
    drawn: list[Visit] = []
    calls: defaultdict[int, list[tuple[float, int, str]]] = defaultdict(list)

    def call_at(time_s: float) -> int:
        return math.floor((time_s - phase_s) / gap_s)

    # Boxes that come after `until_s` leave with later vessels, so a longer run has the same first days.
    while (now_s := now_s + chance.expovariate(rates.boxes_per_day / DAY_S)) < until_s + 2 * gap_s:
        kind, length = chance.random(), chance.random()
        is_import, by_sea = kind < rates.import_share, kind < rates.import_share + rates.transshipment_share
        stays_s = stay_s * chance.lognormvariate(-(_STAY_SPREAD**2) / 2, _STAY_SPREAD)
        estimate_s = now_s + stays_s * chance.lognormvariate(0, rates.estimate_error)
        if by_sea:
            calls[call_at(now_s)].append((now_s, len(drawn), "comes_s"))
        if not is_import:
            call = max(call_at(now_s + stays_s), call_at(now_s) + 1)
            calls[call].append((phase_s + (call + chance.random()) * gap_s, len(drawn), "leaves_s"))
            estimate_s = phase_s + call * gap_s + berth_s / 2
        size: Size = 40 if length < rates.share_40_ft else 45 if length < rates.share_40_ft + rates.share_45_ft else 20
        needs = ("reefer",) if chance.random() < rates.reefer_share and size < 45 else ()
        sides: tuple[CraneName, CraneName] = "sea" if by_sea else "land", "land" if is_import else "sea"
        visit = Visit(f"B{len(drawn)}", now_s, sides[0], now_s + stays_s, sides[1], size, needs, estimate_s)
        drawn.append(_with_cargo(visit, rates, classes, cargo))

    for call, moves in calls.items():
        loads = [index for _, index, field in sorted(moves) if field == "leaves_s"]
        own = random.Random(f"{seed} call {call}")
        turns = iter(_loading_order(drawn, loads, f"vessel {call}", rates.ports, own))
        for place, (_, index, field) in enumerate(sorted(moves)):
            time_s = phase_s + call * gap_s + berth_s * place / len(moves)
            if field == "leaves_s":
                index, late_s = next(turns), abs(own.gauss(0, rates.out_of_turn_s))
                drawn[index] = replace(drawn[index], leaves_s=time_s + late_s, turn_s=time_s)
            else:  # a truck keeps its distance from the discharge
                visit = drawn[index]
                delay_s = time_s - visit.comes_s if visit.leaves_by == "land" else 0
                drawn[index] = replace(visit, comes_s=time_s, leaves_s=visit.leaves_s + delay_s)
    return drawn


def _with_cargo(visit: Visit, rates: Rates, classes: Sequence[str], chance: random.Random) -> Visit:
    high_cube = visit.size_ft == 40 and chance.random() < rates.high_cube_share
    if chance.random() < rates.empty_share:
        line = 1 + chance.randrange(rates.empty_lines)
        group = f"line {line}, {visit.size_ft} ft, empty, by {visit.leaves_by}"
        return replace(visit, needs=(), estimate_s=None, group=group, high_cube=high_cube, is_empty=True)
    hazards = (chance.choice(classes),) if classes and chance.random() < rates.hazard_share else ()
    return replace(visit, high_cube=high_cube, hazards=hazards) if high_cube or hazards else visit


def _loading_order(drawn: list[Visit], loads: list[int], vessel: str, ports: int, chance: random.Random) -> list[int]:
    """With ports, this gives the vessel's full boxes their groups and weights. Empty boxes go on top, so last."""
    if not ports:
        return loads
    for index in loads:
        if not drawn[index].is_empty:
            group = f"{vessel}, port {1 + chance.randrange(ports)}"
            drawn[index] = replace(drawn[index], group=group, weight_kg=chance.randrange(*_WEIGHTS_KG))
    return sorted(loads, key=lambda i: (drawn[i].is_empty, drawn[i].group or "", -(drawn[i].weight_kg or 0)))
