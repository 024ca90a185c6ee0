import pytest

from app.model.faults import InvalidRequest
from app.model.parse import parse_request
from app.solver.baselines import aco as run
from benchmarks.generate import generate
from tests.solver.baseline_searches import crossing_one_slot, overdue, schedule_of, searched

WORK = generate("vessel", 40)


def test_its_parameters_are_filled_in_and_parse_again():
    dump = parse_request({"tasks": [], "solver": {"algorithm": "aco", "aco": {"ants": 3}}}).model_dump(mode="json")
    assert (dump["solver"]["aco"]["ants"], dump["solver"]["classic_ga"]) == (3, None)
    assert parse_request(dump).model_dump(mode="json") == dump


def test_its_parameters_are_refused_with_another_algorithm():
    with pytest.raises(InvalidRequest) as refusal:
        parse_request({"tasks": [], "solver": {"algorithm": "classic_ga", "aco": {}}})
    assert [fault.pointer for fault in refusal.value.faults] == ["/solver/aco"]


def test_pheromone_leads_to_a_better_plan_than_the_same_ants_find_without():
    forgetful = searched(WORK, "aco", parameters={"evaporation": 0}, max_generations=150)
    assert searched(WORK, "aco", max_generations=150).rank < forgetful.rank


def test_it_relays_a_box_that_one_crane_could_carry_if_that_shares_the_work():
    tasks = [
        {"id": f"T{row}", "origin": "sea", "destination": {"bay": 38, "row": row, "tier": 1}} for row in range(1, 11)
    ]
    assert schedule_of(searched({"tasks": tasks}, "aco", max_generations=10)).handovers > 0


def test_it_stops_when_stalled():
    greedy = {"explorations": 0, "evaporation": 0, "candidates": 1, "stall_generations": 9}
    assert 9 < searched(overdue(WORK), "aco", parameters=greedy).generation < 30


@pytest.mark.parametrize("candidates", [3, 60])
def test_one_handshake_slot_is_enough(candidates):
    work = crossing_one_slot(6)
    search = searched(work, "aco", parameters={"candidates": candidates}, max_generations=10)
    assert schedule_of(search).handovers == 12
    assert search.rank < searched(work, "aco", max_generations=0).rank


def test_steps_may_share_their_pheromone(monkeypatch):
    monkeypatch.setattr(run, "MOST_STEPS", 101)
    assert searched(WORK, "aco", max_generations=5).rank < searched(WORK, "aco", max_generations=0).rank


def test_the_seed_decides_the_plan():
    first, again, other = (searched(WORK, "aco", max_generations=5, seed=seed) for seed in (1, 1, 2))
    assert schedule_of(first).cranes == schedule_of(again).cranes != schedule_of(other).cranes
