import math
import random

import pytest

from tests.check.plans import path, request_of, schedule_of, violations


def idle_cranes(sea_path, land_path, **cranes):
    starts = {name: {"start": {"bay": way[0][1], "row": 1}} for name, way in (("sea", sea_path), ("land", land_path))}
    schedule = schedule_of()
    schedule["cranes"]["sea"]["path"], schedule["cranes"]["land"]["path"] = path(*sea_path), path(*land_path)
    return request_of(cranes=starts | cranes), schedule


def test_cranes_may_travel_together_at_the_safety_distance():
    assert violations(*idle_cranes([(0, 3), (8, 11)], [(0, 5), (8, 13)])) == []


def test_a_crane_that_has_finished_is_still_in_the_way():
    [violation] = violations(*idle_cranes([(0, 0), (100, 0), (109, 9)], [(0, 10)]))
    assert (violation.rule, violation.time_s) == ("separation", 109)
    assert "1 bays apart" in violation.detail


def test_each_encounter_is_reported_once():
    sea = [(0, 0), (9, 9), (20, 9), (29, 0), (40, 0), (49, 9)]
    assert [violation.time_s for violation in violations(*idle_cranes(sea, [(0, 10)]))] == [9, 49]


def test_a_breach_between_waypoints_and_between_phases_is_found():
    # Both take 8 s for 8 bays, at 0.5 bays/s2. The land crane sets out 2 s late, so at 5 s, when their speeds are
    # equal, the sea crane has gained 3.5 bays; at every waypoint and change of phase it has gained 3 at most.
    sea, land = [(0, 0), (8, 8)], [(0, 5), (2, 5), (10, 13)]
    drive = {"gantry_acceleration_mps2": 1.5, "gantry_speed_mps": 50}
    assert violations(*idle_cranes(sea, land, safety_distance_bays=1.5, **drive)) == []
    [violation] = violations(*idle_cranes(sea, land, safety_distance_bays=1.51, **drive))
    assert (violation.rule, violation.time_s) == ("separation", pytest.approx(5))


@pytest.mark.parametrize("seed", range(25))
def test_the_least_distance_agrees_with_stepping_through_time(seed):
    rng = random.Random(seed)
    speed, acceleration, step_s = rng.uniform(1, 3), rng.uniform(0.2, 2), 0.01  # in bays

    def move(origin, target):
        bays, leaves_s = abs(target - origin), rng.uniform(0, 2)
        peak = min(speed, math.sqrt(bays * acceleration))
        arrives_s = leaves_s + bays / peak + peak / acceleration
        bay, positions = origin, []
        for tick in range(2000):
            now_s = (tick + 0.5) * step_s
            pace = max(0, min(peak, acceleration * (now_s - leaves_s), acceleration * (arrives_s - now_s)))
            bay += math.copysign(pace * step_s, target - origin)
            positions.append(bay)
        return [(0, origin), (leaves_s, origin), (arrives_s, target)], positions

    (sea, sea_at), (land, land_at) = move(0, rng.uniform(1, 10)), move(11, rng.uniform(12, 21))
    least = min(11, *(b - a for a, b in zip(sea_at, land_at, strict=True)))
    drive = {"gantry_speed_mps": 3 * speed, "gantry_acceleration_mps2": 3 * acceleration}
    assert violations(*idle_cranes(sea, land, safety_distance_bays=least - 0.005, **drive)) == []
    found = violations(*idle_cranes(sea, land, safety_distance_bays=least + 0.01, **drive))
    assert {violation.rule for violation in found} == {"separation"}
