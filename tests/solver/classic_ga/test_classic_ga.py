import pytest

from app.model.faults import InvalidRequest
from app.model.parse import parse_request
from benchmarks.generate import generate
from tests.solver.baseline_searches import crossing_one_slot, overdue, schedule_of, searched

WORK = overdue(generate("vessel", 20))


def test_the_defaults_are_the_published_ones_and_parse_again():
    dump = parse_request({"tasks": [], "solver": {"algorithm": "classic_ga"}}).model_dump(mode="json")
    assert dump["solver"]["right_of_way"] == "sea"
    assert dump["solver"]["classic_ga"] == {
        "population": 60,
        "crossover_rate": 0.9,
        "mutation_rate": 0.1,
        "generations": 10_000,
        "stall_generations": 500,
    }
    assert parse_request(dump).model_dump(mode="json") == dump


def test_its_parameters_are_refused_with_another_algorithm():
    with pytest.raises(InvalidRequest) as refusal:
        parse_request({"tasks": [], "solver": {"classic_ga": {"population": 10}}})
    assert [fault.pointer for fault in refusal.value.faults] == ["/solver/classic_ga"]
    assert '"ga" is chosen' in refusal.value.faults[0].detail


def test_a_task_is_relayed_only_if_no_crane_reaches_both_ends():
    search = searched(WORK, "classic_ga", max_generations=20)
    assert schedule_of(search).handovers == sum(not move.cranes for move in search.encoded.data.moves)


@pytest.mark.parametrize(("generations", "max_generations"), [(7, None), (7, 50), (50, 7)])
def test_the_lower_limit_on_generations_ends_it(generations, max_generations):
    search = searched(WORK, "classic_ga", parameters={"generations": generations}, max_generations=max_generations)
    assert search.generation == 7


def test_without_crossover_or_mutation_it_stalls_at_once():
    frozen = {"crossover_rate": 0, "mutation_rate": 0, "stall_generations": 12, "population": 2}
    assert searched(WORK, "classic_ga", parameters=frozen).generation == 12


@pytest.mark.parametrize("without", ["crossover_rate", "mutation_rate"])
def test_each_operator_alone_improves_on_the_founders(without):
    frozen = {"crossover_rate": 0, "mutation_rate": 0}
    founders = searched(WORK, "classic_ga", parameters=frozen, max_generations=1)
    assert searched(WORK, "classic_ga", parameters={without: 0}, max_generations=100).rank < founders.rank


@pytest.mark.parametrize("population", [2, 3, 60])
def test_one_handshake_slot_is_enough(population):
    work = crossing_one_slot(6)
    search = searched(work, "classic_ga", parameters={"population": population}, max_generations=30)
    assert schedule_of(search).handovers == 12
    assert search.rank < searched(work, "classic_ga", max_generations=0).rank


def test_the_seed_decides_the_plan():
    first, again, other = (searched(WORK, "classic_ga", max_generations=5, seed=seed) for seed in (1, 1, 2))
    assert schedule_of(first).cranes == schedule_of(again).cranes != schedule_of(other).cranes
