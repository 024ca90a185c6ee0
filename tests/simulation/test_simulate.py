"""Whole runs, on a block that is small enough to be quick."""

import math
import os
import signal
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest

from app import InvalidRequest
from app.simulation import Visit, pool, report_text, simulate
from app.simulation.moves import shifts_of
from app.simulation.planners import Planner
from app.simulation.report import Variant, differences, estimate, row_of
from app.simulation.run import Run, RunResult
from app.simulation.settings import DAY_S, HOUR_S, RULES, Conditions
from app.simulation.study import Study, read_study
from app.simulation.terminal import Terminal
from app.simulation.traffic import Period
from app.simulation.vehicles import Vehicle

SMALL = {
    "block": {"bays": 16, "rows": 4, "tiers": 4, "zones": [{"bays": [13, 14], "offers": ["reefer"], "reserved": True}]},
    "cranes": {"handling_s": 35, "gantry_acceleration_mps2": 0.4, "trolley_acceleration_mps2": 0.3},
    "rates": {"boxes_per_day": 250, "fill": 0.4, "reefer_share": 0.05},
    "days": 0.03,
    "warm_up_hours": 0.2,
    "seeds": 1,
    "max_generations": 1,
    "stalls_per_day": 50,
}
LANES = {
    "sea": [{"name": "S1", "row": 1, "rack": True}, {"name": "S2", "row": 3, "rack": True}],
    "land": [{"name": "L1", "row": 1}, {"name": "L2", "row": 4}],
}
EXACT = {"mode": "mixed", "seeds": 1, "handling_spread": 0, "planners": ["first_come"]}
BRIEF = SMALL | EXACT | {"days": 0.01}


def only_run(traffic, settings):
    (row,) = simulate(traffic, settings, in_process=True).rows
    return row.runs[0]


def test_every_planner_serves_the_same_vehicles_safely_in_both_modes():
    report = simulate(settings=SMALL | {"planners": ["ga", "ga_housekeeping", *RULES]}, in_process=True)
    runs = [run for row in report.rows for run in row.runs]
    assert [run.note for run in runs] == [None] * 10
    assert len({run.vehicles for run in runs}) == 1
    assert runs[0].vehicles > 10
    assert min(run.closest_bays for run in runs) == 2
    assert {row.planner for row in report.rows if row.runs[0].plans} == {"ga", "ga_housekeeping"}


@pytest.mark.parametrize("planner", ["ga", "nearest_task"])
def test_every_feature_at_once(planner):
    """The terminal judges each order and call, also against the closure and the break."""
    block = SMALL["block"] | {
        "lanes": LANES,
        "max_stack_height_m": 11,
        "segregation": [{"classes": ["3", "5.1"], "bays": 1, "rows": 1}],
        "closures": [{"bays": [8, 9], "from_s": 900, "until_s": 1500, "travel": False}],
    }
    cranes = SMALL["cranes"] | {"land": {"breaks": [{"from_s": 2000, "until_s": 2600}]}}
    rates = SMALL["rates"] | {"ports": 2, "empty_share": 0.3, "high_cube_share": 0.5, "hazard_share": 0.1}
    changes = {"block": block, "cranes": cranes, "rates": rates, "days": 0.05, "mode": "mixed", "planners": [planner]}
    run = only_run(None, SMALL | changes)
    assert (run.outcome, run.note) == ("completed", None)
    assert {"rehandles_per_empty", "sea_lane_use", "land_queue"} <= run.figures.keys()


def test_a_run_can_be_repeated_in_any_process(monkeypatch):
    def figures(**options):
        return [run.figures for run in simulate(settings=settings, **options).rows[0].runs]

    settings = BRIEF | {"seeds": 2, "planners": ["ga"]}
    here, forked = figures(in_process=True), figures(processes=2)
    monkeypatch.setattr(pool, "START_METHOD", "spawn")
    assert here == forked == figures(processes=1)
    assert here[0] != here[1]


def test_waits_queues_and_lane_use_are_those_worked_out_by_hand():
    """Three trucks come at once to one lane. Each is called, drives in for 20 s, and is served 1 s after each event.

    A pick and a drop take 10 s each, and the only stack is 2 s away. So the crane is back before the next truck is in,
    and a lane serves one truck in 20 + 1 + 10 + 10 + 1 = 42 s.
    """
    closed = [{"bay": bay} for bay in range(1, 20)]
    block = {"bays": 20, "rows": 1, "closed_stacks": closed, "lanes": {"land": [{"name": "L", "row": 1}]}}
    boxes = [Visit(name, 100, "land", math.inf, None) for name in "ABC"] + [Visit("D", 1099, "land", math.inf, None)]
    changes = {"block": block, "cranes": {"handling_s": 10}, "warm_up_hours": 0.1}
    figures = only_run(boxes, EXACT | changes).figures
    assert figures["land_wait_s"] == figures["weighted_wait_s"] == pytest.approx(2 + (42 + 84) / 4, abs=2)
    assert (figures["land_queue_max"], figures["land_queue"]) == (2, pytest.approx((42 + 84) / 1000, abs=0.01))
    assert figures["land_lane_use"] == pytest.approx(3 * 41 / 1000, abs=0.01)
    assert "sea_wait_s" not in figures


def test_lane_counts_are_compared():
    boxes = [Visit(f"B{n}", 300 * (n // 3), "land", math.inf, None) for n in range(12)]
    settings = EXACT | {"lane_counts": [[1, 1], [1, 3]], "cranes": {"handling_s": 5}, "block": {"bays": 8}}
    report = simulate(boxes, settings, in_process=True)
    endless, one, three = (row.figures["land_wait_s"].mean for row in report.rows)
    assert [row.lanes for row in report.rows] == [None, (1, 1), (1, 3)]
    assert one > max(three, endless) + 10
    assert "lanes 1+3" in report_text(report)


def test_every_planner_is_told_the_same_and_nothing_of_the_future(monkeypatch):
    told, tell = {}, Planner.tell

    def listen(self, events):
        told.setdefault(self, {}).update({e["task"]["id"]: (e["at_s"], e["task"]) for e in events if "task" in e})
        return tell(self, events)

    monkeypatch.setattr(Planner, "tell", listen)
    boxes = [Visit(f"B{n}", -math.inf, "land", 2000 + 200 * n, ("sea", "land")[n % 2], estimate_s=9) for n in range(8)]
    settings = SMALL | EXACT | {"planners": ["ga", "first_come"], "warm_up_hours": 1}
    simulate(boxes, settings, in_process=True)
    one, other = told.values()
    assert one == other
    for box in boxes:
        at_s, task = one[f"out-{box.container}"]
        notice_s = {"sea": 1800, "land": 300}[box.leaves_by]
        comes_s = box.leaves_s - 2000 + HOUR_S
        assert (comes_s - at_s, task["release_spread_s"]) == pytest.approx((notice_s, 0.2 * notice_s))
        assert 0 < abs(task["release_s"] - comes_s) < notice_s
    assert [one[f"out-B{n}"][1].get("after") for n in (0, 2, 4, 6)] == [None, ["out-B0"], ["out-B2"], ["out-B4"]]


@pytest.mark.parametrize("rule", RULES)
def test_a_rule_digs_ahead_and_brings_the_box_forward(rule):
    """The only open stacks are the box's own, one beside it and one at the far end, where its vehicle will come."""
    closed = [{"bay": bay} for bay in range(2, 19)]
    block = {"bays": 20, "rows": 1, "closed_stacks": closed}
    stock = [{"container": name, "bay": 19, "row": 1, "tier": tier} for tier, name in enumerate("AB", 1)]
    cranes = {"sea": {"reach_bay": 19}}
    request = {"start_time": "2026-01-05T00:00Z", "mode": "mixed", "block": block, "cranes": cranes, "tasks": []}
    vehicle, conditions = Vehicle("agv", "sea", False, 2000, {"container": "A"}), Conditions()
    terminal = Terminal(request | {"inventory": stock}, [vehicle], conditions, 0)
    assert Run(terminal, rule, conditions, Period(0, 2001), 0).finish().outcome == "completed"
    early = [(move.container, move.destination.bay) for move in terminal.moves if move.put_s < vehicle.arrives_s]
    assert ([name for name, _ in early], early[-1][1]) == (["B", "A"], 1)


@pytest.mark.parametrize(("rule", "second"), [("first_come", "T"), ("earliest_due", "V"), ("nearest_task", "N")])
def test_the_rules_choose_differently(rule, second):
    """When the sea crane is free again, a truck has waited longest, a vessel's box is due first, and one is nearer."""
    wanted = [("F", 1, "sea", 0), ("T", 9, "land", 10), ("V", 10, "sea", 20), ("N", 2, "sea", 30)]
    stock = [{"container": name, "bay": bay, "row": 1, "tier": 1} for name, bay, _, _ in wanted]
    vehicles = [Vehicle(name, side, False, comes_s, {"container": name}) for name, _, side, comes_s in wanted]
    conditions = Conditions(sea={"notice_s": 0}, land={"notice_s": 0})
    terminal = Terminal({"start_time": "2026-01-05T00:00Z", "inventory": stock, "tasks": []}, vehicles, conditions, 0)
    assert Run(terminal, rule, conditions, Period(0, 31), 0).finish().outcome == "completed"
    assert [move.container for move in terminal.moves][:2] == ["F", second]


@pytest.mark.parametrize("planner", ["ga", "first_come"])
def test_a_block_that_overflows_is_reported(planner):
    boxes = [Visit(f"B{n}", 600 * n, "land", math.inf, None) for n in range(40)]
    run = only_run(
        boxes, EXACT | {"block": {"bays": 8, "rows": 1, "tiers": 2}, "planners": [planner], "max_generations": 0}
    )
    assert run.outcome == "overflow"
    assert "no room" in run.note


def test_a_backlog_that_fills_the_handshake_bays_is_no_overflow():
    boxes = [Visit(f"B{n}", -math.inf, "sea", 60 * n, "land", estimate_s=60 * n) for n in range(200)]
    block = {"bays": 30, "rows": 3, "tiers": 3, "handshake_bays": [15, 15]}
    run = only_run(
        boxes, EXACT | {"block": block, "cranes": {"land_handling_s": 300}, "mode": "relay", "max_queue": 30}
    )
    assert run.outcome == "queue_grows", run.note


def test_a_box_that_cannot_be_dug_out_is_an_overflow():
    # The estimates have the order the wrong way round, so the first box to leave lies beneath another.
    boxes = [Visit(f"B{n}", -math.inf, "sea", 3 * HOUR_S * (n + 1), "land", estimate_s=DAY_S - n) for n in range(16)]
    run = only_run(boxes, EXACT | {"block": {"bays": 8, "rows": 1, "tiers": 2}, "days": 3})
    assert run.outcome == "overflow"
    assert 'no room for "out-B0"' in run.note


def test_a_first_stock_that_does_not_fit_is_reported():
    run = only_run(None, SMALL | EXACT | {"rates": {"fill": 1, "share_40_ft": 0.5}})
    assert (run.outcome, run.figures) == ("overflow", {})


def test_a_full_block_with_closed_handshake_bays_is_an_overflow():
    block = {"bays": 12, "rows": 2, "tiers": 3, "closed_stacks": [{"bay": bay} for bay in range(5, 9)]}
    settings = {"rates": {"boxes_per_day": 150}, "days": 0.05, "warm_up_hours": 0, "mode": "relay", "block": block}
    run = only_run(None, settings | {"planners": ["ga"], "seeds": 1, "max_generations": 0})
    assert run.outcome == "overflow", run.note


@pytest.mark.parametrize(("gap_s", "note"), [(60, "More than 20 vehicles"), (1500, "kept growing"), (3000, None)])
def test_a_queue_that_grows_is_reported_and_has_no_mean_wait(gap_s, note):
    boxes = [Visit(f"B{n}", gap_s * n, "land", math.inf, None) for n in range(min(60, 21 * HOUR_S // gap_s))]
    changes = {"block": {"bays": 8}, "cranes": {"handling_s": 1150}, "max_queue": 20}
    report = simulate(boxes, EXACT | changes, in_process=True)
    (run,) = report.rows[0].runs
    assert run.outcome == ("queue_grows" if note else "completed")
    assert (note or "") in (run.note or "")
    assert ("wait" in " ".join([*run.figures, *report.rows[0].figures])) == (note is None)


def test_one_seed_that_was_cut_short_leaves_its_row_without_waits():
    runs = [
        RunResult(seed=0, outcome="completed", figures={"weighted_wait_s": 9, "fill": 0.5}),
        RunResult(seed=1, outcome="queue_grows", figures={"fill": 0.7}),
    ]
    row = row_of(Variant(mode="relay", handshake_bays=(1, 2), reach_bays=(2, 1), level=1, planner="ga"), runs)
    assert list(row.figures) == ["fill"]


def test_an_unsafe_planner_fails_its_run(monkeypatch):
    def reckless(self, events, tell=Planner.tell):
        answer = tell(self, events)
        return answer | {"orders": {"sea": answer["orders"]["land"], "land": answer["orders"]["sea"]}}

    monkeypatch.setattr(Planner, "tell", reckless)
    run = only_run(None, BRIEF)
    assert (run.outcome, run.note[:6]) == ("failed", "After ")


def test_a_killed_worker_fails_the_runs_that_are_left(monkeypatch):
    def dies(self, index, carry_on, run=Study.run):
        return os.kill(os.getpid(), signal.SIGKILL) if index else run(self, index, carry_on)

    monkeypatch.setattr(Study, "run", dies)
    runs = simulate(settings=BRIEF | {"seeds": 3}, processes=1).rows[0].runs
    assert [run.outcome for run in runs] == ["completed", "failed", "failed"]
    assert "killed" in runs[1].note


def test_too_many_hours_are_refused():
    settings = {"rates": {}, "days": 2, "warm_up_hours": 2, "seeds": 2, "planners": ["ga", "first_come"]}
    assert read_study(None, settings, max_hours=221).variants
    with pytest.raises(InvalidRequest, match="220 simulated hours"):
        read_study(None, settings, max_hours=219)


def test_a_stop_keeps_what_is_done():
    shares = []
    settings = BRIEF | {"seeds": 500}
    report = simulate(
        settings=settings, processes=1, on_progress=shares.append, should_stop=lambda: sum(shares[-1:]) > 0.005
    )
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
@pytest.mark.parametrize(("owner", "name"), [(ProcessPoolExecutor, "submit"), (pool, "wait")])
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
        report = thread.submit(simulate, settings=BRIEF).result()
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
        ({"rates": {"hazard_share": 0.5}}, "/rates/hazard_share"),
        ({"rates": {}, "lane_counts": [[0, 2]]}, "/lane_counts/0/0"),
        ({"rates": {}, "day": 2}, "/day"),
        ({"rates": {}, "block": {"handshake_bays": [60, 61]}}, "/block/handshake_bays"),
        ({"rates": {}, "cranes": {"sea": {"out_of_service": True}}}, "/cranes/sea/out_of_service"),
    ],
)
def test_faulty_settings_are_refused(settings, pointer):
    with pytest.raises(InvalidRequest) as refusal:
        simulate(settings=settings)
    assert refusal.value.faults[0].pointer == pointer


def test_no_empty_box_is_dug_out_while_another_stands_free():
    """Half of them stand on the other half."""
    stock = [
        {"container": f"E{bay}{tier}", "bay": bay, "row": 1, "tier": tier, "group": "empty", "leaves_by": "land"}
        for bay in (9, 10, 11)
        for tier in (1, 2)
    ]
    request = {"start_time": "2026-01-05T00:00Z", "block": {"bays": 12}, "inventory": stock, "tasks": []}
    trucks = [Vehicle(f"truck {n}", "land", False, 900 * n, {"any_of": "empty"}) for n in range(1, 5)]
    terminal = Terminal(request, trucks, Conditions(), 0)
    assert Run(terminal, "ga", Conditions(), Period(0, HOUR_S + 1), 0).finish().outcome == "completed"
    assert sum(move.side == "land" for move in terminal.moves) == 4
    assert "rehandle" not in {shift.kind for shift in shifts_of(terminal.moves).values()}
