"""The physical terminal, on orders and calls written by hand."""

import itertools

import pytest

from app.simulation import UnsafeRun
from app.simulation.settings import Conditions
from app.simulation.terminal import Terminal
from app.simulation.vehicles import Vehicle

BLOCK = {
    "bays": 20,
    "lanes": {"sea": [{"name": "R", "row": 1, "rack": True}], "land": [{"name": "L", "row": 1}]},
    "closures": [{"bays": [9, 9], "from_s": 100, "until_s": 9_000, "travel": False}],
    "closed_stacks": [{"bay": 7}],
    "zones": [{"bays": [4, 4], "offers": ["low"], "max_tiers": 1}],
    "max_stack_height_m": 5.3,
    "segregation": [{"classes": ["3", "5"], "bays": 1, "rows": 1}],
}
STOCK = [
    {"container": "A", "bay": 2, "row": 1, "tier": 1},
    {"container": "B", "bay": 2, "row": 1, "tier": 2, "group": "empty", "hazards": ["3"]},
    {"container": "C", "bay": 18, "row": 1, "tier": 1, "size_ft": 40},
    {"container": "E", "bay": 4, "row": 1, "tier": 1, "fixed": True},
    {"container": "F", "bay": 1, "row": 1, "tier": 1, "high_cube": True},
    {"container": "G", "bay": 6, "row": 1, "tier": 1, "hazards": ["5.1"]},
    {"container": "H", "bay": 7, "row": 1, "tier": 1},
]
SERIAL = itertools.count()


def opened():
    """Three vehicles have come by second 200."""
    vehicles = [
        Vehicle("agv", "sea", False, 200, {"any_of": "empty"}),
        Vehicle("truck", "land", False, 100, {"container": "C"}),
        Vehicle("other", "land", True, 100, {"container": "D"}),
    ]
    request = {"start_time": "2026-01-05T00:00Z", "block": BLOCK, "inventory": STOCK, "tasks": []}
    request["cranes"] = {"safety_distance_bays": 3}
    terminal = Terminal(request, vehicles, Conditions(handling_spread=0), 0)
    follow(terminal, answer(), 200)
    return terminal


def order(action, container, bay, tier=1, **fields):
    place = {"gantry_bay": bay, "bay": int(bay), "row": 1, "tier": tier}
    return {"id": f"o{next(SERIAL)}", "action": action, "container": container, "task_id": None} | place | fields


def answer(sea=None, land=None, **calls):
    calls = [{"task_id": task, "lane": lane} for task, lane in calls.items()]
    return {"orders": {"sea": sea, "land": land}, "calls": calls}


def follow(terminal, given, seconds=500):
    until_s, told = terminal.now_s + seconds, []
    while events := terminal.advance(given, until_s):
        told += events
    return told


def test_a_rack_lets_the_crane_work_before_the_vehicle_is_in():
    terminal = opened()
    follow(terminal, answer(order("pick", "B", 2, 2)))
    follow(terminal, answer(order("drop", "B", 0, lane="R", task_id="agv")))
    called_s, events = terminal.now_s, follow(terminal, answer(agv="R"))
    assert [(event["type"], event["at_s"] - called_s) for event in events] == [
        ("vehicle_in_lane", pytest.approx(20)),
        ("vehicle_left", pytest.approx(30)),
    ]
    assert terminal.vehicles[0].served_s == called_s + 20 > terminal.moves[0].put_s


def test_a_tick_comes_when_it_was_asked_for():
    terminal = opened()
    assert [(e["type"], e["at_s"]) for e in terminal.advance(answer() | {"ask_again_s": 333}, 999)] == [("tick", 333)]


@pytest.mark.parametrize(
    ("answers", "cause"),
    [
        ([answer(order("pick", "A", 2))], "not on top"),
        ([answer(order("drop", "B", 3))], "has not the box"),
        ([answer(order("pick", "B", 2, 2)), answer(order("pick", "A", 2))], "already holds"),
        ([answer(order("pick", "B", 2, 2)), answer(order("drop", "B", 3, 2))], "cannot stand"),
        ([answer(None, order("pick", "C", 18.5)), answer(None, order("drop", "C", 17.5, 2))], "cannot stand"),
        ([answer(order("pick", "E", 4))], "must not be lifted"),
        ([answer(order("pick", "H", 7))], "must not be lifted"),
        ([answer(order("pick", "F", 1)), answer(order("drop", "F", 7, 2))], "which is closed"),
        ([answer(order("pick", "B", 2, 2)), answer(order("drop", "B", 4, 2))], "too high"),
        ([answer(order("pick", "B", 2, 2)), answer(order("drop", "B", 1, 2))], "too high"),
        ([answer(order("pick", "B", 2, 2)), answer(order("drop", "B", 5))], "too close to G"),
        ([answer(order("move", None, 10))], "over bays 9 to 9"),
        ([answer(None, order("pick", "C", 18))], "cannot reach"),
        ([answer(order("pick", "C", 18.5))], "cannot reach"),
        ([answer(order("move", None, 8), order("move", None, 10))], "too close"),
        ([answer(order("move", None, 8.5))], "which are closed"),
        ([answer(None, order("pick", "D", 21, lane="L", task_id="other"))], "not ready"),
        ([answer(other="L"), answer(None, order("pick", "D", 21, lane="L", task_id="truck"))], "no vehicle"),
        ([answer(truck="L", other="L")], "which is taken"),
        ([answer(truck="R")], "not waiting at that end"),
        ([answer() | {"rejected": [{"detail": "No such task."}]}], "rejected: No such task"),
    ],
)
def test_what_a_real_block_could_not_follow_is_refused(answers, cause):
    terminal = opened()
    for given in answers[:-1]:
        follow(terminal, given)
    with pytest.raises(UnsafeRun, match=cause):
        follow(terminal, answers[-1])


def test_a_pick_cannot_be_taken_back():
    terminal = opened()
    follow(terminal, answer(order("pick", "B", 2, 2)), 1)
    with pytest.raises(UnsafeRun, match="taken back"):
        follow(terminal, answer())
