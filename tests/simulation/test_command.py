"""`twincrane simulate`, and the two pages about following plans."""

import json
import os
import re
import signal
import subprocess

import psutil
import pytest
from openpyxl import load_workbook

from app.simulation.settings import Rates, SimulationSettings, Vehicles
from tests.harness.processes import ROOT, TWINCRANE, environment, run_twincrane
from tests.harness.waiting import PATIENCE_S, eventually

SAMPLES = ROOT / "sample_requests" / "traffic"
RULES = "--planners", "first_come,nearest_task"


def python_of(page):
    return re.findall(r"```python\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)


def test_a_table_needs_no_settings():
    result = run_twincrane("simulate", SAMPLES / "boxes.csv", "--seeds", 1, "--mode", "mixed", "--output", "-")
    assert result.returncode == 0, result.stderr
    rows = json.loads(result.stdout)["rows"]
    assert [(row["outcome"], [run["vehicles"] for run in row["runs"]]) for row in rows] == [("completed", [14])] * 4


def test_the_report_is_a_table_a_workbook_and_a_plot(tmp_path):
    (tmp_path / "more.json").write_text('{"name": "=1+1", "rates": {"boxes_per_day": 200}, "warm_up_hours": 0}')
    options = "--settings", "more.json", "--days", 0.02, "--seeds", 2, "--levels", "1,1.2", *RULES
    result = run_twincrane(
        "simulate", SAMPLES / "rates.json", *options, "-o", "r.xlsx", "--plot", "r.svg", cwd=tmp_path
    )
    assert result.returncode == 0, result.stderr
    assert len(re.findall(r"^nearest_task +\d+ ±\d+", result.stdout.decode(), re.MULTILINE)) >= 4
    book = load_workbook(tmp_path / "r.xlsx")
    assert (book["Summary"].max_row, book["Runs"].max_row) == (9, 17)
    assert (book["Notes"]["A2"].value, book["Notes"]["A2"].data_type) == ("=1+1", "s")
    assert "Traffic level" in (tmp_path / "r.svg").read_text()


def test_ctrl_c_keeps_the_report(tmp_path):
    command = [*TWINCRANE, "simulate", SAMPLES / "rates.json", *RULES, "--seeds", "1000", "-o", tmp_path / "r.json"]
    process = subprocess.Popen(command, env=environment(threads=1), stdout=subprocess.PIPE, process_group=0)
    try:
        eventually(lambda: any(c.cpu_times().user > 0.5 for c in psutil.Process(process.pid).children()), "a run")
        os.killpg(process.pid, signal.SIGINT)
        assert b"Stopped early" in process.communicate(timeout=PATIENCE_S)[0]
    finally:
        process.kill()
    report = json.loads((tmp_path / "r.json").read_text())
    assert (process.returncode, report["stopped"]) == (130, True)
    assert report["rows"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["."], "has no containers.csv"),
        (["s.json", "--days", "-1"], "/days"),
        (["s.json", "-o", "s.json"], "would be overwritten"),
    ],
)
def test_wrong_input_is_explained(tmp_path, arguments, cause):
    (tmp_path / "s.json").write_text('{"rates": {}}')
    result = run_twincrane("simulate", *arguments, cwd=tmp_path)
    assert result.returncode == 2
    assert cause in result.stderr.decode()


def test_the_control_loop_page_runs(sqlite_server, monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    examples, names = python_of("control-loop.md"), {}
    assert sum("assert " in source for source in examples) == 3
    for source in examples:
        exec(source.replace("http://localhost:8000", sqlite_server.url), names)


def test_the_simulation_page_runs_and_names_every_setting(capsys):
    (source,) = python_of("simulation.md")
    exec(source, {})
    assert len(capsys.readouterr().out.splitlines()) == 4
    page = (ROOT / "docs" / "simulation.md").read_text()
    fields = {name for model in (SimulationSettings, Rates, Vehicles) for name in model.model_fields}
    assert fields <= set(re.findall(r"`(\w+)`", page))
