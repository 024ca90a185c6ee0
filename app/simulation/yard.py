"""The simulated block's real stacks, and the stacking rule of the dispatching rules and of the first stock."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.model.base import CraneName
from app.model.container import NEED_OF_45_FT
from app.model.request import Request
from app.simulation.controller import Order, UnsafeRun
from app.simulation.settings import DAY_S, HOUR_S
from app.simulation.traffic import Visit

Costs = NDArray[np.float64]  # by bay and row; infinite where a box cannot go

_EMPTY, _SHORT, _LONG, _LONG_END = range(4)
_UNKNOWN_STAY_S = 2 * DAY_S

# The stacking rule's penalties, as multiples of the time for one more leg.
_BURYING = 3.0
_BURYING_ANNOUNCED = 6.0
_LOOSE_FIT = 0.15
_NEW_STACK = 0.8  # where no ground is free
_SPLITTING_GROUND = 1.0
_LATER_HANDOVER = 0.8
_HANDSHAKE_TIER = 0.1
_HANDSHAKE_TOP = 6.0  # a full stack takes no handover
_UNNEEDED_ZONE = 1.0


class Place(NamedTuple):
    """A slot; that of a long box is in its first bay."""

    bay: int
    row: int
    tier: int


class Yard:
    """Where every box is. An operation takes effect when it starts."""

    def __init__(self, request: Request) -> None:
        self._request, block = request, request.block
        shape = block.bays + 3, block.rows + 1  # indexed by bay and row, with a margin for a long box's second bay
        self.places: dict[str, Place] = {}
        self.stacks: dict[tuple[int, int], list[Visit]] = {}
        self.bays, self.rows = np.indices(shape)
        self._height, self._base = np.zeros(shape, np.int64), np.zeros(shape, np.int64)
        self._soonest_s, self._wanted = np.full(shape, math.inf), np.zeros(shape, np.bool_)
        self._announced: set[str] = set()
        self._zone_costs: dict[tuple[int, frozenset[str], bool], Costs] = {}

    def pick(self, order: Order) -> None:
        """Raises `UnsafeRun` unless the box is on top, in that slot."""
        stack = self.stacks.get((order.bay, order.row))
        if not stack or (stack[-1].container, len(stack)) != (order.container, order.tier):
            raise UnsafeRun(f"That box is not on top for {order}.")
        box = stack.pop()
        del self.places[box.container]
        self._update(order.bay, order.row, box)

    def drop(self, box: Visit, place: Place) -> None:
        """Raises `UnsafeRun` unless the box lands on the ground or on a box that covers the same bays."""
        bay, row, tier = place
        on_its_like = self._base[bay, row] == (_SHORT if box.teu == 1 else _LONG)
        supported = on_its_like or not self._height[bay : bay + box.teu, row].any()
        if not supported or tier != self._height[bay, row] + 1 or tier > self._request.block.tiers:
            raise UnsafeRun(f"{box.container} cannot stand at bay {bay}, row {row}, tier {tier}.")
        self.stacks.setdefault((bay, row), []).append(box)
        self.places[box.container] = place
        self._update(bay, row, box)

    def announce(self, box: Visit) -> None:
        """The vehicle that fetches this box is now known."""
        self._announced.add(box.container)
        if place := self.places.get(box.container):
            self._wanted[place.bay, place.row] = True

    def reaches(self, crane: CraneName, bay: int, box: Visit) -> bool:
        """Whether the crane can work this box in that bay."""
        first, last = self._request.range_of(crane)
        return first <= bay <= last + 1 - box.teu

    def within(self, bays: tuple[int, int], box: Visit) -> NDArray[np.bool_]:
        """The stacks on which the box lies wholly in these bays."""
        return (self.bays >= bays[0]) & (self.bays <= bays[1] + 1 - box.teu)

    def cheapest(self, costs: Costs) -> Place | None:
        """The top of the stack with the least cost, if there is any."""
        bay, row = divmod(int(costs.argmin()), costs.shape[1])
        return Place(bay, row, int(self._height[bay, row]) + 1) if costs[bay, row] < math.inf else None

    def stacking_costs(self, box: Visit, now_s: float, *, handover: bool = False) -> Costs:
        """The later work that each stack would cause, counted in legs.

        A box goes where it is least likely to bury one that leaves sooner, on one that leaves soon after it, within
        reach of the crane that will deliver it, and not high in the handshake bays.
        """
        block, empty = self._request.block, self._base == _EMPTY
        empty_before, empty_after = np.roll(empty, 1, axis=0), np.roll(empty, -1, axis=0)
        ground = empty if box.teu == 1 else empty & empty_after
        on_top = (self._base == (_SHORT if box.teu == 1 else _LONG)) & (self._height < block.tiers)

        own_s = _UNKNOWN_STAY_S if box.estimate_s is None else max(box.estimate_s - now_s, 0)
        own_s = 0 if box.container in self._announced else own_s
        theirs_s = np.where(self._soonest_s < math.inf, np.maximum(self._soonest_s - now_s, 0), _UNKNOWN_STAY_S)
        ratio = (theirs_s + HOUR_S) / (own_s + HOUR_S)
        costs: Costs = _BURYING / (1 + ratio**4) + _LOOSE_FIT * np.log(np.maximum(ratio, 1))
        costs += _BURYING_ANNOUNCED * self._wanted
        # Long boxes begin at odd bays, and short ones fill the pairs of bays that are already split.
        odd, built_on = self.bays % 2 == 1, np.count_nonzero(self._base) / (block.bays * block.rows)
        splits = np.where(odd, empty_after, empty_before) * 0.2 if box.teu == 1 else ~odd & empty_before
        costs = np.where(ground, (_NEW_STACK + _SPLITTING_GROUND * splits) * built_on, costs)
        if not handover:
            first, last = block.handshake
            height_costs = _HANDSHAKE_TIER * (self._height + 1) + _HANDSHAKE_TOP * (self._height == block.tiers - 1)
            costs += height_costs * self.within((first + 1 - box.teu, last + box.teu - 1), box)
            if box.leaves_by:
                costs += _LATER_HANDOVER * ~self.within(self._request.range_of(box.leaves_by), box)
        return np.where(ground | on_top, costs + self._costs_of_zones(box, handover), math.inf)

    def _costs_of_zones(self, box: Visit, handover: bool) -> Costs:
        needs = frozenset([*(() if handover else box.needs), *([NEED_OF_45_FT] if box.size_ft == 45 else [])])
        if (key := (box.teu, needs, handover)) not in self._zone_costs:
            block = self._request.block
            allowed = (self.bays >= 1) & (self.bays <= block.bays) & (self.rows >= 1)
            for cell in block.closed():
                allowed[cell] = False
            offered, unneeded = {need: np.zeros_like(allowed) for need in needs}, np.zeros_like(allowed)
            for zone in block.zones:
                rows = zone.rows or (1, block.rows)
                cells = np.s_[zone.bays[0] : zone.bays[1] + 1, rows[0] : rows[1] + 1]
                for need in needs.intersection(zone.offers):
                    offered[need][cells] = True
                if needs.isdisjoint(zone.offers):
                    unneeded[cells] = True
                    allowed[cells] &= handover or not zone.reserved
            allowed = np.logical_and.reduce([allowed, *offered.values()])
            if box.teu == 2:
                allowed &= np.roll(allowed, -1, axis=0)
                if block.long_box_bays is not None:
                    allowed &= np.isin(self.bays, block.long_box_bays)
            in_reach = self.within(self._request.range_of("sea"), box) | self.within(
                self._request.range_of("land"), box
            )
            self._zone_costs[key] = np.where(allowed & in_reach, _UNNEEDED_ZONE * unneeded, math.inf)
        return self._zone_costs[key]

    def _update(self, bay: int, row: int, moved: Visit) -> None:
        stack = self.stacks[bay, row]
        self._height[bay : bay + moved.teu, row] = len(stack)
        self._base[bay : bay + moved.teu, row] = (
            _EMPTY if not stack else _SHORT if moved.teu == 1 else (_LONG, _LONG_END)
        )
        self._soonest_s[bay, row] = min((b.estimate_s for b in stack if b.estimate_s is not None), default=math.inf)
        self._wanted[bay, row] = any(box.container in self._announced for box in stack)
