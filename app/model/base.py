"""Building blocks shared by every document type."""

import re
from datetime import datetime
from typing import Annotated, Literal

from pydantic import AfterValidator, AwareDatetime, BaseModel, BeforeValidator, ConfigDict, Field, GetJsonSchemaHandler
from pydantic.json_schema import JsonSchemaValue
from pydantic_core import CoreSchema

CraneName = Literal["sea", "land"]
Mode = Literal["relay", "mixed"]
Algorithm = Literal["ga", "classic_ga", "aco", "exact"]
CRANE_NAMES: tuple[CraneName, CraneName] = ("sea", "land")

HORIZON_S = 10_000_000  # about 115 days: a larger time is most likely a Unix timestamp


def _whole_float_as_int(value: object) -> object:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _without_nul(text: str) -> str:
    if "\0" in text:  # Postgres cannot store it
        raise ValueError("The text holds a NUL character.")
    return text


def _not_a_bare_number(value: object) -> object:
    """Pydantic would read one, even in quotes, as a Unix timestamp."""
    if not (isinstance(value, datetime) or (isinstance(value, str) and re.match(r"\d{4}-", value))):
        raise ValueError("This is not a date and time.")
    return value


Whole = Annotated[int, Field(strict=True), BeforeValidator(_whole_float_as_int)]
Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Seconds = Annotated[Number, Field(ge=0, le=HORIZON_S)]
Flag = Annotated[bool, Field(strict=True)]
Label = Annotated[str, Field(min_length=1, max_length=200), AfterValidator(_without_nul)]
Name = Annotated[str, Field(max_length=200), AfterValidator(_without_nul)]
Moment = Annotated[AwareDatetime, BeforeValidator(_not_a_bare_number)]
JobPriority = Annotated[Whole, Field(ge=-100, le=100)]

_SCHEMA_KEYWORDS = {"ge": "minimum", "le": "maximum", "gt": "exclusiveMinimum", "lt": "exclusiveMaximum"}


class Document(BaseModel):
    """A JSON object in which an unknown field is a fault."""

    model_config = ConfigDict(extra="forbid", use_attribute_docstrings=True)

    @classmethod
    def __get_pydantic_json_schema__(cls, core_schema: CoreSchema, handler: GetJsonSchemaHandler, /) -> JsonSchemaValue:
        schema = handler(core_schema)
        _mend_bounds(handler.resolve_ref_schema(schema))
        return schema


def _mend_bounds(schema: object) -> None:
    """Bounds put on a `Whole` come out under pydantic's own names, which JSON Schema does not know."""
    if isinstance(schema, dict):
        if schema.get("type") == "integer":
            schema.update({_SCHEMA_KEYWORDS[key]: schema.pop(key) for key in _SCHEMA_KEYWORDS if key in schema})
        schema = list(schema.values())
    if isinstance(schema, list):
        for part in schema:
            _mend_bounds(part)


def other_crane(name: CraneName) -> CraneName:
    return "land" if name == "sea" else "sea"
