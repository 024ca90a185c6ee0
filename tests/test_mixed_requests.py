"""Whatever features a request mixes, it is refused with its cause or gets a safe plan."""

import json

import pytest

from benchmarks.mixed_cases import mixed_case
from benchmarks.mixed_trial import FAILURES, outcome_of, shrunk

BATCH = 50


@pytest.mark.parametrize("first", range(0, 300, BATCH))
def test_no_mix_of_features_leaves_a_block_without_a_safe_plan(first):
    outcomes = {seed: outcome_of(mixed_case(seed)) for seed in range(first, first + BATCH)}
    for seed, outcome in outcomes.items():
        if outcome.kind in FAILURES:
            case = shrunk(mixed_case(seed), lambda case, failure=outcome: outcome_of(case)[:2] == failure[:2])
            pytest.fail(f"Seed {seed}: {outcome}\nFor `python -m benchmarks.mixed --case`: {json.dumps(case)}")
    assert sum(outcome.kind == "planned" for outcome in outcomes.values()) > BATCH / 2


RARE = [3104, 3232, 3486, 6004, 6071, 6689, 10651, 20156, 20735, 30256, 30518, 31107, 50279, 53220]
RARE += [60837, 62007, 62995, 64903, 100119, 100547, 103100, 117481]


@pytest.mark.parametrize("seed", RARE)
def test_the_search_and_the_checker_agree_in_rare_cases(seed):
    assert outcome_of(mixed_case(seed)).kind == "planned"


@pytest.mark.parametrize(
    ("seed", "cause"),
    [
        (71401, "No lane can serve it"),
        *((seed, "crossing other closed bays") for seed in (105629, 105692)),
        *((seed, "cannot put it down before this break") for seed in (40990, 103620)),
    ],
)
def test_rare_knots_are_refused_with_their_cause(seed, cause):
    outcome = outcome_of(mixed_case(seed))
    assert (outcome.kind, cause in outcome.detail) == ("refused", True)


def test_an_accepted_request_is_not_refused_in_the_middle_of_its_search():
    cranes = {"sea": {"out_of_service": True}, "land": {"breaks": [{"from_s": 1, "until_s": 95}]}}
    held = {"id": "A", "origin": "land_crane", "destination": {"bay": 5, "row": 2, "tier": 5}}
    request = {"block": {"bays": 8}, "cranes": cranes, "tasks": [held], "solver": {"max_generations": 0}}
    assert outcome_of({"request": request}).kind == "no_plan without skip"


def test_a_failure_shrinks_to_what_causes_it():
    def has_a_long_arrival(case):
        return any(task.get("size_ft") == 40 and task.get("origin") == "sea" for task in case["request"]["tasks"])

    case = shrunk(next(filter(has_a_long_arrival, map(mixed_case, range(100)))), has_a_long_arrival)
    assert case.keys() == {"request"}
    assert case["request"].keys() == {"tasks", "solver"}
    assert [task.keys() for task in case["request"]["tasks"]] == [{"id", "origin", "destination", "size_ft"}]


def test_a_fault_that_an_outside_judge_finds_is_a_failure():
    case = {
        "request": {"tasks": [{"id": "A", "origin": "sea", "destination": "land"}], "solver": {"max_generations": 0}}
    }
    assert outcome_of(case).kind == "planned"
    assert outcome_of(case, lambda request, schedule: f"A: ends at {schedule.makespan_s}")[:2] == (
        "judge's fault",
        "first plan: ends at",
    )
