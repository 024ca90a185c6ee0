"""What describes a container, and when two numbers name the same one."""

import re
from typing import Annotated, Literal

from pydantic import Field

from app.model.base import CraneName, Flag, Input, Label, Moment, Number, SignedSeconds

Size = Literal[20, 40, 45]
Kilograms = Annotated[Number, Field(gt=0, le=1_000_000)]
Hazards = Annotated[list[Label], Field(max_length=20)]
NEED_OF_45_FT = "45ft"
HEIGHT_MM, HIGH_CUBE_HEIGHT_MM = 2_591, 2_896

ISO_6346_SHAPE = re.compile(r"[A-Z]{3}[UJZ][0-9]{7}")
_SEPARATORS = re.compile(r"[\s\u2010-\u2015-]")


class Container(Input):
    """A box's properties. They stand on its inventory entry or, if it has none, on its first task."""

    size_ft: Size = 20
    """A 40 or 45 at bay b covers b and b + 1."""
    needs: list[Label] = Field(default_factory=list)
    """What a zone must offer to take it, such as `"reefer"`. A 45 always needs `"45ft"`."""
    leaves_s: SignedSeconds | None = None
    """An estimate of when it will leave the block; it may be past."""
    leaves_at: Moment | None = None
    """In place of `leaves_s`: ISO 8601 with an offset. Needs `start_time`."""
    leaves_by: CraneName | None = None
    """The transfer point by which it is expected to leave."""
    group: Label | None = None
    """Boxes of one group are stacked together, and a task's `any_of` takes any of them."""
    weight_kg: Kilograms | None = None
    """In a group that leaves by sea, heavier boxes are put on lighter ones."""
    high_cube: Flag = False
    """It is 2.896 m high, not 2.591 m. A 45 always is."""
    hazards: Hazards = Field(default_factory=list)
    """Its classes of dangerous goods, such as `"5.1"`, for `block.segregation`."""
    fixed: Flag = False
    """It is never lifted. Boxes on top of it may be."""

    @property
    def is_long(self) -> bool:
        """Whether it covers two bays."""
        return self.size_ft > 20

    @property
    def height_mm(self) -> int:
        """How much it adds to its stack."""
        return HIGH_CUBE_HEIGHT_MM if self.high_cube or self.size_ft == 45 else HEIGHT_MM

    def has_hazard(self, hazard_class: str) -> bool:
        """Whether it has this class, or a division of it."""
        return any(hazard_class in (hazard, hazard.partition(".")[0]) for hazard in self.hazards)

    @property
    def all_needs(self) -> frozenset[str]:
        """Its `needs`, with the one that its size implies."""
        return frozenset([*self.needs, NEED_OF_45_FT] if self.size_ft == 45 else self.needs)


def container_key(number: str) -> str:
    """Equal for numbers shaped like ISO 6346 that differ only in letter case, spaces or hyphens."""
    if (number.isalnum() and number.isupper()) or len(number) < 11:
        return number
    bare = _SEPARATORS.sub("", number)
    return bare.upper() if bare.isascii() and ISO_6346_SHAPE.fullmatch(bare.upper()) else number
