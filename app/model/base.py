"""Building blocks shared by every document type."""

from typing import Annotated, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

CraneName = Literal["sea", "land"]
Mode = Literal["relay", "mixed"]
Algorithm = Literal["ga", "classic_ga", "aco", "exact"]
CRANE_NAMES: tuple[CraneName, CraneName] = ("sea", "land")

HORIZON_S = 10_000_000  # about 115 days: a larger time is most likely a Unix timestamp


def _whole_float_as_int(value: object) -> object:
    return int(value) if isinstance(value, float) and value.is_integer() else value


Whole = Annotated[int, Field(strict=True), BeforeValidator(_whole_float_as_int)]
Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Seconds = Annotated[Number, Field(ge=0, le=HORIZON_S)]
Flag = Annotated[bool, Field(strict=True)]
Label = Annotated[str, Field(min_length=1, max_length=200)]


class Document(BaseModel):
    """A JSON object in which an unknown field is a fault."""

    model_config = ConfigDict(extra="forbid", use_attribute_docstrings=True)


def other_crane(name: CraneName) -> CraneName:
    return "land" if name == "sea" else "sea"
