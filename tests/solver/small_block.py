"""Solving on the small block of the checker's tests, where a bay or a row takes 1 s and a pick or a drop 10 s."""

import json
from pathlib import Path

from app import solve
from tests.check.plans import request_of


def solved(*tasks, solver=None, **fields):
    return solve(request_of(*tasks, solver={"max_generations": 24, **(solver or {})}, **fields), threads=1)


def legs_of(schedule, task_id):
    legs = [leg for name in ("sea", "land") for leg in schedule.cranes[name].sequence if leg.task_id == task_id]
    return sorted(legs, key=lambda leg: leg.leg)


def task_order(schedule, name):
    return [leg.task_id for leg in schedule.cranes[name].sequence]


def path_of(schedule, name):
    return [(point.time_s, point.bay) for point in schedule.cranes[name].path]


def stored_request(name):
    return json.loads((Path(__file__).parent / "requests" / f"{name}.json").read_text())


def all_legs(schedule):
    return sorted([*schedule.cranes.sea.sequence, *schedule.cranes.land.sequence], key=lambda leg: leg.drop.start_s)
