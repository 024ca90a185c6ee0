"""Users send their own schedules, so whatever parses must get an answer."""

import ast
import copy
import json
import random
from pathlib import Path

import pytest
from pydantic import ValidationError

import app.check
from app.model.request import Request
from tests.check.plans import put, unscheduled, violations
from tests.check.test_figures import fully_reported
from tests.check.test_history import replanned
from tests.check.test_known_plans import one_at_a_time
from tests.random_requests import random_request, real_block_plan

ODD_NUMBERS = [0, -1, 1, 2, 10, 0.5, 5e-324, 10**12, -(10**12), 1.7e308, -1.7e308, 10**5000]


def _values(document, pointer=""):
    children = document.items() if isinstance(document, dict) else enumerate(document)
    for key, value in children:
        yield f"{pointer}/{key}", value
        if isinstance(value, dict | list):
            yield from _values(value, f"{pointer}/{key}")


def _scramble(rng, schedule):
    pointer, value = rng.choice(list(_values(schedule)))
    if isinstance(value, list):
        put(schedule, pointer, copy.deepcopy(rng.choice([[], value[::-1], value + value, value[1:]])))
    elif isinstance(value, int | float):
        put(schedule, pointer, rng.choice(ODD_NUMBERS))
    elif pointer.endswith("pick"):
        put(schedule, pointer, None)
    elif pointer.endswith("task_id"):
        put(schedule, pointer, rng.choice([None, "A", "B", "T1", "T2", ""]))


@pytest.mark.parametrize("seed", range(6))
def test_scrambled_schedules_are_answered(seed):
    rng, answers = random.Random(seed), []
    for _ in range(80):
        request, schedule = fully_reported()
        request = rng.choice([request, request | {"inventory": []}, random_request(rng.randrange(50), max_tasks=3)])
        history = rng.choice([None, replanned()[2]])
        request["cranes"]["land"]["out_of_service"] = rng.random() < 0.3
        schedule["unscheduled"] = unscheduled(*rng.sample(["A", "B", "T1", "T2"], rng.randint(0, 2)))
        for _ in range(rng.randint(1, 4)):
            _scramble(rng, schedule)
        try:
            answers.append(violations(request, schedule, history))
        except ValidationError as error:
            if error.title != "Schedule":
                raise
    assert sum(map(bool, answers)) > 30
    assert json.dumps([violation.model_dump() for answer in answers for violation in answer], allow_nan=False)


@pytest.mark.parametrize("seed", range(6))
def test_scrambled_real_blocks_with_skipped_nonsense_are_answered(seed):
    rng, answers = random.Random(seed), []
    for _ in range(40):
        request, legs = real_block_plan(rng.randrange(10_000), max_tasks=5)
        schedule = one_at_a_time(request, legs)
        request["on_bad_task"] = "skip"
        request["tasks"] += [task | {"id": f"X{task['id']}"} for task in real_block_plan(rng.randrange(99))[0]["tasks"]]
        schedule["unscheduled"] = unscheduled(*(task["id"] for task in request["tasks"] if task["id"][0] == "X"))
        for leg in schedule["cranes"]["sea"]["sequence"]:
            leg["drop"]["waits_for"] = {"index": 0, "operation": "pick"}
        for _ in range(rng.randint(0, 3)):
            _scramble(rng, schedule)
        try:
            answers.append(violations(request, schedule))
        except ValidationError as error:
            if error.title != "Schedule":
                raise
    assert sum(map(bool, answers)) > 15
    assert json.dumps([violation.model_dump() for answer in answers for violation in answer], allow_nan=False)


def test_random_requests_parse_and_repeat():
    for seed in range(40):
        assert len(Request.model_validate(random_request(seed, max_tasks=9)).tasks) <= 9
        assert random_request(seed) == random_request(seed)
        assert "inventory" not in random_request(seed, features=frozenset({"due"}))


def test_the_checker_shares_only_the_document_types_with_the_solver():
    documents = {"base", "block", "container", "cranes", "history", "request", "schedule", "slot_names", "task"}
    imported = {
        node.module
        for source in Path(app.check.__file__).parent.rglob("*.py")
        for node in ast.walk(ast.parse(source.read_text(encoding="utf-8")))
        if isinstance(node, ast.ImportFrom) and node.module.split(".")[0] == "app"
    }
    assert {name for name in imported if not name.startswith("app.check")} <= {f"app.model.{d}" for d in documents}
