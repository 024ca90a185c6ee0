"""Slot names in JSON."""

import itertools
import json

import jsonschema_rs
import pytest

from app import solve
from app.api.judging import judge
from app.model.block import Block
from app.model.comparison import parse_comparison
from app.model.faults import InvalidRequest
from app.model.limits import Limits
from app.model.parse import parse_request, request_warnings
from app.model.replan import replan
from app.model.request import Request
from app.model.slot_names import Naming, slot_namer

NAMES = {"pattern": "{block}-{bay:2}-{row}-{tier}", "bays": "odd_even", "rows": "ABCDEFGHJK"}
BLOCK = {"name": "A1", "bays": 30, "slot_names": NAMES}


def block(**names):
    return BLOCK | {"slot_names": NAMES | names}


def request(*tasks, **fields):
    numbered = [
        {"id": f"T{number}", "origin": "sea", "destination": "land"} | task for number, task in enumerate(tasks)
    ]
    return {"block": BLOCK, "tasks": numbered, "solver": {"max_generations": 1}} | fields


def place(slot):
    return slot.bay, slot.row, slot.tier


def faults(data, parse=parse_request):
    with pytest.raises(InvalidRequest) as refused:
        parse(data)
    return refused.value.faults


@pytest.mark.parametrize(
    ("names", "is_long", "name"),
    [
        ({}, False, "A1-07-J-2"),
        ({}, True, "A1-08-J-2"),
        ({"bays": "plain"}, True, "A1-04-J-2"),
        ({"bays": "plain", "from": "land"}, True, "A1-27-J-2"),
        ({"from": "land"}, False, "A1-53-J-2"),
        ({"from": "land"}, True, "A1-52-J-2"),  # between the names of bays 4 and 5, which are 53 and 51
        ({"pattern": "{block}{bay:3}{row:2}{tier}", "rows": None}, False, "A1007092"),
        ({"pattern": "{tier}/{row}/{bay}", "rows": [f"R{n}" for n in range(10)]}, False, "2/R8/7"),
    ],
)
def test_each_slot_has_a_name_that_reads_back(names, is_long, name):
    named = Block.model_validate(block(**names))
    write, read = slot_namer(named), Naming(named).read
    assert write(4, 9, 2, is_long) == name
    for slot in itertools.product(range(1, 31 - is_long), range(1, 11), (1, 6)):
        assert read(write(*slot, is_long)) == (*slot, is_long if named.slot_names.bays == "odd_even" else None)


def test_without_a_pattern_no_name_is_guessed():
    assert slot_namer(Block()) is None
    data = request({"origin": "12-3-1"}, block={}, inventory=[{"container": "X", "slot": "12-3-1"}])
    found = faults(data)
    assert [fault.pointer for fault in found] == ["/tasks/0/origin", "/inventory/0/slot"]
    assert all("slot_names" in fault.accepted for fault in found)


def test_names_stand_for_slots_and_tell_the_size():
    data = request(
        {"origin": " a1-23-c-1 "},
        {"destination": "A1-8-A-1"},
        {"container": "NEW", "destination": "yard"},
        {"container": "NEW", "origin": None, "destination": "A1-28-A-1"},
        {"origin": "A1-44-B-1"},
        block=BLOCK | {"closed_stacks": ["A1-12-K", "A1-01-A-1", {"bay": 9}]},
        inventory=[
            {"container": "SHORT", "slot": "A1-23-C-1"},
            {"container": "LONG", "slot": "A1-40-B-1"},
            {"container": "LONGER", "slot": "A1-44-B-1", "size_ft": 45},
            {"container": "NUMBERS", "bay": 23, "row": 3, "tier": 1},
        ],
    )
    sent = json.dumps(data)
    read = Request.model_validate(data)
    assert json.dumps(data) == sent
    assert [(*place(box), box.size_ft) for box in read.inventory] == [
        (12, 3, 1, 20),
        (20, 2, 1, 40),
        (22, 2, 1, 45),
        (23, 3, 1, 20),
    ]
    assert (place(read.tasks[0].origin), place(read.tasks[1].destination)) == ((12, 3, 1), (4, 1, 1))
    assert [task.size_ft for task in read.tasks] == [20, 40, 40, 40, 45]
    assert {stack for stack in read.block.closed() if stack[0] != 9} == {(6, 10), (7, 10), (1, 1)}
    assert Request.model_validate_json(read.model_dump_json()) == read
    schema = jsonschema_rs.validator_for(Request.model_json_schema())
    assert schema.is_valid(data)
    assert not schema.is_valid(request(inventory=[{"container": "X", "bay": 1}]))


BOX = {"container": "X", "slot": "A1-23-C-1"}
SHIFT = {"origin": None, "container": "X", "destination": "A1-08-C-1"}


@pytest.mark.parametrize(
    ("data", "pointer", "words"),
    [
        (request({"origin": "B7-23-C-1"}), "/tasks/0/origin", "in block 'B7', not 'A1'"),
        (request({"origin": "23-C-1"}), "/tasks/0/origin", "does not fit the pattern"),
        (request({"origin": "A1-23-I-1"}), "/tasks/0/origin", "row I"),
        (request({"destination": "A1-60-C-1"}), "/tasks/0/destination", "bay 60"),
        (request({"destination": "A1-00-C-1"}), "/tasks/0/destination", "bay 0"),
        (request({"destination": "A1-23-C-7"}), "/tasks/0/destination", "tier 7"),
        (request({"destination": "A1-23-C-1", "size_ft": 40}), "/tasks/0/destination", "odd bay"),
        (request({"origin": "A1-23-C-1", "destination": "A1-08-C-1"}), "/tasks/0/destination", "even bay"),
        (request(SHIFT, inventory=[BOX]), "/tasks/0/destination", "20 ft long"),
        (request({"origin": "A1-24-C-1"}, inventory=[BOX]), "/tasks/0/origin", "20 ft long"),
        (request(inventory=[BOX | {"size_ft": 45}]), "/inventory/0/slot", "odd bay"),
        (request(inventory=[BOX | {"bay": 23}]), "/inventory/0/slot", "differ"),
        (request(inventory=[BOX | {"slot": 7}]), "/inventory/0/slot", "not text"),
        (request(inventory=[BOX | {"slot": "A1-23-C-2"}]), "/inventory/0/slot", "'A1-23-C-2' is bay 12, row 3, tier 2"),
        (request(block=BLOCK | {"closed_stacks": ["A1-99-A"]}), "/block/closed_stacks/0", "bay 99"),
    ],
)
@pytest.mark.parametrize("parse", [parse_request, parse_comparison])
def test_a_fault_points_at_the_name(data, pointer, words, parse):
    (fault,) = faults(data, parse)
    assert fault.pointer == pointer
    assert words in fault.detail


def test_a_bad_name_does_not_hide_other_faults():
    found = faults(request({"origin": "nowhere"}, {"after": ["Z"]}, inventory=[BOX | {"slot": "x"}]))
    assert [fault.pointer for fault in found] == ["/tasks/0/origin", "/inventory/0/slot", "/tasks/1/after/0"]


@pytest.mark.parametrize(
    ("faulty", "field", "words"),
    [
        (block(pattern="{bay}-{row}"), "pattern", "no {tier}"),
        (block(pattern="{bay}-{bay}-{row}-{tier}"), "pattern", "more than once"),
        (block(pattern="{bay.real}-{row}-{tier}"), "pattern", "'{bay.real}' is not a field"),
        (block(pattern="{bay}{row}{tier}", rows=None), "pattern", "where the bay ends"),
        (BLOCK | {"name": None}, "pattern", "no name"),
        (block(rows="ABC"), "rows", "3 row names for 10 rows"),
        (block(rows="ABCDEFGHJa"), "rows", "another row"),
    ],
)
def test_a_faulty_way_of_naming_is_the_only_fault(faulty, field, words):
    (fault,) = faults(request({"origin": "A1-23-C-1"}, block=faulty, inventory=[BOX]))
    assert fault.pointer == f"/block/slot_names/{field}"
    assert words in fault.detail


def test_a_plan_is_made_checked_and_changed_by_name():
    data = request({"origin": "A1-23-C-1"}, {"destination": "A1-09-B-1", "release_s": 900})
    old, schedule = parse_request(data), solve(data, threads=1)
    body = json.dumps({"request": data, "schedule": schedule.model_dump(mode="json")})
    assert json.loads(judge(body.encode(), Limits()))["valid"]
    added = {"id": "N", "origin": "land", "destination": "A1-51-A-1"}
    changes = {"now_s": 1, "add": [added], "alter": [{"id": "T1", "destination": "A1-11-B-1"}]}
    new, _ = replan(old, schedule, None, changes)
    assert {task.id: place(task.destination) for task in new.tasks if task.id != "T0"} == {
        "T1": (6, 2, 1),
        "N": (26, 1, 1),
    }
    changes["alter"][0]["destination"] = "A1-12-B-1"
    (fault,) = faults(changes, lambda changes: replan(old, schedule, None, changes))
    assert (fault.pointer, fault.task_id) == ("/alter/0/destination", "T1")


def test_an_inventory_on_the_default_block_is_warned_of_even_after_storing():
    data = {"tasks": [], "inventory": [{"container": "X", "bay": 1, "row": 1, "tier": 1}]}
    stored = Request.model_validate_json(Request(**data).model_dump_json())
    (warning,) = solve(stored).warnings
    assert "default block of 50 x 10 x 6" in warning
    assert request_warnings(parse_request(data | {"block": {"name": "A1"}})) == [warning]
    assert request_warnings(parse_request(data | {"block": {"bays": 50}})) == []
    assert request_warnings(parse_request(stored.model_dump(mode="json") | {"block": {"rows": 12}})) == []
