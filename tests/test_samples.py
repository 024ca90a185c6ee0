"""Every sample request is planned."""

import json
from pathlib import Path

import pytest

from app import solve
from app.check import check
from app.model.parse import parse_request

SAMPLES = sorted((Path(__file__).parents[1] / "sample_requests").glob("*.json"))


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.stem)
def test_a_sample_is_planned_safely_and_without_warnings(path):
    request = parse_request(json.loads(path.read_text()) | {"solver": {"max_generations": 12}})
    schedule = solve(request, threads=1)
    assert check(request, schedule) == []
    assert schedule.warnings == []
    assert bool(schedule.unscheduled) == (path.stem == "crane-down")
    assert bool(schedule.rehandles) == (path.stem in ("stocked-block", "mixed-sizes", "lanes-and-racks", "yard-rules"))
