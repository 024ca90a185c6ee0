"""The decoder by itself, on the first plans of mixed requests."""

from contextlib import suppress
from functools import cache

import numpy as np
import pytest

from app.model.faults import InvalidRequest
from app.problem.parse import parse_problem
from app.solver.arrays import DROP, FIRST_OP, LAND, NEVER, SEA
from app.solver.encode import encode
from app.solver.legs import first_plans
from app.solver.legs.decode import carry_out, take_back
from app.solver.legs.opening_yard import encode_yard
from app.solver.legs.plans import decoded, legs_done, set_turns, solution_from
from benchmarks.mixed_cases import mixed_case


@cache
def decodable(*without):
    """Problems, each with a list of its legs in a random order."""
    found = []
    for seed in range(160):
        with suppress(InvalidRequest):
            encoded = encode(parse_problem(mixed_case(seed, without)["request"], None, None, None))
            if moves := len(encoded.data.moves):
                yard = encode_yard(encoded)
                legs = first_plans.in_order(encoded, yard, np.random.default_rng(seed).random(moves))
                found += [(encoded, legs_done(yard))] if decoded(encoded, yard, legs) else []
    assert len(found) > 50
    return found


def state_of(yard):
    """Less what counts only for a box in a stack."""
    boxes = yard.boxes.copy()
    for field in "beneath", "stack_rate", "stack_stake", "stack_urgency":
        boxes[field][boxes["cell"] < 0] = 0
    served = yard.ends[FIRST_OP::4], yard.ends[FIRST_OP + DROP :: 4]
    return [part.tolist() for part in (yard.cells, boxes, yard.tasks, yard.cranes, *served, yard.lanes)]


def test_taking_legs_back_restores_the_yard_exactly():
    for encoded, legs in decodable():
        yard, states = encode_yard(encoded), []
        set_turns(yard, legs)
        for place in range(len(legs)):
            states.append((int(yard.facts["legs"][0]), state_of(yard)))
            assert carry_out(encoded.problem, yard, legs.copy(), place, place + 1, NEVER) == place + 1
        for count, state in reversed(states):
            take_back(yard, count)
            assert state_of(yard) == state


def test_the_legs_that_were_done_decode_to_themselves():
    for encoded, legs in decodable():
        assert decoded(encoded, yard := encode_yard(encoded), legs.copy())
        fields = ["crane", "box", "source", "target"]
        assert legs_done(yard)[fields].tolist() == legs[fields].tolist()


@pytest.mark.parametrize("crane", [SEA, LAND])
def test_its_times_are_those_of_the_timing_pass(crane):
    # The pass alone knows the right of way, and the decoder alone the spread of a vehicle's arrival.
    for encoded, legs in decodable("sea_first", "vehicles"):
        decoded(encoded, yard := encode_yard(encoded), legs.copy())
        visits = yard.visits[crane, 1 : yard.cranes["visits"][crane]]
        times = solution_from(encoded, yard).times[visits["op"]]
        assert times[["start", "end"]].tolist() == visits[["start", "end"]].tolist()
