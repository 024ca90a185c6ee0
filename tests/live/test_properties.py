"""The guarantees hold, and the block never stands still, whatever the terminal and the planner do."""

import subprocess
import sys

import pytest

from app.live import LiveBlock, Plan
from tests.harness.processes import ROOT, environment
from tests.live.terminal import Terminal

RUNS = [("none", range(16)), ("prompt", range(100, 106)), ("flaky", range(200, 208))]


@pytest.mark.parametrize(("planner", "seed"), [(planner, seed) for planner, seeds in RUNS for seed in seeds])
def test_every_order_can_be_followed_and_every_vehicle_is_served(planner, seed):
    terminal = Terminal(seed, planner).run()
    assert not terminal.failures
    assert all(vehicle.is_served != vehicle.never_comes for vehicle in terminal.vehicles.values())


def test_a_run_with_a_limit_of_generations_repeats_exactly():
    first, second = (Terminal(7, "prompt", generations=1, vehicles=8).run() for _ in range(2))
    assert first.block.figures().plans > 8
    assert first.block.snapshot() == second.block.snapshot()


def test_the_state_follows_from_the_events_and_plans_wherever_a_snapshot_is_taken():
    terminal = Terminal(8, "flaky", vehicles=8).run()
    block = LiveBlock(terminal.request)
    for step in terminal.log:
        block = LiveBlock.restore(block.snapshot())
        block.take_plan(step) if isinstance(step, Plan) else block.tell(step)
    assert block.snapshot() == terminal.block.snapshot()


def test_every_process_gives_the_same_orders():
    script = "from tests.live.terminal import Terminal; print(Terminal(3, 'none').run().block.snapshot())"
    variables = environment() | {"PYTHONHASHSEED": "1"}
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, env=variables, text=True)
    assert printed.strip() == Terminal(3, "none").run().block.snapshot()
