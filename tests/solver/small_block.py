"""Solving on the small block of the checker's tests, where a bay or a row takes 1 s and a pick or a drop 10 s."""

import json
from pathlib import Path

from app import solve
from app.model.schedule import FALLBACK_WARNING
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


def small_block(**fields):
    return request_of()["block"] | fields


def solved_as_stored(name, *, block=None, changes=None, **fields):
    """A stored request with more fields. `changes` are by task id or by container."""
    request = stored_request(name) | fields
    request["block"] = request.get("block", {}) | (block or {})
    for part in *request["tasks"], *request.get("inventory", ()):
        part |= (changes or {}).get(part.get("id") or part["container"], {})
    request["solver"] = fields.get("solver", {"max_generations": 8})
    schedule = solve(request, threads=1)
    assert not [warning for warning in schedule.warnings if warning.startswith(FALLBACK_WARNING)]
    return schedule


def reports(schedule):
    return {report.task_id: report for report in schedule.tasks}
