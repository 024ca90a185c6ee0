"""Faults of shape: what pydantic finds, retold for the sender with what the schema accepts."""

import re
from collections.abc import Iterator, Sequence
from difflib import get_close_matches
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from app.model.base import HORIZON_S, Document
from app.model.faults import Fault, capped, pointer_step
from app.model.limits import Limits
from app.model.wording import printable, shown

Schema = dict[str, Any]
Path = tuple[str | int, ...]

_BOUNDS = {"minimum": "at least", "exclusiveMinimum": "above", "maximum": "at most", "exclusiveMaximum": "below"}
_FIELD_NAME = re.compile(r"[a-z][a-z0-9_]*")
_LONGEST_ID = 200
_COMPLAINTS = {
    "finite_number": "is not a finite number",
    "greater_than": "is too small",
    "greater_than_equal": "is too small",
    "less_than": "is too large",
    "less_than_equal": "is too large",
    "literal_error": "is not one of the choices",
    "string_too_short": "is empty",
    "string_too_long": "is too long",
    "string_unicode": "is not valid Unicode: it holds a lone surrogate",
    "too_short": "has too few entries",
    "too_long": "has too many entries",
    "timezone_aware": "has no offset from UTC",
    "datetime_parsing": "is not a valid date and time",
    "datetime_from_date_parsing": "is not a valid date and time",
}


class Expectations:
    """What a JSON schema accepts at each place, for messages."""

    def __init__(self, schema: Schema) -> None:
        self._root = schema

    def fields_at(self, path: Path) -> list[str]:
        """The names that the object there may have."""
        return [name for option in self._options_at(path) for name in option.get("properties", ())]

    def accepted_at(self, path: Path) -> str | None:
        """A sentence that says which values are accepted there."""
        text = ", or ".join(self._describe(option) for option in self._options_at(path))
        return f"{text[0].upper()}{text[1:]}." if text else None

    def _options_at(self, path: Path) -> list[Schema]:
        options = list(self._options(self._root))
        for step in path:
            options = [option for parent in options for option in self._options(_child(parent, step))]
        return options

    def _options(self, schema: Schema | None) -> Iterator[Schema]:
        if not isinstance(schema, dict):
            return
        if "$ref" in schema:
            yield from self._options(self._root["$defs"][schema["$ref"].rpartition("/")[2]])
        elif "anyOf" in schema:
            for branch in schema["anyOf"]:
                yield from self._options(branch)
        else:
            yield schema

    def _describe(self, schema: Schema) -> str:
        match schema:
            case {"enum": values}:
                return _either([shown(value) for value in values])
            case {"discriminator": {"propertyName": name}}:
                return f"an object with {name}"
            case {"format": "date-time"}:
                return 'a time in ISO 8601 with an offset, such as "2030-01-31T08:00:00+01:00"'
            case {"format": "slot-name"}:
                return "a slot's name if the block has slot_names"
            case {"type": "object", "else": {"required": parts}, "required": required}:
                return f"an object with {' and '.join([*required, *parts])}"
            case {"type": "string", "maxLength": longest}:
                return f"text of {schema.get('minLength', 0)} to {longest} printable characters"
            case {"type": "integer" | "number" as kind}:
                return ("a whole number" if kind == "integer" else "a number") + _bounds_text(schema)
            case {"type": "object", "required": required}:
                return f"an object with {' and '.join(required)}"
            case {"prefixItems": items}:
                return f"a list of {len(items)}, each {self._describe(next(self._options(items[0])))}"
            case {"type": "array", "items": item}:
                return f"a list, each entry {_either([self._describe(option) for option in self._options(item)])}"
        plain = {"null": "null", "boolean": "true or false", "string": "text", "object": "an object", "array": "a list"}
        return plain.get(schema.get("type", ""), "any value")


def expectations_of(document_name: str) -> Expectations:
    """A validation error tells only its document's name. Of an unknown one nothing is expected."""
    documents: list[type[BaseModel]] = [Document]
    for document in documents:
        if document.__name__ == document_name:
            return _expectations(document)
        documents += document.__subclasses__()
    return Expectations({})


@cache
def _expectations(document: type[BaseModel]) -> Expectations:
    return Expectations(document.model_json_schema())


def _child(schema: Schema, step: str | int) -> Schema | None:
    child: Schema | None
    if "discriminator" in schema:
        kinds = schema["discriminator"]["mapping"]
        child = {"$ref": kinds[step]} if step in kinds else {"enum": list(kinds)}
    elif isinstance(step, str):
        child = schema.get("properties", {}).get(step)
    else:
        child = schema["prefixItems"][0] if "prefixItems" in schema else schema.get("items")
    return child


def _either(words: Sequence[str]) -> str:
    return " or ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def _bounds_text(schema: Schema) -> str:
    numbers = {key: f"{schema[key]:,}".removesuffix(".0") for key in _BOUNDS if key in schema}
    if numbers.keys() == {"minimum", "maximum"}:
        return f" from {numbers['minimum']} to {numbers['maximum']}"
    return " and".join(f" {_BOUNDS[key]} {number}" for key, number in numbers.items())


class Flaw(NamedTuple):
    """One of pydantic's errors, with its place in the input."""

    path: Path
    error: ErrorDetails
    typed_path: Path  # with the `type` of each object that has one, for finding its fields in the schema

    @property
    def unknown_field(self) -> bool:
        """Whether the error is a name that the object may not have."""
        return self.error["type"] in ("extra_forbidden", "invalid_key")


def flaws_of(error: ValidationError, data: object) -> Iterator[Flaw]:
    """A union reports on each of its branches; only the branch that the sender meant counts."""
    seen: set[Path] = set()
    for details in error.errors(include_url=False):
        location, flaw = details["loc"], Flaw(details["loc"], details, details["loc"])
        named = location[-1:] if flaw.unknown_field else ()
        if details["type"].startswith("union_tag"):
            yield _of_type(details, data)
            continue
        typed_path = (*(step for step in location[: len(location) - len(named)] if not _is_branch(step)), *named)
        path = _without_types(typed_path, data)
        wrong_branch = details["type"] == "literal_error" and location[-1:] != typed_path[-1:]
        if path not in seen and not (wrong_branch and isinstance(value_at(data, path), dict)):
            seen.add(path)
            yield Flaw(path, details, typed_path)


def _without_types(path: Path, data: object) -> Path:
    """Where an object's `type` chooses its fields, as in an event, pydantic puts that type before the field."""
    kept: Path = ()
    for before, step in pairwise(("", *path)):
        if not (isinstance(before, int) and step == value_at(data, (*kept, "type"))):
            kept += (step,)
    return kept


def _of_type(details: ErrorDetails, data: object) -> Flaw:
    """Pydantic blames the whole object for a `type` that is missing or unknown."""
    path = (*details["loc"], "type")
    kind = "literal_error" if details["type"] == "union_tag_invalid" else "missing"
    return Flaw(path, details | {"type": kind, "input": value_at(data, path)}, path)


def value_at(data: object, path: Path) -> object:
    """None if there is nothing."""
    for step in path:
        if isinstance(data, dict):
            data = data.get(step)
        elif isinstance(data, list | tuple) and isinstance(step, int) and step < len(data):
            data = data[step]
        else:
            return None
    return data


def _is_branch(step: str | int) -> bool:
    """Pydantic puts the name of a union's branch among the field names: `Slot`, `literal['sea','land']`."""
    return isinstance(step, str) and not _FIELD_NAME.fullmatch(step)


def faults_of(error: ValidationError, data: object, max_faults: int = Limits.max_faults) -> list[Fault]:
    """The faults in `data`, the decoded JSON that a `Document` has refused with `error`."""
    expectations = expectations_of(error.title)
    return capped((explain(flaw, data, expectations) for flaw in flaws_of(error, data)), max_faults)


def explain(flaw: Flaw, data: object, expectations: Expectations) -> Fault:
    """The fault in the user's words, with what is accepted."""
    if flaw.unknown_field:
        name, fields = printable(str(flaw.path[-1])), expectations.fields_at(flaw.typed_path[:-1])
        detail = f'Unknown field "{name}".' + _suggestion(name, fields)
        accepted = f"The fields {', '.join(fields)}." if fields else "The documented fields only."
    elif flaw.error["type"] == "slot_name":
        detail, accepted = flaw.error["ctx"]["detail"], flaw.error["ctx"]["accepted"]
    else:
        detail, accepted = _detail(flaw), expectations.accepted_at(flaw.typed_path) or f"{flaw.error['msg']}."
    return Fault(pointer=pointer_to(flaw.path), detail=detail, accepted=accepted, task_id=_task_id(data, flaw.path))


def pointer_to(path: Path) -> str:
    """As a JSON pointer."""
    return "".join("/" + pointer_step(printable(str(step))) for step in path)


def _suggestion(name: str, fields: list[str]) -> str:
    with_unit = [field for field in fields if field.startswith(f"{name.lower()}_")]
    matches = with_unit or get_close_matches(name.lower(), fields, n=1)
    return f' Did you mean "{matches[0]}"?' if matches else ""


def _detail(flaw: Flaw) -> str:
    kind, value, context = flaw.error["type"], flaw.error["input"], flaw.error.get("ctx", {})
    if kind == "missing":
        step = flaw.path[-1]
        return f'The field "{step}" is missing.' if isinstance(step, str) else "This entry of the list is missing."
    if kind == "value_error":
        return f"{str(context['error']).rstrip('.')}" + ("." if isinstance(value, dict) else f": {shown(value)}.")
    complaint = _COMPLAINTS.get(kind, "has the wrong type" if kind.endswith("_type") else "is not accepted")
    if context.get("le") == HORIZON_S:
        complaint += ": times are seconds from the start of the plan, not Unix timestamps"
    return f"The value ({shown(value)}) {complaint}."


def _task_id(data: object, path: Path) -> str | None:
    for length in range(len(path), 1, -1):
        if path[length - 2] in ("tasks", "add", "alter") and isinstance(path[length - 1], int):
            task_id = value_at(data, (*path[:length], "id"))
            return printable(task_id, _LONGEST_ID) if isinstance(task_id, str) and task_id else None
    return None
