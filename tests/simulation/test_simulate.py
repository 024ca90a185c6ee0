"""Whole runs, on a block that is small enough to be quick."""

import json
import math
import signal
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace

import pytest

from app import InvalidRequest, planning
from app.simulation import Visit, simulate, study
from app.simulation.controller import Order, UnsafeRun
from app.simulation.dispatching import Dispatcher
from app.simulation.report import Variant, differences, estimate, row_of
from app.simulation.run import Run, RunResult
from app.simulation.settings import DAY_S, HOUR_S, RULES, parse_settings
from app.simulation.traffic import Period, draw_traffic
from app.simulation.yard import Place, Yard

SMALL = {
    "block": {"bays": 16, "rows": 4, "tiers": 4, "zones": [{"bays": [13, 14], "offers": ["reefer"], "reserved": True}]},
    "cranes": {"handling_s": 35, "gantry_acceleration_mps2": 0.4, "trolley_acceleration_mps2": 0.3},
    "rates": {"boxes_per_day": 250, "fill": 0.4, "reefer_share": 0.05},
    "days": 0.07,
    "warm_up_hours": 0.5,
    "seeds": 1,
    "max_generations": 1,
    "stalls_per_day": 50,
}
EXACT = {"mode": "mixed", "seeds": 1, "handling_spread": 0, "planners": ["first_come"]}


def only_run(traffic, settings):
    (row,) = simulate(traffic, settings).rows
    return row.runs[0]


def test_every_planner_serves_the_same_vehicles_safely_in_both_modes():
    report = simulate(settings=SMALL | {"planners": ["ga", "ga_housekeeping", *RULES]})
    runs = [run for row in report.rows for run in row.runs]
    assert [run.note for run in runs] == [None] * 10
    assert len({run.vehicles for run in runs}) == 1
    assert runs[0].vehicles > 20
    assert min(run.closest_bays for run in runs) == 2
    assert {row.planner for row in report.rows if row.figures["housekeeping_per_box"].mean} == {"ga_housekeeping"}


def test_workers_that_are_not_forked_give_the_same_figures(monkeypatch):
    settings = SMALL | {"mode": "mixed", "days": 0.03, "planners": ["ga"]}
    forked = only_run(None, settings)
    monkeypatch.setattr("app.simulation.study.START_METHOD", "spawn")
    assert only_run(None, settings).figures == forked.figures != {}


def test_a_run_can_be_repeated_on_any_number_of_processes():
    settings = SMALL | {"mode": "mixed", "days": 0.03, "seeds": 2, "planners": ["ga", "nearest_task"]}
    one, two = (
        [run.figures for row in simulate(settings=settings, processes=n).rows for run in row.runs] for n in (1, 2)
    )
    assert one == two
    assert one[0] != one[1]


@pytest.mark.parametrize("planner", ["ga", *RULES])
def test_a_wait_runs_from_the_arrival_to_the_start_at_the_vehicle(planner):
    """The block has one stack, in bay 18, 6 s from the land end. Storing the first box takes 152 s."""
    closed = [{"bay": bay} for bay in range(1, 21) if bay != 18]
    block = {"bays": 20, "rows": 1, "closed_stacks": closed}
    boxes = [Visit(name, 100, "land", math.inf, None) for name in "AB"] + [Visit("C", 2000, "land", math.inf, None)]
    figures = only_run(boxes, EXACT | {"block": block, "planners": [planner]}).figures
    assert figures["land_wait_s"] == figures["weighted_wait_s"] == pytest.approx(152 / 3, abs=0.01)
    assert "sea_wait_s" not in figures


def test_the_planner_knows_a_vehicle_only_from_its_announcement(monkeypatch):
    requests, solve = [], planning.solve
    monkeypatch.setattr(planning, "solve", lambda request, **rest: requests.append(request) or solve(request, **rest))
    settings = parse_settings(SMALL)
    visits = [replace(box, estimate_s=None) for box in draw_traffic(settings.rates, settings.block, DAY_S, 0)]
    Run(
        settings.layouts()[0], settings, "ga", [box for box in visits if box.leaves_s > 0], Period(0, HOUR_S), 0
    ).finish()
    tasks = [task for request in requests for task in request["tasks"] if "release_s" in task]
    assert max(task["release_s"] for task in tasks if task["priority"] == 1) == pytest.approx(300, abs=60)
    assert max(task["release_s"] for task in tasks if task["priority"] == 1) <= 300
    assert 300 < max(task["release_s"] for task in tasks) <= 1800
    assert "leaves_s" not in json.dumps(requests)


def test_the_rules_choose_differently():
    """When the land crane comes free, a far box has been wanted for longer than a near one."""
    settings = parse_settings({"land": {"notice_s": 0}, "handling_spread": 0})
    boxes = [Visit(name, -1, "sea", leaves_s, "land") for name, leaves_s in (("first", 0), ("far", 10), ("near", 20))]
    for rule, second in ("first_come", "far"), ("earliest_due", "far"), ("nearest_task", "near"):
        run, served = Run(settings.layouts()[1], settings, rule, boxes, Period(0, HOUR_S), 0), []
        for box, bay in zip(boxes, (45, 30, 50), strict=True):
            run._yard.drop(box, Place(bay, 1, 1))
        run._stock_the_block = lambda: None
        run._close = lambda move, close=run._close, served=served: close(move) or served.append(move)
        run.finish()
        assert [move for move in served if move.startswith("out")][1] == f"out {second}"


@pytest.mark.parametrize("planner", ["ga", "first_come"])
def test_a_block_that_overflows_is_reported(planner):
    boxes = [Visit(f"B{n}", 600 * n, "land", math.inf, None) for n in range(40)]
    run = only_run(boxes, EXACT | {"block": {"bays": 8, "rows": 1, "tiers": 2}, "planners": [planner]})
    assert run.outcome == "overflow"
    assert "no room" in run.note


def test_a_backlog_that_fills_the_handshake_bays_is_no_overflow():
    boxes = [Visit(f"B{n}", -math.inf, "sea", 60 * n, "land", estimate_s=60 * n) for n in range(200)]
    block = {"bays": 30, "rows": 3, "tiers": 3, "handshake_bays": [15, 15]}
    run = only_run(boxes, EXACT | {"block": block, "cranes": {"land_handling_s": 300}, "mode": "relay"})
    assert run.outcome == "queue_grows", run.note


def test_a_box_that_cannot_be_dug_out_is_an_overflow():
    # The estimates have the order the wrong way round, so the first box to leave lies beneath another.
    boxes = [Visit(f"B{n}", n - 99, "sea", 3 * HOUR_S * (n + 1), "land", estimate_s=DAY_S - n) for n in range(16)]
    run = only_run(boxes, EXACT | {"block": {"bays": 8, "rows": 1, "tiers": 2}, "days": 3})
    assert run.outcome == "overflow"
    assert 'no room for "out B0"' in run.note


def test_a_first_stock_that_does_not_fit_is_reported():
    run = only_run(None, SMALL | EXACT | {"rates": {"fill": 1, "share_40_ft": 0.5}})
    assert (run.outcome, run.figures) == ("overflow", {})


@pytest.mark.parametrize(("gap_s", "note"), [(60, "More than 80 vehicles"), (138, "kept growing"), (400, None)])
def test_a_queue_that_grows_is_reported(gap_s, note):
    boxes = [Visit(f"B{n}", gap_s * n, "land", math.inf, None) for n in range(20 * HOUR_S // gap_s)]
    run = only_run(boxes, EXACT | {"block": {"bays": 12, "rows": 20, "tiers": 9}})
    assert run.outcome == ("queue_grows" if note else "completed")
    assert (note or "") in (run.note or "")


def test_an_unsafe_planner_fails_its_run(monkeypatch):
    monkeypatch.setattr(Dispatcher, "_set_waits", lambda *_: None)
    run = only_run(None, SMALL | EXACT | {"days": 1})
    assert run.outcome == "failed"
    assert "Deadlock" in run.note


def test_the_yard_refuses_what_cannot_be():
    yard = Yard(parse_settings({}).layouts()[0])
    short, top, long = (Visit(name, 0, "sea", 1, "sea", size) for name, size in (("A", 20), ("B", 20), ("C", 40)))
    yard.drop(short, Place(4, 1, 1))
    yard.drop(top, Place(4, 1, 2))
    with pytest.raises(UnsafeRun, match="not on top"):
        yard.pick(Order("pick", "A", None, "task", 4, 1, 1, 4, 70))
    for place in Place(3, 1, 1), Place(4, 1, 3), Place(8, 1, 2):
        with pytest.raises(UnsafeRun, match="cannot stand"):
            yard.drop(long, place)


def test_a_stop_keeps_what_is_done():
    shares = []
    settings = SMALL | EXACT | {"seeds": 500, "days": 0.2}
    report = simulate(settings=settings, on_progress=shares.append, should_stop=lambda: sum(shares[-1:]) > 0.005)
    assert report.stopped
    assert 1 <= len(report.rows[0].runs) < 500
    assert "stopped" not in {run.outcome for run in report.rows[0].runs}


@pytest.fixture
def usual_ctrl_c():
    """Tests that run in the background begin with Ctrl-C ignored."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, previous)


@pytest.mark.usefixtures("usual_ctrl_c")
@pytest.mark.parametrize(("owner", "name"), [(ProcessPoolExecutor, "submit"), (study, "wait")])
def test_ctrl_c_raises_nothing_inside_the_pool(monkeypatch, owner, name):
    real, raised = getattr(owner, name), []

    def with_ctrl_c(*arguments, **options):
        try:
            signal.raise_signal(signal.SIGINT)
        except KeyboardInterrupt as error:
            raised.append(error)
        return real(*arguments, **options)

    monkeypatch.setattr(owner, name, with_ctrl_c)
    report = simulate(settings=SMALL | EXACT | {"seeds": 500, "days": 0.2}, processes=1)
    assert (raised, report.stopped) == ([], True)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


@pytest.mark.usefixtures("usual_ctrl_c")
def test_a_programs_own_handler_of_ctrl_c_stays_in_charge():
    heard = []
    signal.signal(signal.SIGINT, lambda *_: heard.append(True))
    report = simulate(
        settings=SMALL | EXACT | {"seeds": 500, "days": 0.2},
        on_progress=lambda _: signal.raise_signal(signal.SIGINT),
        should_stop=lambda: len(heard) == 2,
    )
    assert (len(heard), report.stopped) == (2, True)


@pytest.mark.usefixtures("usual_ctrl_c")
def test_a_simulation_runs_outside_the_main_thread():
    with ThreadPoolExecutor(1) as thread:
        report = thread.submit(simulate, settings=SMALL | EXACT).result()
    assert [row.outcome for row in report.rows] == ["completed"]


@pytest.mark.parametrize(("count", "t"), [(2, 12.706), (3, 4.303), (10, 2.262), (101, 1.984)])
def test_margins_are_students(count, t):
    values = [1000 * (index - (count - 1) / 2) for index in range(count)]
    assert estimate(values).margin == pytest.approx(t * 1000 * math.sqrt((count + 1) / 12), rel=0.001)


@pytest.mark.parametrize(
    ("waits", "verdict"),
    [
        ([90, 189, 291], "less"),
        ([50, 220, 270], "within the noise"),
        ([111, 210, 309], "more"),
        ([5], "unknown with one seed"),
    ],
)
def test_ga_is_compared_with_the_best_rule_seed_by_seed(waits, verdict):
    def row(planner, waits):
        runs = [
            RunResult(seed=seed, outcome="completed", figures={"weighted_wait_s": s}) for seed, s in enumerate(waits)
        ]
        return row_of(Variant(mode="relay", handshake_bays=(1, 2), reach_bays=(2, 1), level=1, planner=planner), runs)

    (difference,) = differences([row("ga", waits), row("first_come", [900] * 3), row("nearest_task", [100, 200, 300])])
    assert (difference.row, difference.against, difference.verdict) == (0, 2, verdict)


@pytest.mark.parametrize(
    ("settings", "pointer"),
    [
        ({}, "/rates"),
        ({"rates": {"share_45_ft": 0.5}}, "/rates/share_45_ft"),
        ({"rates": {}, "planners": ["fastest"]}, "/planners/0"),
        ({"rates": {}, "day": 2}, "/day"),
        ({"rates": {}, "block": {"handshake_bays": [60, 61]}}, "/block/handshake_bays"),
        ({"rates": {}, "cranes": {"sea": {"out_of_service": True}}}, "/cranes/sea/out_of_service"),
    ],
)
def test_faulty_settings_are_refused(settings, pointer):
    with pytest.raises(InvalidRequest) as refusal:
        simulate(settings=settings)
    assert refusal.value.faults[0].pointer == pointer
