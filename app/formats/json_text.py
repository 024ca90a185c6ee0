"""JSON as people save it, read without surprises."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from app.formats.refusal import quoted, refusal
from app.formats.text.decoding import decode, marked_encoding
from app.model.faults import Fault, InvalidRequest, capped, pointer_step
from app.model.limits import Limits
from app.validation.screening import screen_json

_MAX_DIGITS = 40
_SURROGATE = re.compile("[\ud800-\udfff]")


@dataclass(frozen=True)
class _Refused:
    """Stands in for a bad value, because the decoder's hooks do not know where in the document they are."""

    detail: str
    accepted: str


def read_json(raw: bytes, limits: Limits) -> object:
    """Decode a JSON document in UTF-8, UTF-16 or UTF-32, or raise `InvalidRequest`.

    NaN and Infinity come back as floats, so that validation can point at their field.
    """
    text = decode(raw, marked_encoding(raw) or "utf-8", "JSON saved as UTF-8, UTF-16 or UTF-32.")
    return parse_json(text, limits)


def parse_json(text: str, limits: Limits) -> object:
    """Like `read_json`, for text that is already decoded."""
    if not text.strip():
        raise refusal("The JSON text is empty.", "A JSON document.")
    screen_json(text, limits)
    try:
        document: object = json.loads(text, object_pairs_hook=_object, parse_int=_integer)
    except json.JSONDecodeError as error:
        raise refusal(
            f"Not valid JSON at line {error.lineno}, column {error.colno}: {error.msg.removesuffix(' at')}.",
            "JSON, with names and text in double quotes, and without comments or trailing commas.",
        ) from None
    except RecursionError:
        raise _too_deep(limits) from None
    if faults := capped(_faults(document, "", 1, limits), limits.max_faults):
        raise InvalidRequest(faults)
    return document


def _object(pairs: list[tuple[str, object]]) -> dict[str, object]:
    members = dict(pairs)
    if len(members) < len(pairs):
        for name, count in Counter(name for name, _ in pairs).items():
            if count > 1:
                members[name] = _Refused(f"The key {quoted(name)} is given {count} times.", "Each key once.")
    return members


def _integer(digits: str) -> int | _Refused:
    if len(digits) > _MAX_DIGITS:
        return _Refused(f"The number has {len(digits.lstrip('-'))} digits.", "A number of ordinary size.")
    return int(digits)


def _faults(value: object, pointer: str, depth: int, limits: Limits) -> Iterator[Fault]:
    if isinstance(value, _Refused):
        yield Fault(pointer=pointer, detail=value.detail, accepted=value.accepted)
    elif isinstance(value, str) and _SURROGATE.search(value):
        # Such text could be neither stored nor quoted in an answer.
        yield Fault(pointer=pointer, detail=f"{quoted(value)} holds half a surrogate pair.", accepted="Unicode text.")
    elif isinstance(value, dict | list):
        if depth > limits.max_nesting:
            raise _too_deep(limits)
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            if isinstance(key, str) and not key.isascii() and _SURROGATE.search(key):
                yield from _faults(key, pointer, depth, limits)
            elif isinstance(item, dict | list | _Refused) or (isinstance(item, str) and not item.isascii()):
                step = pointer_step(key)
                yield from _faults(item, f"{pointer}/{step}", depth + 1, limits)


def _too_deep(limits: Limits) -> InvalidRequest:
    return refusal("The JSON is nested too deeply.", f"At most {limits.max_nesting} levels of objects and lists.")
