"""The layouts that a comparison tries."""

from collections.abc import Iterator
from itertools import product
from typing import Any, Self

from pydantic import Field, model_validator

from app.model.base import CRANE_NAMES, Input, Mode, entries_of, field_of
from app.model.block import Bay, Count, Lanes
from app.model.request import Request

Reaches = tuple[int | None, int | None]  # sea, land; None: the default for the handshake bays


class Variants(Input):
    """Layouts to try beside the request's own. Every combination of the three lists is tried."""

    handshake_bays: list[tuple[Count, Count]] = Field(default_factory=list, max_length=10)
    """Up to 10 pairs of a first and a last bay."""
    reach_bays: list[tuple[Bay, Bay]] = Field(default_factory=list, max_length=5)
    """Up to 5 pairs of the sea crane's and the land crane's `reach_bay`, for `mixed` mode."""
    lanes: list[Lanes] = Field(default_factory=list, max_length=5)
    """Up to 5 sets of lanes, each written as `block.lanes`."""


class ComparisonRequest(Request):
    """A request to be planned in both modes, whatever its `mode`. Each search has the whole `time_limit_s`."""

    variants: Variants = Field(default_factory=Variants)

    @model_validator(mode="before")
    @classmethod
    def _hand_over_in_the_bays_tried(cls, data: Any) -> Any:
        # As for whoever gives `block.handshake_bays`. Else all the mixed rows would be the same.
        if isinstance(data, dict) and entries_of(data.get("variants"), "handshake_bays"):
            block = data.get("block") or {}
            if isinstance(block, dict) and field_of(block, "handovers") is None:
                return data | {"block": block | {"handovers": "handshake"}}
        return data

    @model_validator(mode="after")
    def _fill_cranes(self) -> Self:
        # Reaches left out stay null, also in a stored copy, because their default follows each handshake area.
        filled = {name: self.cranes[name].model_copy(update={"start": self.start_of(name)}) for name in CRANE_NAMES}
        self.cranes = self.cranes.model_copy(update={"sea": filled["sea"], "land": filled["land"]})
        return self

    def layouts(self) -> Iterator[Request]:
        """For each set of lanes and handshake area, the relay request and then the distinct mixed ones.

        The request's own come first.
        """
        own_reaches = self.cranes.sea.reach_bay, self.cranes.land.reach_bay
        given = [self.block.lanes, *self.variants.lanes]
        distinct = [lanes for index, lanes in enumerate(given) if lanes not in given[:index]]
        for lanes, handshake in product(distinct, dict.fromkeys([self.block.handshake, *self.variants.handshake_bays])):
            yield self.layout("relay", handshake, (None, None), lanes)
            mixed = (self.layout("mixed", handshake, each, lanes) for each in [own_reaches, *self.variants.reach_bays])
            yield from {reaches_of(request): request for request in mixed}.values()

    def lanes_variant(self, request: Request) -> int | None:
        """The index in `variants.lanes` of a layout's lanes; None for the request's own."""
        lanes = request.block.lanes
        return None if lanes is None or lanes == self.block.lanes else self.variants.lanes.index(lanes)

    def layout(self, mode: Mode, handshake: tuple[int, int], reaches: Reaches, lanes: Lanes | None = None) -> Request:
        """The request for one row of the comparison. Without `lanes` it has the block's own."""
        sea = self.cranes.sea.model_copy(update={"reach_bay": reaches[0]})
        land = self.cranes.land.model_copy(update={"reach_bay": reaches[1]})
        changed = {
            "mode": mode,
            "block": self.block.model_copy(update={"handshake_bays": handshake, "lanes": lanes or self.block.lanes}),
            "cranes": self.cranes.model_copy(update={"sea": sea, "land": land}),
        }
        return Request.model_validate({name: getattr(self, name) for name in Request.model_fields} | changed)


def reaches_of(request: Request) -> tuple[int, int]:
    """The farthest bays in which the sea crane and the land crane work, in the request's mode."""
    return request.range_of("sea")[1], request.range_of("land")[0]


def short_reach(request: Request) -> str | None:
    """Why this mixed layout is no match for relay mode, if a crane stops short of the handshake area's far end."""
    (first, last), (sea, land) = request.block.handshake, reaches_of(request)
    if sea >= last and land <= first:
        return None
    name, reach = ("sea", sea) if sea < last else ("land", land)
    return (
        f"The {name} crane's reach, bay {reach}, falls short of the handshake bays {first} to {last}, "
        "which it covers in relay mode, so the modes cannot be compared."
    )
