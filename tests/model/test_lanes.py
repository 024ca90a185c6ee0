"""What a request may say of lanes, racks and vehicles."""

import pytest

from app.model.parse import parse_request
from tests.model.builders import faults_in, move_of, order_of, reasons_of, slot, task, work_of

RACK, L1, L2 = {"name": "S1", "row": 2, "rack": True}, {"name": "L1", "row": 1}, {"name": "L2", "row": 4}
BLOCK = {"lanes": {"sea": [RACK], "land": [L1, L2]}}


def truck(task_id, bay, **fields):
    return task(task_id, slot(bay), "land", **fields)


def in_lane(name):
    return {"vehicle": "in_lane", "lane": name}


@pytest.mark.parametrize(
    ("lanes", "pointer", "words"),
    [
        ({"land": [L1 | {"row": 11}]}, "land/0/row", '"L1" is in row 11, which is outside the block'),
        ({"land": [L1, L1]}, "land/1/name", 'Two lanes have the name "L1"'),
        ({"sea": [L1], "land": [L1]}, "land/0/name", 'Two lanes have the name "L1"'),
        ({"land": [{"row": 1}]}, "land/0/name", "is missing"),
        ({"land": [L1], "change_s": -1}, "change_s", "too small"),
        ({"land": [L1 | {"taken_until_at": "2030-01-31T08:00Z"}]}, "land/0/taken_until_at", "needs the request's"),
    ],
)
def test_a_lane_that_cannot_be_is_refused(lanes, pointer, words):
    faults = faults_in(truck("A", 40), block={"lanes": lanes}, on_bad_task="skip")
    assert list(faults) == [f"/block/lanes/{pointer}"]
    assert words in faults[f"/block/lanes/{pointer}"].detail


BAD_TASKS = [
    ([truck("X", 40, lane="L9")], "0/lane", 'The land end has no lane "L9"'),
    ([truck("X", 40, lane="S1")], "0/lane", 'The land end has no lane "S1"'),
    ([task("X", slot(40), slot(41), lane="L1")], "0/lane", "meets no vehicle"),
    ([truck("X", 40, vehicle="in_lane")], "0/lane", "does not say in which"),
    ([task("X", slot(40), slot(51, 3))], "0/destination/row", "no lane in row 3"),
    ([task("X", slot(40), slot(51, 4), lane="L1")], "0/destination/row", 'no lane "L1" in row 4'),
    ([task("X", "sea", "land", lane="L1")], "0/lane", 'The sea end has no lane "L1"'),
    ([truck("A", 40, **in_lane("L1")), truck("X", 41, **in_lane("L1"))], "1/lane", "Two vehicles in one lane"),
    ([truck("A", 40), task("X", "sea", slot(3), after=["A"], **in_lane("S1"))], "1/after", 'in rack "S1" already'),
    ([truck("A", 40, after=["X"], **in_lane("L1")), truck("X", 41, lane="L1")], "1", "can never get in"),
    (
        [truck("A", 40, after=["X"], **in_lane("L1")), truck("B", 41, after=["A"], **in_lane("L2")), truck("X", 42)],
        "2",
        'lanes "L1", "L2" are taken by the vehicles of tasks "A", "B"',
    ),
    ([truck("A", 40, **in_lane("L1")), task("X", slot(40, 1, 2), "land", lane="L1")], "1", "can never get in"),
]


@pytest.mark.parametrize(("tasks", "pointer", "words"), BAD_TASKS)
def test_a_task_that_its_lane_rules_out_is_refused_or_left_out(tasks, pointer, words):
    faults = faults_in(*tasks, block=BLOCK)
    assert list(faults) == [f"/tasks/{pointer}"]
    assert words in faults[f"/tasks/{pointer}"].detail
    assert words in reasons_of(work_of(*tasks, block=BLOCK, on_bad_task="skip"))["X"]


def test_a_vehicle_in_a_lane_may_follow_one_that_another_lane_can_serve():
    assert order_of(work_of(truck("A", 40, after=["B"], **in_lane("L1")), truck("B", 41), block=BLOCK)) == ["B", "A"]


def test_a_vehicle_in_a_lane_goes_before_the_others_of_that_lane():
    work = work_of(truck("B", 41, lane="L1"), truck("A", 40, **in_lane("L1")), block=BLOCK)
    assert order_of(work) == ["A", "B"]
    assert [(lane.name, lane.first_move) for lane in work.lanes] == [("S1", None), ("L1", 0), ("L2", None)]


def test_the_vehicle_of_a_task_that_is_left_out_keeps_its_lane():
    stranded = truck("A", 3, crane="land", **in_lane("L1"))
    work = work_of(stranded, truck("B", 41, lane="L1"), truck("C", 42), block=BLOCK, on_bad_task="bypass")
    assert order_of(work) == ["C"]
    assert "an unscheduled task's vehicle does not leave" in reasons_of(work)["B"]


def test_a_row_at_an_end_means_the_lane_in_that_row():
    work = work_of(task("A", slot(40), slot(51, 4)), block=BLOCK)
    assert work.lanes[move_of(work, "A").drop_lane].name == "L2"


def test_times_may_be_given_by_the_clock():
    work = work_of(
        truck("A", 40, latest_at="2030-01-31T08:30Z"),
        block={"lanes": {"land": [L1 | {"taken_until_at": "2030-01-31T09:01:30+01:00"}]}},
        start_time="2030-01-31T08:00Z",
    )
    assert (work.lanes[0].free_s, work.moves[0].latest_s) == (90, 1800)


def test_a_vehicle_for_a_task_within_the_block_is_warned_of():
    work = work_of(task("A", slot(3), slot(4), vehicle="waiting"), truck("B", 40, vehicle="waiting"))
    assert work.warnings == ('`vehicle` does nothing for a task that stays in the block: "A".',)


@pytest.mark.parametrize(
    ("block", "handovers"),
    [
        ({}, "anywhere"),
        ({"handshake_bays": [24, 27]}, "handshake"),  # as in every request that an earlier release has stored
        ({"handshake_bays": [24, 27], "handovers": "anywhere"}, "anywhere"),
        ({"handovers": "handshake"}, "handshake"),
    ],
)
def test_the_filled_in_request_says_where_handovers_are(block, handovers):
    filled = parse_request({"block": block, "tasks": [task("A", "sea", "land")], "inventory": []}).model_dump(
        mode="json"
    )
    assert filled["block"]["handovers"] == handovers
    work = work_of(*filled.pop("tasks"), **filled)
    first, *_, last = work.moves[0].handover_bays
    assert (first, last) == ((13, 38) if handovers == "anywhere" else (24, 27))


def test_without_an_inventory_handovers_stay_in_the_handshake_bays():
    assert work_of(task("A", "sea", "land"), block={"handovers": "anywhere"}).moves[0].handover_bays == (24, 25, 26, 27)
