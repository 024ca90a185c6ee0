import copy

import pytest
from pydantic import ValidationError

from app.model.block import Block, Slot
from app.model.cranes import Cranes
from app.model.limits import Limits
from app.model.order import CraneOrder
from app.model.parse import faults_of, parse_request
from app.model.request import Request
from tests.model.builders import faults_in, pile, refusal, slot, task
from tests.random_requests import random_request

START = "2030-01-31T08:00:00+01:00"


@pytest.mark.parametrize(
    ("fields", "pointer", "words"),
    [
        ({"relase_s": 1}, "relase_s", 'Did you mean "release_s"?'),
        ({"a/b~": 1}, "a~1b~0", "Unknown field"),
        ({"origin": "ship"}, "origin", '"sea_crane" or "land_crane", or an object with bay and row'),
        ({"origin": 7}, "origin", "(7) is not one of the choices"),
        ({"origin": {"bay": "7", "row": 1, "tier": 1}}, "origin/bay", "A whole number from 0 to 100,000"),
        ({"origin": {"bay": 7, "tier": 1}}, "origin/row", 'The field "row" is missing'),
        ({"origin": None}, "origin", "there is no inventory"),
        ({"destination": "yard"}, "destination", "only with an inventory"),
        ({"destination": "sea"}, "destination", "The destination is the origin"),
        ({"destination": slot(52)}, "destination/bay", "A bay from 1 to 50"),
        ({"destination": slot(5, 11)}, "destination/row", "A row from 1 to 10"),
        ({"destination": slot(5, 1, 7)}, "destination/tier", "A tier from 1 to 6"),
        ({"destination": {"bay": 5, "row": 1}}, "destination/tier", "needs a tier"),
        ({"crane": "land"}, "crane", "the land crane works bays 13 to 51"),
        ({"after": ["A"]}, "after/0", "after itself"),
        ({"after": ["B"]}, "after/0", 'No task has the id "B"'),
        ({"release_s": float("nan")}, "release_s", "not a finite number"),
        ({"release_s": True}, "release_s", "wrong type"),
        ({"due_s": 1_900_000_000}, "due_s", "not Unix timestamps"),
        ({"due_at": 1_900_000_000}, "due_at", "not a date and time"),
        ({"due_at": "1900000000"}, "due_at", "not a date and time"),
        ({"due_at": "2030-01-31T09:00:00"}, "due_at", "no offset"),
        ({"due_at": "2031-01-31T08:00:00+01:00"}, "due_at", "365 days from start_time"),
        ({"release_at": START, "release_s": 0}, "release_at", "Both release_s and release_at"),
        ({"container": "a\0"}, "container", "NUL"),
        ({"container": "\ud800"}, "container", "lone surrogate"),
        ({"container": "x" * 9999}, "container", "is too long"),
    ],
)
def test_one_fault_for_one_mistake_in_a_task(fields, pointer, words):
    (fault,) = faults_in(task("A", "sea", slot(5)) | fields, start_time=START).values()
    assert (fault.pointer, fault.task_id) == (f"/tasks/0/{pointer}", "A")
    assert words in f"{fault.detail} {fault.accepted}"
    assert len(fault.model_dump_json()) < 500


@pytest.mark.parametrize(
    ("fields", "pointer", "words"),
    [
        ({"block": {"handshake_bays": [27, 24]}}, "/block/handshake_bays", "reversed"),
        ({"block": {"handshake_bays": [24, 51]}}, "/block/handshake_bays", "outside the block"),
        ({"block": {"closed_stacks": [{"bay": 60}]}}, "/block/closed_stacks/0/bay", "outside the block"),
        ({"block": {"closed_stacks": [{"bay": 45}]}}, "/tasks/0/destination", "is closed"),
        ({"block": {"handshake_bays": [1, 4]}, "mode": "relay"}, "/block/handshake_bays", "the sea crane no room"),
        ({"block": {"bays": 99_999}}, "/block/bays", "At most 500 bays"),
        ({"block": {"bays": "60"}}, "/block/bays", "wrong type"),
        ({"cranes": {"sea": {"reach_bay": 50}}}, "/cranes/sea/reach_bay", "from 0 to 49"),
        ({"cranes": {"sea": {"reach_bay": 20}}}, "/tasks/0", "no free handshake stack lies on the way"),
        ({"cranes": {"land": {"reach_bay": 47}}}, "/tasks/0/destination", "neither reaches bay 45"),
        ({"cranes": {"sea": {"start": {"bay": 50, "row": 1}}}}, "/cranes/sea/start/bay", "no room"),
        ({"cranes": {"land": {"start": {"bay": 52, "row": 1}}}}, "/cranes/land/start/bay", "beyond the rail"),
        ({"solver": {"time_limit_s": 4000}}, "/solver/time_limit_s", "At most 3600 s"),
        ({"solver": {"algorithm": "aco"}, "inventory": []}, "/solver/algorithm", "inventory"),
        ({"start_time": "9999-12-31T00:00:00Z"}, "/start_time", "overflow"),
        ({"name": "\0"}, "/name", "NUL"),
    ],
)
def test_one_fault_for_one_mistake_elsewhere(fields, pointer, words):
    (fault,) = faults_in(task("A", "sea", slot(45)), **fields).values()
    assert fault.pointer == pointer
    assert words in f"{fault.detail} {fault.accepted}"


@pytest.mark.parametrize(("bays", "advice"), [(5, "Handshake bays from 2 to 4, or a smaller"), (2, "A smaller")])
def test_handshake_bays_are_advised_only_where_both_cranes_have_room(bays, advice):
    (fault,) = faults_in(mode="relay", block={"bays": bays, "handshake_bays": [1, 1]}).values()
    assert fault.accepted == f"{advice} safety_distance_bays."


def test_faults_of_shape_hide_no_others_and_leave_the_data_alone():
    data = {
        "colour": "red",
        "cranes": {"handling_s": -1},
        "tasks": [
            task("A", "ship", slot(5), after=["B"]),
            task("B", "sea", slot(6), after=[7, "A"], due_s="soon"),
            "C",
            task("D", "sea", slot(6)),
            task("D", "sea", slot(99), due_at=START),
            task("E", "sea", slot(45), crane="sea"),
        ],
    }
    untouched = copy.deepcopy(data)
    assert set(refusal(parse_request, data)) == {
        "/colour",
        "/cranes/handling_s",
        "/tasks/0/origin",
        "/tasks/0/after",
        "/tasks/1/after/0",
        "/tasks/1/due_s",
        "/tasks/2",
        "/tasks/3/destination",
        "/tasks/4/id",
        "/tasks/4/destination/bay",
        "/tasks/4/due_at",
        "/tasks/5/crane",
    }
    assert data == untouched


def test_an_unreadable_box_does_not_leave_the_one_above_floating():
    inventory = pile(5, 1, "X", "Y", "Y")
    inventory[0]["tier"] = "one"
    faults = faults_in(task("A", None, "sea", container="X"), inventory=inventory)
    assert set(faults) == {"/inventory/0/tier", "/inventory/2/container"}


@pytest.mark.parametrize(("data", "pointer"), [([], ""), (None, ""), ({}, "/tasks"), ({"tasks": {}}, "/tasks")])
def test_documents_that_are_no_request(data, pointer):
    assert list(refusal(parse_request, data)) == [pointer]


def test_a_short_reach_and_a_start_outside_the_range_are_legal():
    cranes = {"sea": {"reach_bay": 10, "start": {"bay": 30, "row": 1}}}
    assert parse_request({"tasks": [task("A", "sea", slot(5))], "cranes": cranes}).range_of("sea") == (0, 10)
    assert parse_request({"tasks": [], "mode": "relay", "cranes": {"sea": {"reach_bay": 51}}}).range_of("sea") == (
        0,
        27,
    )


def test_a_list_beyond_its_limit_is_not_read():
    faults = refusal(
        parse_request, {"tasks": [None] * 4, "inventory": [None] * 3}, Limits(max_tasks=3, max_inventory=2)
    )
    assert {pointer: fault.accepted for pointer, fault in faults.items()} == {
        "/tasks": "At most 3 tasks.",
        "/inventory": "At most 2 boxes.",
    }


def test_work_that_would_take_decades_is_refused():
    tasks = [task(f"T{n}", "sea", "land") for n in range(100)]
    faults = faults_in(*tasks, block={"bay_length_m": 1000}, cranes={"gantry_speed_mps": 0.01})
    assert "decades" in faults["/cranes"].detail


@pytest.mark.parametrize("destination", ["moon", slot(99)])
@pytest.mark.parametrize(("count", "is_cut"), [(3, False), (4, True)])
def test_a_cut_list_of_faults_says_so(destination, count, is_cut):
    data = {"tasks": [task(f"T{n}", "sea", destination) for n in range(count)]}
    faults = list(refusal(parse_request, data, Limits(max_faults=3)).values())
    assert ["only the first 3" in fault.detail for fault in faults] == [False, False, is_cut]


def test_random_requests_are_accepted_and_parse_again_from_their_dump():
    for seed in range(40):
        request = parse_request(random_request(seed))
        assert parse_request(request.model_dump(mode="json")) == request


def test_requests_may_share_their_cranes():
    cranes = Cranes()
    short, long = (Request(tasks=[], cranes=cranes, block=Block(bays=bays)) for bays in (20, 80))
    assert (short.cranes.land.start.bay, long.cranes.land.start.bay, cranes.land.start) == (21, 81, None)


def test_faults_of_other_documents():
    data = {"sea": [1], "lnad": []}
    with pytest.raises(ValidationError) as raised:
        CraneOrder.model_validate(data)
    assert {fault.pointer: fault.detail for fault in faults_of(raised.value, data)} == {
        "/sea/0": "The value (1) has the wrong type.",
        "/land": 'The field "land" is missing.',
        "/lnad": 'Unknown field "lnad". Did you mean "land"?',
    }


def test_integer_bounds_are_json_schema_keywords():
    bay = Slot.model_json_schema()["properties"]["bay"]
    assert (bay["minimum"], bay["maximum"], "ge" in bay) == (0, 100_000, False)
