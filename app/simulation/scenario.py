"""Traffic as what a terminal needs: the stacks at the start, and the vehicles that will come."""

import math
from collections import defaultdict
from collections.abc import Sequence
from datetime import UTC, datetime

import numpy as np

from app.model.base import HORIZON_S
from app.model.container import Container
from app.model.places import Spot, gantry_bay
from app.model.request import Request
from app.simulation.settings import DAY_S, HOUR_S, SimulationSettings
from app.simulation.stacks import Stacks
from app.simulation.terminal import Terminal
from app.simulation.traffic import Visit
from app.simulation.vehicles import Json, Vehicle
from app.simulation.yard_rules import container_of
from app.validation.storage import Cell, Storage, are_too_close, requirements_of

SOME_MONDAY = datetime(2026, 1, 5, tzinfo=UTC)  # where the traffic has no clock times
SAME_VESSEL_S = 1_800  # after a longer pause in the loading, a new order begins

_UNKNOWN_STAY_S = 2 * DAY_S
# What a place costs a box of the first stock, in moves.
_BURYING = 3.0
_LOOSE_FIT = 0.15
_NEW_STACK = 0.8  # where no ground is free
_SPLITTING_GROUND = 1.0
_OUT_OF_REACH = 0.8
_FAR_FROM_EXIT = 0.4
_HIGH_IN_HANDSHAKE = 6.0
_FOREIGN_ZONE = 1.0


class NoRoom(RuntimeError):
    """The first stock does not fit."""


def terminal_for(layout: Request, visits: Sequence[Visit], settings: SimulationSettings, seed: int) -> Terminal:
    """Boxes that came before second 0 are in the block. Raises `NoRoom`."""
    boxes = {visit: _described(visit, settings.use_groups) for visit in visits}
    stock = _Stock(layout, seed)
    first = sorted((v for v in visits if v.comes_s < 0), key=lambda v: (not v.needs and v.size_ft < 45, v.comes_s))
    request = layout.model_dump(mode="json", include={"mode", "block", "cranes"}, exclude_none=True)
    request["start_time"] = (layout.start_time or SOME_MONDAY).isoformat()
    request["inventory"] = [
        boxes[visit] | stock.place(boxes[visit], max(visit.comes_s, -30 * DAY_S)) for visit in first
    ]

    vehicles: list[Vehicle] = []
    loads = []
    for visit, box in boxes.items():
        previous = None
        if visit.comes_s >= 0:
            vehicles.append(previous := Vehicle(f"in-{visit.container}", visit.comes_by, True, visit.comes_s, box))
        if visit.leaves_by and visit.leaves_s < math.inf:
            takes_any = visit.is_empty and "group" in box
            wanted = {"any_of": visit.group} if takes_any else {"container": visit.container}
            vehicle = Vehicle(f"out-{visit.container}", visit.leaves_by, False, visit.leaves_s, wanted)
            vehicle.previous = None if takes_any else previous
            vehicles.append(vehicle)
            if visit.leaves_by == "sea":
                loads.append((visit.leaves_s if visit.turn_s is None else visit.turn_s, vehicle))
    keep_loading_order([vehicle for _, vehicle in sorted(loads, key=lambda load: load[0])], settings.loading_run)
    return Terminal(request | {"tasks": []}, vehicles, settings, seed)


def keep_loading_order(loads: Sequence[Vehicle], run: int) -> None:
    """Let each of these vehicles follow the one before it, in runs of so many."""
    for index, vehicle in enumerate(loads):
        if index % run and abs(vehicle.arrives_s - loads[index - 1].arrives_s) < SAME_VESSEL_S:
            vehicle.after = loads[index - 1]


def _described(visit: Visit, with_groups: bool) -> Json:
    """What the terminal knows of the box. That is never its true departure."""
    box: Json = {"container": visit.container, "size_ft": visit.size_ft, "leaves_by": visit.leaves_by}
    box |= {"needs": list(visit.needs), "high_cube": visit.high_cube, "hazards": list(visit.hazards)}
    if with_groups:
        box |= {"group": visit.group, "weight_kg": visit.weight_kg}
    box = {field: value for field, value in box.items() if value}
    if visit.estimate_s is not None:
        box["leaves_s"] = round(max(-HORIZON_S, min(HORIZON_S, visit.estimate_s)))
    return box


class _Stock:
    """Stacks boxes as a careful terminal would have: on one that leaves later, and within reach of their exit."""

    def __init__(self, layout: Request, seed: int) -> None:
        self._layout, block = layout, layout.block
        self._storage, self._stacks = Storage(block), Stacks(block.tiers)
        self._chance, shape = np.random.default_rng(seed), self._storage.open.shape
        self._bays = np.indices(shape)[0]
        self._height, self._soonest_s = np.zeros(shape, np.int64), np.full(shape, math.inf)
        self._piles: defaultdict[Cell, list[Container]] = defaultdict(list)
        self._groups: defaultdict[str, set[Cell]] = defaultdict(set)
        self._dangerous: list[tuple[Container, Cell]] = []
        self._zoned = np.zeros(shape, np.bool_)
        for zone in block.zones:
            rows = zone.rows or (1, block.rows)
            self._zoned[zone.bays[0] : zone.bays[1] + 1, rows[0] : rows[1] + 1] = True

    def place(self, described: Json, now_s: float) -> Json:
        """Bay, row and tier."""
        block = self._layout.block
        box = container_of(described)
        in_reach = self._within(self._layout.range_of("sea"), box) | self._within(self._layout.range_of("land"), box)
        allowed = in_reach & self._storage.for_storing(requirements_of(box)) & (self._height < block.tiers)
        costs = np.where(allowed, self._costs(box, now_s), math.inf)
        while costs.min() < math.inf:
            bay, row = cell = divmod(int(costs.argmin()), costs.shape[1])
            spot = self._stacks.top_for(Spot(bay, row, 1, gantry_bay(block, bay, box.is_long)))
            clashes = box.hazards and any(are_too_close(block, box, cell, *other) for other in self._dangerous)
            if spot and not clashes and self._storage.is_low_enough(self._piles[cell], box, cell):
                self._put(described["container"], box, spot, now_s)
                return {"bay": bay, "row": row, "tier": spot.tier}
            costs[cell] = math.inf
        raise NoRoom(f"At the start there is no room for {described['container']}.")

    def _costs(self, box: Container, now_s: float) -> np.ndarray:
        block, empty, odd = self._layout.block, self._height == 0, self._bays % 2 == 1
        own_s = _UNKNOWN_STAY_S if box.leaves_s is None else max(box.leaves_s - now_s, 0)
        ratio = (np.clip(self._soonest_s - now_s, 0, HORIZON_S) + HOUR_S) / (own_s + HOUR_S)
        costs: np.ndarray = _BURYING / (1 + ratio**4) + _LOOSE_FIT * np.log(np.maximum(ratio, 1))
        for cell in self._groups[box.group] if box.group else ():
            if (top := self._piles[cell][-1]).group == box.group and (top.weight_kg or 0) <= (box.weight_kg or 0):
                costs[cell] = 0
        # Long boxes begin at odd bays, and short ones fill the pairs of bays that are already split.
        before, after = np.roll(empty, 1, axis=0), np.roll(empty, -1, axis=0)
        splits = ~odd & before if box.is_long else np.where(odd, after, before) * 0.2
        built_on = np.count_nonzero(self._height) / (block.bays * block.rows)
        costs = np.where(empty, _NEW_STACK * built_on + _SPLITTING_GROUND * splits, costs)
        first, last = block.handshake
        in_handshake = self._within((first - box.is_long, last + box.is_long), box)
        costs += _HIGH_IN_HANDSHAKE * (in_handshake & (self._height >= block.tiers - 2))
        if box.leaves_by:
            costs += _OUT_OF_REACH * ~self._within(self._layout.range_of(box.leaves_by), box)
            costs += _FAR_FROM_EXIT * abs((box.leaves_by == "land") - self._bays / block.bays)
        if not box.all_needs:
            costs += _FOREIGN_ZONE * self._zoned
        return np.asarray(costs + 0.1 * self._chance.random(costs.shape))

    def _within(self, bays: tuple[int, int], box: Container) -> np.ndarray:
        inside: np.ndarray = (self._bays >= bays[0]) & (self._bays <= bays[1] - box.is_long)
        return inside

    def _put(self, container: str, box: Container, spot: Spot, now_s: float) -> None:
        self._stacks.put(container, spot)
        cell, cells = (spot.bay, spot.row or 0), np.s_[spot.bay : spot.bay + 1 + box.is_long, spot.row]
        self._height[cells] += 1
        leaves_s = now_s + _UNKNOWN_STAY_S if box.leaves_s is None else box.leaves_s
        self._soonest_s[cells] = np.minimum(self._soonest_s[cells], leaves_s)
        self._piles[cell].append(box)
        if box.group:
            self._groups[box.group].add(cell)
        if box.hazards:
            self._dangerous.append((box, cell))
