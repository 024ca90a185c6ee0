"""Refuses input that would be costly to decode or to validate, before that cost is paid."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import Any

from pydantic import BaseModel, ValidationError

from app.model.faults import Fault, InvalidRequest, capped
from app.model.limits import Limits
from app.model.wording import shown
from app.validation.limits import length_faults
from app.validation.shape import Expectations, Path, expectations_of, faults_of

_MOST_KEYS, _LONGEST_KEY = 1_000, 200
_PIECE = re.compile(r'[^"]*+(?:"[^"]*+"?[^"]*+){0,10000}+')  # begins and ends outside a string
_LIST_SEPARATORS = ",;| \n\uff0c\uff1b\u3001"
_VALUES_PER_BATCH = 20_000
_LONG_LIST_VALUES = 1_000
_NESTING = frozenset([dict, list])
_ERRORS_PER_FAULT = 10  # pydantic reports each branch of a union, and this is more than any union has


def screen_json(text: str, limits: Limits) -> None:
    """Raises `InvalidRequest` if decoding the JSON text would take many times the room of any real document."""
    containers = commas = texts = 0
    keys: set[str] = set()
    for piece in _PIECE.finditer(text.replace("\\\\", "__").replace('\\"', "__")):
        parts = piece[0].split('"')
        structure = "".join(parts[::2])
        containers += structure.count("[") + structure.count("{")
        commas += structure.count(",")
        texts += len(parts) // 2 - structure.count(":")
        keys.update([string for string, following in zip(parts[1::2], parts[2::2], strict=False) if ":" in following])
        for count, noun, most in (
            (commas + 1, "values", limits.max_json_values),
            (texts, "texts", limits.max_json_values // 2),
            (containers, "objects and lists", limits.max_json_values // 5),
            (len(keys), "different field names", _MOST_KEYS),
        ):
            if count > most:
                detail = f"The JSON has more {noun} than this service's limit."
                raise InvalidRequest([Fault(pointer="", detail=detail, accepted=f"At most {most:,} {noun}.")])
    if len(longest := max(keys, key=len, default="")) > _LONGEST_KEY:
        detail = f"The field name {shown(longest)} has {len(longest):,} characters."
        raise InvalidRequest([Fault(pointer="", detail=detail, accepted="The documented fields only.")])


def screen_cells(cells: Iterable[object], pointer: str, limits: Limits) -> None:
    """Raises `InvalidRequest` if a table's cells hold lists that are too long to be worth splitting."""
    text = "".join(cell for cell in cells if isinstance(cell, str))
    # Twice the limit for ", " between ids, and as much again for spaces within ids and names.
    if sum(map(text.count, _LIST_SEPARATORS)) > 4 * max(limits.max_links, Limits.max_links):
        detail = "The lists in the table's cells have more entries than this service's limit."
        accepted = f"At most {limits.max_links:,} `after` links in all."
        raise InvalidRequest([Fault(pointer=pointer, detail=detail, accepted=accepted)])


def screen_document(model: type[BaseModel], data: object, limits: Limits) -> None:
    """Raises `InvalidRequest` if decoded JSON has a list that is too long, or very many faults as a `model`.

    Pydantic builds every error that it finds, so a large document is first validated in batches.
    """
    if faults := capped(length_faults(data, limits), limits.max_faults):
        raise InvalidRequest(faults)
    lists = dict(_long_lists(data, (), expectations_of(model.__name__)))
    if all(_values_in(entries, 4) < _VALUES_PER_BATCH for entries in lists.values()):
        return
    batches = [(path, batch) for path, entries in lists.items() for batch in _batches(entries)]
    outline: Any = data
    for path in lists:
        outline = _replaced(outline, path, [])
    errors = in_outline = _error_count(model, outline)
    seen_so_far = outline
    for path, batch in batches:
        errors += _error_count(model, _replaced(outline, path, lists[path][batch])) - in_outline
        seen_so_far = _replaced(seen_so_far, path, lists[path][: batch.stop])
        if errors > _ERRORS_PER_FAULT * limits.max_faults:
            try:
                model.model_validate(seen_so_far)
            except ValidationError as error:
                raise InvalidRequest(faults_of(error, seen_so_far, limits.max_faults)) from None


def _long_lists(value: object, path: Path, expectations: Expectations) -> Iterator[tuple[Path, list[object]]]:
    """The outermost long lists. Those under an unknown field are left out, since pydantic does not read them."""
    if isinstance(value, dict):
        for name in dict.fromkeys(expectations.fields_at(path)):
            if isinstance(value.get(name), dict | list):
                yield from _long_lists(value[name], (*path, name), expectations)
    elif isinstance(value, list) and (len(value) > _LONG_LIST_VALUES or _values_in(value) > _LONG_LIST_VALUES):
        yield path, value


def _batches(entries: Sequence[object]) -> Iterator[slice]:
    start = values = 0
    for end, entry in enumerate(entries, 1):
        values += 1 + _values_in(entry)
        if values >= _VALUES_PER_BATCH or end == len(entries):
            yield slice(start, end)
            start, values = end, 0


def _values_in(value: object, levels: int = 3) -> int:
    """The entries of an object or list, and theirs in turn. No entry of a list has fields on more levels."""
    count, level = 0, [value] if isinstance(value, (dict, list)) else []
    while level and levels:
        count, levels = count + sum(map(len, level)), levels - 1
        inner = (part.values() if isinstance(part, dict) else part for part in level)
        level = [entry for entry in chain.from_iterable(inner) if type(entry) in _NESTING] if levels else []
    return count


def _replaced(document: Any, path: Path, value: object) -> Any:
    return {**document, path[0]: _replaced(document[path[0]], path[1:], value)} if path else value


def _error_count(model: type[BaseModel], data: object) -> int:
    try:
        model.model_validate(data)
    except ValidationError as error:
        return error.error_count()
    return 0
