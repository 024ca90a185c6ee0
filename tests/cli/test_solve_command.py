import json
import os
import pty
import signal
import subprocess
from contextlib import suppress
from unittest.mock import Mock
from xml.etree import ElementTree

import openpyxl
import pytest

from app import planning
from app.api.examples import TASKS_CSV
from app.check import check
from app.cli import main
from app.cli.terminal import progress_text, summary_lines
from app.model.block import Block
from app.model.progress import Progress
from app.model.request import Request
from app.model.schedule import Schedule
from app.solver.list_order import NoPlan
from tests.harness.processes import TWINCRANE, environment, run_twincrane
from tests.harness.requests import endless, quick
from tests.harness.waiting import PATIENCE_S


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "request.json").write_text(json.dumps(quick()))
    (tmp_path / "tasks.csv").write_text(TASKS_CSV)
    (tmp_path / "settings.json").write_text('{"mode": "mixed", "solver": {"max_generations": 1}}')


def test_standard_input_to_standard_output_with_nothing_else_in_a_pipe(tmp_path):
    result = run_twincrane("solve", "-", stdin=json.dumps(quick()).encode())
    assert (result.returncode, result.stderr) == (0, b"")
    assert check(Request.model_validate(quick()), Schedule.model_validate_json(result.stdout)) == []
    assert not list(tmp_path.glob("*.db"))


def test_options_override_the_files(capsys):
    options = ["--settings", "settings.json", "--mode", "relay", "--algorithm", "classic_ga", "--seed", "4"]
    assert main(["solve", "tasks.csv", *options, "--time-limit", "2"]) == 0
    schedule = json.loads(capsys.readouterr().out)
    assert (schedule["mode"], schedule["algorithm"], len(schedule["tasks"])) == ("relay", "classic_ga", 3)


def test_an_inventory_file_in_a_named_encoding(tmp_path, capsys):
    (tmp_path / "tasks.csv").write_bytes("id,container,destination,note\nT1,KÖLN,sea,x\n".encode("cp850"))
    (tmp_path / "stock.csv").write_bytes("container,bay,row,tier\nKÖLN,3,1,1\n".encode("cp850"))
    options = ["--inventory", "stock.csv", "--encoding", "cp850", "--settings", "settings.json"]
    assert main(["solve", "tasks.csv", *options]) == 0
    printed = capsys.readouterr()
    assert json.loads(printed.out)["cranes"]["sea"]["sequence"][0]["container"] == "KÖLN"
    assert printed.err.startswith("warning: ")
    assert "note" in printed.err


def test_each_kind_of_output_file(tmp_path, capsys):
    for name in ("plan.json", "plan.csv", "plan.XLSX"):
        assert main(["solve", "request.json", "--output", name, "--chart", "plan.svg"]) == 0
    assert capsys.readouterr().out == ""
    legs = sum(len(crane["sequence"]) for crane in json.loads((tmp_path / "plan.json").read_text())["cranes"].values())
    assert len((tmp_path / "plan.csv").read_text().splitlines()) == legs + 1
    assert openpyxl.load_workbook(tmp_path / "plan.XLSX").worksheets[0].max_row == legs + 1
    assert ElementTree.parse(tmp_path / "plan.svg").getroot().tag.endswith("svg")


@pytest.mark.parametrize(
    ("options", "told"),
    [
        (["--output", "plan.pdf"], ".json or .csv or .xlsx"),
        (["--chart", "nowhere/plan.svg"], "cannot write"),
        (["--mode", "fast"], "relay"),
    ],
)
def test_wrong_options_are_refused_before_the_search(capsys, options, told):
    with pytest.raises(SystemExit, match="2"):
        main(["solve", "request.json", *options])
    assert told in capsys.readouterr().err


@pytest.mark.parametrize(
    ("arguments", "told"),
    [
        (["solve", "tasks.csv", "--output", "./tasks.csv"], "overwritten"),
        (["compare", "tasks.csv", "--settings", "settings.json", "--output", "settings.json"], "overwritten"),
        (["solve", "-", "--settings", "-"], "standard input"),
        (["solve", "tasks.csv", "--chart", "-"], "standard output"),
        (["solve", "request.json", "--settings", "tasks.csv"], "Settings: Not valid JSON at line 1"),
    ],
)
def test_files_that_are_mixed_up_are_refused(tmp_path, capsys, arguments, told):
    assert main(arguments) == 2
    assert told in capsys.readouterr().err
    assert (tmp_path / "tasks.csv").read_text() == TASKS_CSV


def test_work_for_which_no_plan_is_found_is_told_why(capsys, monkeypatch):
    monkeypatch.setattr("app.planning.solve", Mock(side_effect=NoPlan("The block is too full.")))
    assert main(["solve", "request.json"]) == 1
    assert capsys.readouterr().err == "twincrane: The block is too full.\n"


def test_a_missing_or_oversized_file_is_named(capsys, monkeypatch):
    assert main(["solve", "absent.json"]) == 1
    assert capsys.readouterr().err == "twincrane: cannot read absent.json: No such file or directory\n"
    monkeypatch.setenv("TWINCRANE_MAX_BODY_BYTES", "10")
    assert main(["solve", "request.json"]) == 1
    assert "TWINCRANE_MAX_BODY_BYTES" in capsys.readouterr().err


def test_faults_are_listed_one_a_line_and_cannot_drive_the_terminal(tmp_path, capsys):
    tasks = [{"id": "\x1b[2J\nT1", "origin": "sea", "destination": {"bay": 99, "row": 1, "tier": 1}}]
    (tmp_path / "request.json").write_text(json.dumps({"tasks": tasks, "colour": "red"}))
    assert main(["solve", "request.json"]) == 2
    printed = capsys.readouterr()
    assert (printed.out, len(printed.err.splitlines())) == ("", 3)
    assert "\x1b" not in printed.err
    assert "/tasks/0/destination" in printed.err


def test_a_terminal_shows_progress_and_ctrl_c_keeps_the_best_plan(tmp_path):
    (tmp_path / "request.json").write_text(json.dumps(endless()))
    screen, terminal = pty.openpty()
    command = [*TWINCRANE, "solve", "request.json", "--output", "plan.json"]
    process = subprocess.Popen(command, stderr=terminal, env=environment(threads=1))
    os.close(terminal)
    shown = b""
    try:
        while b"Ctrl-C" not in shown:
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        with suppress(OSError):  # how Linux says that the terminal has closed
            while more := os.read(screen, 4096):
                shown += more
        assert process.wait(PATIENCE_S) == 0
    finally:
        process.kill()
        os.close(screen)
    makespan_s = json.loads((tmp_path / "plan.json").read_text())["makespan_s"]
    assert f"Makespan    {makespan_s:,.1f} s".encode() in shown


def test_compare_prints_a_table_or_json(capsys):
    assert main(["compare", "tasks.csv", "--settings", "settings.json"]) == 0
    assert {"Makespan", "relay", "mixed"} <= set(capsys.readouterr().out.split())
    assert main(["compare", "request.json", "--handshake", "20-23", "--reach", "45,5", "--output", "-"]) == 0
    layouts = [(row["handshake_bays"], row["reach_bays"]) for row in json.loads(capsys.readouterr().out)["rows"]]
    assert (len(layouts), layouts[-1]) == (6, ([20, 23], [45, 5]))
    assert main(["compare", "request.json", "--handshake", "23-20"]) == 2
    assert "reversed" in capsys.readouterr().err


def test_lateness_leads_with_its_own_bound_and_the_block_is_named():
    late = {"task_id": "A", "service_start_s": 0, "service_end_s": 70, "lateness_s": 30}
    idle = {"finish_s": 0, "sequence": [], "path": []}
    figures = {"makespan_s": 101, "lower_bound_s": 100, "gap": 0.01, "total_lateness_s": 30, "weighted_lateness_s": 60}
    schedule = Schedule(
        mode="mixed", cranes={"sea": idle, "land": idle}, tasks=[late], lateness_lower_bound_s=20, **figures
    )
    assert list(summary_lines(schedule, Block(name="A1", bays=40)))[1:4] == [
        "Block       A1: 40 bays, 10 rows, 6 tiers",
        "Lateness    30.0 s in 1 task, 60.0 s weighted by priority (no plan has less than 20.0 s)",
        "Makespan    101.0 s (1.00% over the lower bound of 100.0 s; this says nothing about lateness)",
    ]
    progress = Progress(elapsed_s=1, generation=1, makespan_s=101, weighted_lateness_s=60, lower_bound_s=100)
    assert "lateness 60 s (bound 20), makespan 101 s  (" in progress_text(
        progress.model_copy(update={"lateness_lower_bound_s": 20})
    )


def test_a_previous_schedule_is_offered_to_the_search_and_may_be_replaced(tmp_path, capsys, monkeypatch):
    assert main(["solve", "request.json", "--output", "plan.json"]) == 0
    older = Schedule.model_validate_json((tmp_path / "plan.json").read_text())
    monkeypatch.setattr("app.planning.solve", solve := Mock(wraps=planning.solve))
    assert main(["solve", "request.json", "--previous", "plan.json", "--output", "plan.json"]) == 0
    assert solve.call_args.kwargs["previous"] == older
    assert main(["solve", "request.json", "--previous", "settings.json"]) == 2
    assert "--previous needs a schedule in JSON, and settings.json is none" in capsys.readouterr().err
