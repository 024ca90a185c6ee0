import math

import pytest

from app.formats.json_text import read_json
from app.model.faults import InvalidRequest
from app.model.limits import Limits


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_every_unicode_encoding_is_read(encoding, mark):
    assert read_json(f'{mark}{{"name": "卸船 🚢"}}'.encode(encoding), Limits()) == {"name": "卸船 🚢"}


@pytest.mark.parametrize(
    ("raw", "pointer", "words"),
    [
        (b"", "", "empty"),
        (b'{\n  "a": 1\n  "b": 2}', "", "line 3, column 3"),
        (b'{"tasks": [{"id": "A", "id": "B"}]}', "/tasks/0/id", "'id' is given 2 times"),
        (b'{"a/b": [' + b"9" * 5000 + b"]}", "/a~1b/0", "5000 digits"),
        (b'{\n"name": "K\xfchl"}', "", "0xFC on line 2"),
        (b'{"name": "\\ud800"}', "/name", "surrogate"),
        (b'{"block": {"\\ud800": [1]}}', "/block", "surrogate"),
        (b"[" * 33 + b"]" * 33, "", "nested"),
        (b"[" * 200_000, "", "nested"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_a_refusal_names_place_and_cause(raw, pointer, words):
    with pytest.raises(InvalidRequest) as refused:
        read_json(raw, Limits())
    (fault,) = refused.value.faults
    assert fault.pointer == pointer
    assert words in fault.model_dump_json()


def test_nesting_up_to_the_limit_is_read_and_brackets_in_text_do_not_count():
    assert read_json(b'[["[[[["]]', Limits(max_nesting=2)) == [["[[[["]]


def test_non_finite_numbers_are_left_to_validation():
    nan, infinity, overflow = read_json(b"[NaN, -Infinity, 1e999]", Limits())
    assert math.isnan(nan)
    assert (infinity, overflow) == (-math.inf, math.inf)
