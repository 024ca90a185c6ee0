"""What a document's JSON Schema accepts at a given place, in words."""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any

from pydantic import BaseModel

from app.model.base import Document
from app.model.wording import shown

Schema = dict[str, Any]
Path = tuple[str | int, ...]

_BOUNDS = {"minimum": "at least", "exclusiveMinimum": "above", "maximum": "at most", "exclusiveMaximum": "below"}


class Expectations:
    def __init__(self, schema: Schema) -> None:
        self._root = schema

    def fields_at(self, path: Path) -> list[str]:
        return [name for option in self._options_at(path) for name in option.get("properties", ())]

    def accepted_at(self, path: Path) -> str | None:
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
            case {"format": "date-time"}:
                return 'a time in ISO 8601 with an offset, such as "2030-01-31T08:00:00+01:00"'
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
    if isinstance(step, str):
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
