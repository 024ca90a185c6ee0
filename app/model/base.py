"""Building blocks shared by every document type."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta
from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    AwareDatetime,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    GetJsonSchemaHandler,
    model_validator,
)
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


def _from_iso_8601(value: object) -> object:
    """Pydantic alone knows few of the standard's forms, and would read a bare number as a Unix timestamp."""
    if isinstance(value, datetime):
        return value
    if not (isinstance(value, str) and re.match(r"\d{4}(-|[\dW]{3,4}T)", value)):
        raise ValueError("This is not a date and time.")
    with suppress(ValueError, OverflowError):  # pydantic then says what is wrong
        text = value.upper()
        if ordinal := re.match(r"(\d{4})-?(\d{3})(?=T)", text):
            day = date(int(ordinal[1]), 1, 1) + timedelta(days=int(ordinal[2]) - 1)
            text = f"{day}{text[ordinal.end() :]}" if day.year == int(ordinal[1]) else text
        if fraction := re.search(r"T(\d\d)(:?\d\d)?[.,](\d+)", text):  # of an hour or a minute
            rest = timedelta(seconds=float(f"0.{fraction[3]}") * (60 if fraction[2] else 3600))
            return datetime.fromisoformat(text[: fraction.start(3) - 1] + text[fraction.end() :]) + rest
        text, ends_the_day = re.subn(r"T24(:?00){0,2}(?=[Z+-])", "T00", text)
        return datetime.fromisoformat(text) + timedelta(days=ends_the_day)
    return value


Whole = Annotated[int, Field(strict=True), BeforeValidator(_whole_float_as_int)]
Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Seconds = Annotated[Number, Field(ge=0, le=HORIZON_S)]
SignedSeconds = Annotated[Number, Field(ge=-HORIZON_S, le=HORIZON_S)]
Flag = Annotated[bool, Field(strict=True)]
Label = Annotated[str, Field(min_length=1, max_length=200), AfterValidator(_without_nul)]
Name = Annotated[str, Field(max_length=200), AfterValidator(_without_nul)]
Moment = Annotated[AwareDatetime, BeforeValidator(_from_iso_8601)]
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


class Input(Document):
    """A part of a request. Null stands for a field's default, since many clients cannot leave a field out."""

    @model_validator(mode="before")
    @classmethod
    def _null_as_default(cls, data: Any) -> Any:
        if not (isinstance(data, dict) and None in data.values()):
            return data
        fields = cls.model_fields
        return {
            name: value
            for name, value in data.items()
            if value is not None or name not in fields or fields[name].is_required()
        }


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
    """The crane that is not `name`."""
    return "land" if name == "sea" else "sea"


def field_of(document: object, name: str) -> Any:
    """A field of a document, or of JSON that is not validated yet. None if there is no such field."""
    if isinstance(document, dict):
        return document.get(name)
    return vars(document).get(name) if isinstance(document, BaseModel) else None


def entries_of(document: object, name: str) -> Sequence[Any]:
    """The same for a list. Empty if the field holds anything else."""
    entries = field_of(document, name)
    return entries if isinstance(entries, list | tuple) else ()
