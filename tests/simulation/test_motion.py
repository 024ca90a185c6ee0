"""The controller on orders written by hand."""

import math

import pytest
import simpy

from app.model.request import Request
from app.simulation import UnsafeRun, rail
from app.simulation.controller import Controller, Order
from app.simulation.motion import Drive, least_distance


def order(bay, handling_s=10, waits_for=None, row=5, **fields):
    return Order("pick", "X", None, "task", bay, row, 1, bay, handling_s, waits_for=waits_for, **fields)


def started(sea=(), land=(), starts=None):
    """Bays of 6 m, and gantries that reach their 3 m/s in 6 s and 9 m."""
    request = Request.model_validate({"tasks": [], "cranes": {"gantry_acceleration_mps2": 0.5} | (starts or {})})
    clock = simpy.Environment()
    return clock, Controller(clock, request, {"sea": list(sea), "land": list(land)}, lambda each: each.handling_s).rail


@pytest.mark.parametrize(("bay", "row", "start_s"), [(10, 5, 26), (1, 5, 2 * math.sqrt(12)), (0, 9, 4)])
def test_an_operation_starts_when_gantry_and_trolley_are_at_rest(bay, row, start_s):
    clock, _ = started([pick := order(bay, row=row)])
    clock.run()
    assert (pick.start_s, pick.end_s) == pytest.approx((start_s, start_s + 10))


def test_a_crane_waits_at_the_safety_distance_and_the_other_backs_away():
    drop = order(25, handling_s=300)
    clock, cranes = started([drop], [pick := order(25, waits_for=drop)])
    clock.run(200)
    assert cranes.stopping_bay("land") == pytest.approx(27)
    clock.run()
    assert pick.start_s == pytest.approx(drop.end_s + 2 * math.sqrt(24))
    assert (cranes.stopping_bay("sea"), cranes.closest_bays) == pytest.approx((23, 2))


def test_a_stalled_gantry_brakes_and_the_one_behind_it_stops_in_time():
    starts = {"sea": {"start": {"bay": 10, "row": 5}}, "land": {"start": {"bay": 12, "row": 5}}}
    clock, cranes = started([pick := order(30)], starts=starts)
    clock.run(10)
    cranes.stall("land", 100)
    clock.run(50)
    assert [cranes.stopping_bay(name) for name in ("sea", "land")] == pytest.approx([15, 17], abs=1e-4)
    clock.run()
    assert pick.start_s == pytest.approx(110 + 36, abs=0.2)


def test_a_stall_lengthens_the_operation_under_way():
    clock, cranes = started([pick := order(0, not_before_s=5)])
    clock.run(8)
    cranes.stall("sea", 30)
    cranes.stall("sea", 20)
    clock.run()
    assert (pick.start_s, pick.end_s) == (5, 45)


def test_without_waits_the_cranes_deadlock():
    clock, _ = started([order(30)], [order(20)])
    with pytest.raises(UnsafeRun, match=r"Deadlock.*bay 30.*bay 20"):
        clock.run()


def test_without_the_interlock_the_distance_check_fails(monkeypatch):
    monkeypatch.setattr(rail, "interlock", lambda *_: math.inf)
    clock, _ = started([order(25)], [order(26)])
    with pytest.raises(UnsafeRun, match="came within"):
        clock.run()


def test_the_least_distance_is_found_between_events():
    chasing, starting = Drive(3, 1, 0, speed=2), Drive(3, 1, 10, acceleration=1)
    assert least_distance(chasing, starting, 4) == 8  # it is 10 at both ends
