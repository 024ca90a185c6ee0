"""The four steps, on the sample log."""

import json
import re
import shlex
import statistics
import subprocess
from collections import Counter
from datetime import datetime, timedelta

import pytest
from openpyxl import load_workbook

from app.model.parse import parse_request
from app.replay import ReplaySettings, replay
from app.simulation.demo import TYPICAL_BLOCK
from app.simulation.planners import Planner
from benchmarks.replay import cut_to_the_minute, worst_error
from tests.harness.processes import ROOT, TWINCRANE, environment, run_twincrane
from tests.harness.waiting import PATIENCE_S
from tests.replay.logs import MOVES, SAMPLE, UNITS, read, replayed, rows_of, small, text_of, without

BY_RULE = {"seeds": 1, "planner": "nearest_task", "days": 0.06}


@pytest.fixture(scope="module")
def report():
    return replayed()


def shifted(rows, heading, seconds):
    def moved(text):
        return text and str(datetime.fromisoformat(text) + timedelta(seconds=seconds))

    return [row | {heading: moved(row[heading])} for row in rows]


def test_what_happened_is_what_the_rows_say(report):
    rows = rows_of(MOVES)

    def turns_s(kind, heading):
        own = (row for row in rows if row["Move Kind"] == kind)
        return [
            (datetime.fromisoformat(r[heading]) - datetime.fromisoformat(r["Time Arrived TZ"])).seconds for r in own
        ]

    actual = report.actual
    sea, land = (
        statistics.fmean(turns_s(brings, "Time of Fetch") + turns_s(takes, "Time of Put"))
        for brings, takes in (("Discharge", "Load"), ("Receival", "Delivery"))
    )
    assert (actual.sea_turn_s, actual.land_turn_s) == pytest.approx((sea, land), abs=0.051)
    assert actual.moves == len(rows) == sum(hour.moves for hour in actual.by_hour)
    assert actual.by_crane["sea"].moves == Counter(row["Put CHE Name"] for row in rows)["ASC01"]
    shifts = sum(row["Move Kind"] == "Yard Shift" for row in rows)
    assert actual.rehandles + actual.handovers + actual.other_shifts == shifts


def test_each_shift_gets_its_reason():
    moves = ["B 2-1-2 3-1-1 S", "A 2-1-1 6-1-1 S", "A 6-1-1 land L", "B 3-1-1 1-1-1 S", "B 1-1-1 sea S"]
    actual = replay(small(moves)).actual
    assert (actual.rehandles, actual.handovers, actual.other_shifts, actual.vehicles) == (1, 1, 1, 2)


def test_the_fitted_cranes_are_the_true_ones_and_a_request_takes_them(report):
    assert worst_error(report.block, report.fitted_cranes) < 0.06
    assert report.fit.handling_spread == pytest.approx(0.25, abs=0.05)
    assert report.model.agrees
    request = parse_request({"block": report.block, "cranes": report.fitted_cranes, "tasks": []})
    assert (request.cranes.safety_distance_bays, request.block.bays) == (3, 40)


@pytest.mark.parametrize(
    ("moves", "error"),
    [(cut_to_the_minute(MOVES), 0.2), (without("Time of Fetch", "Time Arrived TZ", "Put CHE Name"), 0.1)],
    ids=["minutes", "only puts"],
)
def test_a_poorer_log_still_gives_the_pace(moves, error):
    report = replayed(moves)
    assert worst_error(report.block, report.fitted_cranes) < error
    assert (report.model.agrees, report.contradictions) == (True, [])


def test_wrong_times_do_not_spoil_the_fit():
    rows = rows_of(MOVES)
    rows[::7] = shifted(rows[::7], "Time of Fetch", -900)
    report = replayed(text_of(rows))
    assert worst_error(report.block, report.fitted_cranes) < 0.1


def test_what_the_log_cannot_tell_is_said():
    fit = replay(small(["A 2-1-1 land", "B 9-1-1 land"])).fit
    assert {each.field: each.source for each in fit.values}["sea_handling_s"] == "assumed"
    assert "too few" in fit.notes[0]


@pytest.mark.parametrize("moves", [MOVES, without("Time of Fetch", "Time Arrived TZ")], ids=["all", "only puts"])
@pytest.mark.parametrize("handling_s", [1, 40])
def test_given_cranes_are_kept_and_a_wrong_model_is_said_first(moves, handling_s):
    cranes = TYPICAL_BLOCK["cranes"] | dict.fromkeys(("handling_s", "sea_handling_s", "land_handling_s"), handling_s)
    report = replayed(moves, cranes=cranes)
    assert report.fitted_cranes == cranes
    assert report.summary[0].startswith("The model and the log disagree")


def test_the_way_from_the_gate_is_not_claimed_as_a_gain():
    rows = rows_of(MOVES)
    at_gate = [shifted([row], "Time Arrived TZ", -600)[0] if row["Put CHE Name"] == "ASC02" else row for row in rows]
    near, far = (replayed(text_of(each), **BY_RULE | {"days": 0.2}) for each in (rows, at_gate))
    assert far.model.agrees
    assert far.planned.land_turn_s - near.planned.land_turn_s == pytest.approx(600, abs=90)


def test_the_engine_serves_the_same_vehicles_and_learns_nothing_early(monkeypatch):
    told, tell, log = [], Planner.tell, read(MOVES, UNITS, seeds=2, days=0.03, max_generations=0)
    monkeypatch.setattr(Planner, "tell", lambda self, events: told.extend(events) or tell(self, events))
    report = replay(log, in_process=True)
    assert (report.planned.vehicles, report.planned.seeds) == (report.actual.vehicles, 2)
    assert report.planned.margins["land_turn_s"] > 0
    assert all(run.plans for run in report.runs)
    arrivals = {f"row {row}": move for row, move, _ in log.opening.entries}
    added = [(event["at_s"], event["task"], arrivals[event["task"]["id"]]) for event in told if "task" in event]
    assert len(added) == 2 * report.actual.vehicles
    for at_s, task, move in added:
        assert move.arrived_s - at_s <= {"sea": 1800, "land": 300}[move.side]
        assert task["release_s"] != move.arrived_s
        assert task["destination"] in ("sea", "land", "yard")


def test_without_arrivals_and_inventory_no_waits_are_claimed():
    report = replayed(without("Time Arrived TZ"), None, **BY_RULE | {"days": 0.15})
    assert not report.has_waits
    assert [(each.sea_turn_s, each.land_turn_s) for each in (report.actual, report.planned)] == [(None, None)] * 2
    assert report.planned.crane_time_s == pytest.approx(report.actual.crane_time_s, rel=0.2)
    assert "turn time" not in " ".join(report.summary)
    assert any("no opening inventory" in text for text in report.assumptions)


def test_a_run_that_breaks_off_gives_no_figures():
    report = replayed(**BY_RULE, max_queue=1)
    assert (report.planned, "ended early" in report.summary[-1]) == (None, True)


def test_a_stop_keeps_the_first_three_steps():
    shares = [0]
    report = replay(read(**BY_RULE), in_process=True, on_progress=shares.append, should_stop=lambda: shares[-1] > 0.1)
    assert (report.stopped, report.planned, report.runs[0].outcome) == (True, None, "stopped")
    assert report.actual.moves > 30


def test_the_command_prints_a_summary_and_writes_a_workbook(tmp_path):
    (tmp_path / "s.json").write_text(json.dumps({"name": "=1+1"}))
    options = "--inventory", SAMPLE / "units.csv", "--settings", "s.json", "--block", "A1", "--days", 0.05, "--seeds", 2
    result = run_twincrane(
        "replay", SAMPLE / "moves.csv", *options, "--planner", "nearest_task", "-o", "r.xlsx", cwd=tmp_path
    )
    assert result.returncode == 0, result.stderr
    assert re.search(r"^Land turn time s +\d+ +\d+ +\d+ ±\d+$", result.stdout.decode(), re.MULTILINE)
    book = load_workbook(tmp_path / "r.xlsx")
    assert (book["Summary"]["A1"].value, book["Summary"]["A1"].data_type) == ("=1+1", "s")
    assert [cell.value for cell in book["Figures"][1]] == ["Figure", "Logged", "Run again", "Planned", "95% margin"]
    assert book["By crane"].max_row == 7


def test_the_page_runs_and_names_every_setting(capsys, monkeypatch):
    page = (ROOT / "docs" / "replay.md").read_text()
    monkeypatch.chdir(ROOT)
    (source,) = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    exec(source, {})
    assert len(capsys.readouterr().out.splitlines()) == 2
    assert set(ReplaySettings.model_fields) <= set(re.findall(r"`(\w+)`", page))


def test_the_tutorial_runs(tmp_path):
    page = (ROOT / "docs" / "replay.md").read_text()
    (tmp_path / "sample_requests").symlink_to(ROOT / "sample_requests")
    script = f'twincrane() {{ {shlex.join(TWINCRANE)} "$@"; }}\n' + "".join(
        re.findall(r"```sh\n(.*?)```", page, re.DOTALL)
    )
    result = subprocess.run(
        ["bash", "-ec", script], cwd=tmp_path, env=environment(), capture_output=True, text=True, timeout=PATIENCE_S
    )
    assert result.returncode == 0, result.stderr
    assert re.search(r"```text\n(.*?)```", page, re.DOTALL)[1] in result.stdout
    assert re.search(r"^Sea turn time s +\d+ +\d+ +\d+ ±[\d,]+$", result.stdout, re.MULTILINE)
    assert load_workbook(tmp_path / "replay.xlsx")["By crane"].max_row == 7
