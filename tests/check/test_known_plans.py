"""The generators' requests can be done: the moves from which each was made pass the checker."""

import math

import pytest

from app.check.kinematics import Kinematics
from app.model.request import Request
from app.model.schedule import Location
from tests.check.plans import path, rules, violations
from tests.random_requests import CRANES, crowded_plan, crowded_request, real_block_plan, real_block_request


def one_at_a_time(data, legs):
    """A schedule in which only one crane moves or works at any time, once every release has passed."""
    request = Request.model_validate(data)
    kinematics, safety = Kinematics(request), request.cranes.safety_distance_bays
    releases = [request.release_of(task) or 0 for task in request.tasks]
    now_s = max(0, *releases, *(request.cranes[name].available_s for name in CRANES))
    points = {name: [(0, request.start_of(name).bay)] for name in CRANES}
    sequences = {name: [] for name in CRANES}

    def drive(name, bay):
        nonlocal now_s
        points[name].append((now_s, points[name][-1][1]))
        now_s += kinematics.gantry.duration_s(bay - points[name][-1][1])
        points[name].append((now_s, bay))

    def operate(leg, place):
        nonlocal now_s
        at = Location(bay=place[0], row=place[1], tier=place[2])
        bay = at.bay + (0.5 if leg.size_ft > 20 and request.block.contains(at.bay) else 0)
        other, away = ("land", 1) if leg.crane == "sea" else ("sea", -1)
        if away * (points[other][-1][1] - bay) < safety:
            drive(other, bay + away * safety)
        drive(leg.crane, bay)
        start_s = math.ceil(now_s + kinematics.trolley.duration_s(request.block.rows))
        now_s = start_s + kinematics.handling_s(at)
        return at.model_dump() | {"start_s": start_s, "end_s": now_s}

    for leg in legs:
        fields = {name: getattr(leg, name) for name in ("task_id", "leg", "container", "size_ft")}
        sequences[leg.crane].append(
            fields | {"pick": leg.pick and operate(leg, leg.pick), "drop": operate(leg, leg.drop)}
        )
    cranes = {
        name: {"finish_s": own[-1]["drop"]["end_s"] if own else 0, "sequence": own, "path": path(*points[name])}
        for name, own in sequences.items()
    }
    return {"mode": request.mode, "makespan_s": now_s, "cranes": cranes}


@pytest.mark.parametrize("generator", [real_block_plan, crowded_plan])
@pytest.mark.parametrize("seed", range(60))
def test_a_known_plan_passes_and_fails_without_a_leg(generator, seed):
    request, legs = generator(seed)
    assert violations(request, one_at_a_time(request, legs)) == []
    assert rules(request, one_at_a_time(request, legs[1:])) & {"coverage", "inventory"}


@pytest.mark.parametrize("generator", [real_block_request, crowded_request])
def test_a_seed_gives_one_request_of_the_size_asked_for(generator):
    for seed in range(10):
        assert generator(seed) == generator(seed)
        assert 1 <= len(generator(seed, max_tasks=4)["tasks"]) <= 4
