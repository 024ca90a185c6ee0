"""Closures and breaks."""

import pytest

from tests.check.plans import changed, held_leg, one_by_one, path, request_of, rules, schedule_of, slot, task


def two_moves():
    """Picks at the sea at 30 and 90 s; a 20 is dropped in bay 8 from 60 to 70 s, a 40 in bay 4 from 120 to 130 s."""
    request = request_of(task("A", "sea", slot(8)), task("B", "sea", slot(4), size_ft=40))
    return request, schedule_of(one_by_one(("A", slot(0), slot(8), None), ("B", slot(0), slot(4), None, 40)))


def closure(first, last, from_s, until_s, travel=True):
    return {"bays": [first, last], "from_s": from_s, "until_s": until_s, "travel": travel}


@pytest.mark.parametrize(
    ("closed", "is_kept"),
    [
        (closure(8, 9, None, 60), True),
        (closure(8, 9, None, 61), False),
        (closure(7, 8, 69, 500), False),
        (closure(7, 8, 70, 500), True),
        (closure(6, 7, 0, 500), True),
        (closure(5, 7, 0, 500), False),
        (closure(6, 7, 0, 500, travel=False), False),
        (closure(9, 9, 0, 500, travel=False), True),
        (closure(6, 7, 0, 57, travel=False), True),  # the gantry passes bay 5 at 57 s
        (closure(6, 7, 0, 57.1, travel=False), False),
        (closure(6, 7, 60, 82, travel=False), True),  # it stands beyond them
        (closure(5, 5, 400, 500, travel=False), False),  # it stays in bay 4.5 for good
    ],
)
def test_closed_bays_are_not_worked_and_may_be_closed_to_travel(closed, is_kept):
    assert rules(*changed(two_moves(), {"request/block/closures": [closed]})) == (set() if is_kept else {"closure"})


@pytest.mark.parametrize(
    ("crane", "points", "others", "is_kept"),
    [
        ({}, [(2, 18)], [], True),
        ({}, [(1, 17), (5, 21)], [], True),
        ({}, [], [], False),
        ({}, [(1, 17)], [], False),
        ({}, [(5, 16), (7, 18)], [], False),
        ({}, [(2, 18), (50, 18), (51, 17), (52, 18)], [], False),
        ({"available_s": 5}, [(5, 16), (7, 18)], [], True),
        ({"out_of_service": True}, [], [], True),
        ({}, [(4, 20)], [closure(18, 19, 0, 100, travel=False)], True),
        ({}, [(5, 21)], [closure(19, 19, 0, 100, travel=False)], False),  # it could have stopped in bay 18
    ],
)
def test_a_gantry_that_starts_in_bays_closed_to_travel_leaves_at_once(crane, points, others, is_kept):
    request = request_of(cranes={"land": {"start": {"bay": 16, "row": 1}, **crane}})
    request["block"]["closures"] = [closure(16, 17, 0, 100, travel=False), *others]
    schedule = schedule_of()
    schedule["cranes"]["land"]["path"] = path((0, 16), *points)
    assert rules(request, schedule) == (set() if is_kept else {"closure"})


@pytest.mark.parametrize(
    ("pause", "is_kept"),
    [
        ({"until_s": 30}, True),
        ({"until_s": 31}, False),
        ({"from_s": 70, "until_s": 82, "bay": 8}, True),
        ({"from_s": 70, "until_s": 83, "bay": 8}, False),
        ({"from_s": 70, "until_s": 82}, False),
        ({"from_s": 42, "until_s": 50}, False),  # in its place, but with a box
        ({"from_s": 130, "until_s": 500}, True),
        ({"from_s": 1, "until_s": 30, "bay": 8}, True),  # it cannot be there in time
        ({"from_s": 1, "until_s": 31, "bay": 8}, False),
    ],
)
def test_during_a_break_a_crane_stands_empty_in_its_place(pause, is_kept):
    assert rules(*changed(two_moves(), {"request/cranes/sea/breaks": [pause]})) == (set() if is_kept else {"break"})


@pytest.mark.parametrize(("from_s", "expected"), [(0, set()), (17, set()), (19, {"break"})])
def test_a_held_box_is_put_down_before_a_break_if_there_is_time(from_s, expected):
    request = request_of(
        task("H", "sea_crane", slot(4)), cranes={"sea": {"breaks": [{"from_s": from_s, "until_s": 50}]}}
    )
    assert rules(request, schedule_of([held_leg("H", slot(4), 54)])) == expected


@pytest.mark.parametrize(("leaves_s", "expected"), [(100, set()), (110, {"closure"})])
def test_in_a_replan_a_gantry_that_was_held_up_leaves_when_it_is_free(leaves_s, expected):
    request, schedule = two_moves()
    del request["tasks"][1]
    request["block"]["closures"] = [closure(8, 8, 65, 500, travel=False)]
    schedule = schedule_of(schedule["cranes"]["sea"]["sequence"][:1])
    sea = schedule["cranes"]["sea"]
    past = {"kept": sea["sequence"], "path": [*sea["path"], *path((100, 8))], "planned": []}
    sea["path"] = past["path"] + path((leaves_s, 8), (leaves_s + 1, 7))
    history = {"now_s": 66, "sea": past, "land": {"kept": [], "path": path((0, 21)), "planned": []}}
    assert rules(request, schedule, history) == expected


@pytest.mark.parametrize(
    ("pauses", "rule"),
    [
        ({"request/block/closures": [closure(8, 8, 72, 500, travel=False)]}, "closure"),
        ({"request/cranes/sea/breaks": [{"from_s": 70, "until_s": 82}]}, "break"),
    ],
)
def test_a_replan_that_comes_without_its_history_may_have_been_held_up(pauses, rule):
    assert rules(*changed(two_moves(), pauses)) == {rule}
    assert rule not in rules(*changed(two_moves(), pauses | {"schedule/replanned_at_s": 71}))
