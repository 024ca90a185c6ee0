"""Input that is too large is refused before much is built from it."""

import json
import tracemalloc
from contextlib import contextmanager

import pytest

from app.formats.intake import Upload, read_request
from app.formats.json_text import read_json
from app.model.faults import InvalidRequest
from app.model.limits import Limits
from app.model.parse import parse_request
from app.model.request import Request
from app.validation.limits import limit_faults

TASK = {"id": "T", "origin": "sea", "destination": "land"}
SMALL = Limits(max_tasks=3, max_links=4, max_inventory=2, max_zones=2, max_bays=60, max_rows=10)


def faults_of(read, *arguments, **options):
    with pytest.raises(InvalidRequest) as refusal:
        read(*arguments, **options)
    return refusal.value.faults


@contextmanager
def allocating_less_than(megabytes):
    tracemalloc.start()
    try:
        yield
        assert tracemalloc.get_traced_memory()[1] < megabytes * 1e6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("fields", "pointer", "most"),
    [
        ({"tasks": [0] * 4}, "/tasks", 3),
        ({"tasks": [TASK, TASK | {"after": [0] * 4}]}, "/tasks/1/after", 3),
        ({"tasks": [TASK | {"after": [0] * 2}] * 3}, "/tasks", 4),
        ({"tasks": [TASK | {"needs": [0] * 33}]}, "/tasks/0/needs", 32),
        ({"inventory": [0] * 3}, "/inventory", 2),
        ({"inventory": [{"needs": [0] * 33}]}, "/inventory/0/needs", 32),
        ({"block": {"closed_stacks": [0] * 601}}, "/block/closed_stacks", 600),
        ({"block": {"zones": [0] * 3}}, "/block/zones", 2),
        ({"block": {"zones": [{"offers": [0] * 33}]}}, "/block/zones/0/offers", 32),
        ({"block": {"long_box_bays": [0] * 61}}, "/block/long_box_bays", 60),
        ({"block": {"slot_names": {"rows": [0] * 11}}}, "/block/slot_names/rows", 10),
        ({"cranes": {"land": {"first_tasks": [0] * 4}}}, "/cranes/land/first_tasks", 3),
    ],
)
def test_a_long_list_is_one_fault(fields, pointer, most):
    [fault] = faults_of(parse_request, {"tasks": [TASK]} | fields, SMALL)
    assert fault.pointer == pointer
    assert fault.accepted.startswith(f"At most {most} ")


@pytest.mark.parametrize(
    "fields",
    [
        {"tasks": [TASK] * 4},
        {"tasks": [TASK | {"after": ["A", "B"]}] * 3},
        {"block": {"bays": 61}},
        {"solver": {"time_limit_s": 3_601}},
    ],
)
def test_a_request_object_has_the_limits_of_json(fields):
    data = {"tasks": [TASK]} | fields
    assert limit_faults(Request.model_validate(data), SMALL) == faults_of(parse_request, data, SMALL)
    assert limit_faults(Request.model_validate({"tasks": [TASK]}), SMALL) == []


def test_only_a_few_of_very_many_faults_are_built():
    tasks = [TASK | {"id": f"T{n}", "after": ["T0"] * 1_000} for n in range(30)]
    tasks += [TASK | {"after": [0] * 1_000}] * 200
    with allocating_less_than(40):
        faults = faults_of(parse_request, {"tasks": tasks})
    assert [fault.pointer for fault in faults] == [f"/tasks/30/after/{index}" for index in range(200)]
    assert "There are more faults" in faults[-1].detail


def test_a_few_faults_in_a_large_request_are_all_found():
    tasks = [TASK | {"id": f"T{n}", "after": [f"T{m}" for m in range(n)]} for n in range(300)]
    tasks[0] |= {"due_s": "soon"}
    tasks[-1] |= {"after": ["unknown"]}
    faults = faults_of(parse_request, {"tasks": tasks})
    assert [fault.pointer for fault in faults] == ["/tasks/0/due_s", "/tasks/299/after/0"]


@pytest.mark.parametrize(
    ("entry", "count", "words"),
    [
        ("0", 1_500_001, "more values"),
        ('"a"', 750_001, "more texts"),
        ("[]", 300_000, "more objects and lists"),
        (json.dumps(dict.fromkeys(range(1_001))), 1, "more different field names"),
        (json.dumps({"k" * 201: 0}), 1, "has 201 characters"),
    ],
    ids=["values", "texts", "lists", "names", "long name"],
)
def test_json_that_is_costly_to_decode_is_refused(entry, count, words):
    [fault] = faults_of(read_json, f"[{','.join([entry] * count)}]".encode(), Limits())
    assert words in fault.detail


def test_signs_inside_a_text_do_not_count():
    document = {"a\\": '"' + "[,{:" * 1_600_000 + '"\\', "b": ['"' + "k" * 300 + '":']}
    assert read_json(json.dumps(document).encode(), Limits()) == document


def test_a_table_with_too_many_links_is_refused_before_its_cells_are_split():
    table = "id,origin,destination,after\n" + f"T,sea,land,{'ab;' * 1_000}\n" * 1_100
    with allocating_less_than(40):
        [fault] = faults_of(read_request, Upload(table.encode(), "tasks.csv"))
    assert "250,000" in fault.accepted
