"""The yard block and the places in it."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from app.model.base import Document, Label, Number, Whole

Bay = Annotated[Whole, Field(ge=0, le=100_000)]
Count = Annotated[Whole, Field(ge=1, le=100_000)]
Metres = Annotated[Number, Field(ge=0.1, le=1_000)]


class Slot(Document):
    """A slot in the block or, at bay 0 or `bays + 1`, a fixed lane of a transfer point."""

    bay: Bay
    """From 1 at the sea end; 0 is the sea transfer point and `bays + 1` the land one."""
    row: Count
    """From 1."""
    tier: Count | None = None
    """From 1 on the ground. Required in the block; 1 if absent at a transfer point."""


class ClosedStack(Document):
    """A stack, or a whole bay, that is never used."""

    bay: Count
    row: Count | None = None
    """Absent: every row of the bay."""


class Box(Document):
    """A container that stands in the block when the plan starts."""

    container: Label
    bay: Count
    row: Count
    tier: Count


class Block(Document):
    """The block's size and its handshake area."""

    bays: Count = 50
    rows: Count = 10
    tiers: Count = 6
    handshake_bays: tuple[Count, Count] | None = None
    """First and last bay in which boxes are handed over. Default: `bays//2 - 1` and `bays//2 + 2`."""
    bay_length_m: Metres = 6
    row_width_m: Metres = 3
    tier_height_m: Metres = 3
    closed_stacks: list[ClosedStack] = Field(default_factory=list)

    @model_validator(mode="after")
    def _fill_handshake(self) -> Self:
        self.handshake_bays = self.handshake
        return self

    @property
    def handshake(self) -> tuple[int, int]:
        middle = self.bays // 2
        return self.handshake_bays or (max(1, middle - 1), min(self.bays, middle + 2))

    def contains(self, bay: float) -> bool:
        return 1 <= bay <= self.bays

    def closed(self) -> frozenset[tuple[int, int]]:
        """Bay and row of every closed stack."""
        whole_bays = {entry.bay for entry in self.closed_stacks if entry.row is None and self.contains(entry.bay)}
        single = {(entry.bay, entry.row) for entry in self.closed_stacks if entry.row is not None}
        return frozenset(single | {(bay, row) for bay in whole_bays for row in range(1, self.rows + 1)})
