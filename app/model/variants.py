"""The layouts that a comparison tries."""

from collections.abc import Iterator
from typing import Self

from pydantic import Field, model_validator

from app.model.base import CRANE_NAMES, Input, Mode
from app.model.block import Bay, Count
from app.model.request import Request

Reaches = tuple[int | None, int | None]  # sea, land; None: the default for the handshake bays


class Variants(Input):
    """Layouts to try beside the request's own. Every handshake area is tried with every pair of reaches."""

    handshake_bays: list[tuple[Count, Count]] = Field(default_factory=list, max_length=10)
    """Up to 10 pairs of a first and a last bay."""
    reach_bays: list[tuple[Bay, Bay]] = Field(default_factory=list, max_length=5)
    """Up to 5 pairs of the sea crane's and the land crane's `reach_bay`, for `mixed` mode."""


class ComparisonRequest(Request):
    """A request to be planned in both modes, whatever its `mode`. Each search has the whole `time_limit_s`."""

    variants: Variants = Field(default_factory=Variants)

    @model_validator(mode="after")
    def _fill_cranes(self) -> Self:
        # Reaches left out stay null, also in a stored copy, because their default follows each handshake area.
        filled = {name: self.cranes[name].model_copy(update={"start": self.start_of(name)}) for name in CRANE_NAMES}
        self.cranes = self.cranes.model_copy(update={"sea": filled["sea"], "land": filled["land"]})
        return self

    def layouts(self) -> Iterator[Request]:
        """For each handshake area, the relay request and then the distinct mixed ones. The request's own come first."""
        own_reaches = self.cranes.sea.reach_bay, self.cranes.land.reach_bay
        for handshake in dict.fromkeys([self.block.handshake, *self.variants.handshake_bays]):
            yield self.layout("relay", handshake, (None, None))
            mixed = (self.layout("mixed", handshake, reaches) for reaches in [own_reaches, *self.variants.reach_bays])
            yield from {reaches_of(request): request for request in mixed}.values()

    def layout(self, mode: Mode, handshake: tuple[int, int], reaches: Reaches) -> Request:
        """The request for one row of the comparison."""
        sea = self.cranes.sea.model_copy(update={"reach_bay": reaches[0]})
        land = self.cranes.land.model_copy(update={"reach_bay": reaches[1]})
        changed = {
            "mode": mode,
            "block": self.block.model_copy(update={"handshake_bays": handshake}),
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
