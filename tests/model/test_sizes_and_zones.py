"""Long boxes, zones and spellings: what is refused, and what is only warned of."""

import pytest

from app.model.parse import parse_request
from tests.model.builders import faults_in, refusal, slot, task, work_of
from tests.solver.small_block import stored_request

REEFER = {"bays": [1, 2], "offers": ["reefer"]}


def box(name, bay, tier=1, size_ft=20, **fields):
    return {"container": name, **slot(bay, 1, tier), "size_ft": size_ft, **fields}


@pytest.mark.parametrize(
    ("inventory", "pointer", "words"),
    [
        ([box("A", 3, 1, 40), box("B", 4)], "/inventory/1", ['"A" (40 ft', '"B" (20 ft', "overlap"]),
        ([box("A", 4, 1, 40), box("B", 3, 1, 45)], "/inventory/1", ['"A"', '"B"', "overlap"]),
        ([box("A", 3, 1, 40), box("B", 4, 2)], "/inventory/1", ['"B" (20 ft', 'stands on "A" (40 ft']),
        ([box("A", 3), box("B", 4), box("C", 3, 2, 40)], "/inventory/2", ['"C" (40 ft', "covers other bays"]),
        ([box("A", 50, 1, 40)], "/inventory/0/bay", ['"A"', "sticks out of the block"]),
    ],
)
def test_an_inventory_that_cannot_stand_is_refused_by_name(inventory, pointer, words):
    faults = faults_in(inventory=inventory)
    assert list(faults) == [pointer]
    assert [word for word in words if word not in faults[pointer].detail] == []


@pytest.mark.parametrize(
    ("tasks", "inventory", "pointer", "words"),
    [
        ([task("A", "land", slot(50), size_ft=40)], None, "/tasks/0/destination/bay", "stick out"),
        ([task("A", "sea", slot(3), size_ft=40), task("B", "sea", slot(4))], None, "/tasks/1/destination", "overlap"),
        (
            [task("A", "sea", slot(3), size_ft=40), task("B", "sea", slot(3, 1, 2))],
            None,
            "/tasks/1/destination",
            'share a stack with the box of task "A"',
        ),
        (
            [task("A", slot(3, 1, 2), "sea", size_ft=40), task("B", "sea", slot(4, 1, 2))],
            None,
            "/tasks/1/destination",
            "covers other bays",
        ),
        ([task("A", "sea", slot(4, 1, 2))], [box("X", 3, 1, 40)], "/tasks/0/destination", 'stand on container "X"'),
        ([task("A", "sea", slot(3), size_ft=40), task("B", "sea", slot(4))], [], "/tasks/1/destination", "overlap"),
        ([task("A", slot(4), "sea")], [box("X", 3, 1, 40)], "/tasks/0/origin", 'second half of container "X"'),
        ([task("A", slot(3), "sea", size_ft=20)], [box("X", 3, 1, 40)], "/tasks/0/size_ft", "40 ft by the inventory"),
        ([task("A", "sea", "yard", needs=["reefer"])], [], "/tasks/0/destination", 'offers "reefer"'),
        ([task("A", "sea", "yard", size_ft=45)], [], "/tasks/0/destination", 'offers "45ft"'),
        ([task("A", "sea", "land", size_ft=45)], None, "/tasks/0", "no place for a 45 ft box"),
        ([task("A", slot(3), "sea")], [box("X", 3), box("R", 3, 2, needs=["cold"])], "/tasks/0", '"R" lies on'),
    ],
)
def test_a_task_that_sizes_or_needs_rule_out_is_refused(tasks, inventory, pointer, words):
    faults = faults_in(*tasks, inventory=inventory)
    assert list(faults) == [pointer]
    assert words in faults[pointer].detail


def test_a_zone_beyond_the_reach_of_a_pinned_task_offers_nothing():
    wanted = task("A", "land", "yard", needs=["reefer"], crane="land")
    assert list(faults_in(wanted, inventory=[], block={"zones": [REEFER]})) == ["/tasks/0/destination"]


def test_more_reefers_than_plugs_is_a_proof_that_the_block_is_full():
    arrivals = [task(f"R{n}", "sea", "yard", needs=["reefer"]) for n in range(3)]
    faults = faults_in(*arrivals, inventory=[], block={"rows": 1, "tiers": 1, "zones": [REEFER]})
    assert list(faults) == ["/tasks/2"]
    assert 'it needs "reefer"' in faults["/tasks/2"].detail


def test_zones_and_long_box_bays_must_lie_in_the_block():
    zones = [{"bays": [49, 51], "offers": ["a"]}, {"bays": [1, 2], "rows": [3, 2], "offers": ["b"]}]
    faults = faults_in(block={"zones": zones, "long_box_bays": [49, 50]})
    assert list(faults) == ["/block/zones/0/bays", "/block/zones/1/rows", "/block/long_box_bays/1"]


def test_boxes_and_given_slots_in_the_wrong_place_are_warned_of():
    block = {"bays": 50, "rows": 10, "tiers": 6, "zones": [REEFER | {"reserved": True}], "long_box_bays": [5]}
    inventory = [box("R", 9, needs=["reefer"]), box("L", 6, 1, 40), box("fine", 2, needs=["reefer"])]
    warnings = work_of(task("A", "sea", slot(1)), inventory=inventory, block=block).warnings
    assert [warning.split(", where ")[1] for warning in warnings] == [
        'the zones do not suit a box that needs "reefer".',
        "no long box should begin.",
        "the zone is reserved.",
    ]


@pytest.mark.parametrize("algorithm", ["exact", "classic_ga", "aco"])
@pytest.mark.parametrize(
    ("fields", "cranes", "words"),
    [
        ({"size_ft": 40}, {}, "`size_ft` 40 or 45"),
        ({"origin": "sea_crane"}, {}, '"sea_crane"'),
        ({}, {"sea": {"first_tasks": ["A"]}}, "`first_tasks`"),
    ],
)
def test_the_other_algorithms_refuse_by_name(algorithm, fields, cranes, words):
    faults = faults_in(task("A", "sea", slot(3)) | fields, cranes=cranes, solver={"algorithm": algorithm})
    assert words in faults["/solver/algorithm"].detail


def test_two_spellings_of_one_number_are_one_box():
    assert "listed twice" in refusal(parse_request, stored_request("container-case"))["/inventory/1/container"].detail
    wanted = task("A", None, "sea", container="csqu 305438-3")
    (move,) = work_of(wanted, inventory=[box("CSQU3054383", 3, 1, 40)]).moves
    assert (move.box, move.task.size_ft) == ("CSQU3054383", 40)


def test_names_that_are_not_shaped_like_a_number_keep_their_case():
    assert len(work_of(inventory=[box("a", 1), box("A", 2)]).state.stacks) == 2


@pytest.mark.parametrize(
    "text",
    ["2030-01-31T08:30+01", "20300131T083000+0100", "2030-031T07:30Z", "2030-W05-4T08:30+01:00", "2030-01-31T07,5Z"],
)
def test_every_iso_8601_form_with_an_offset_is_read(text):
    assert parse_request({"tasks": [], "start_time": text}).start_time.timestamp() == 1896075000


def test_null_means_the_default():
    request = parse_request(stored_request("nulls-and-offset") | {"mode": None, "block": {"bays": None}})
    assert (request.mode, request.block.bays, request.tasks[0].after, request.tasks[0].priority) == ("mixed", 50, [], 1)
