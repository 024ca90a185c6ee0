"""Task lists in, in each form; schedules out, in each form."""

import csv
import io
import json
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import psutil
import pytest

from app.api.examples import REQUEST, TASKS_CSV
from app.api.uploads import XLSX
from tests.harness.requests import quick, task_list

SETTINGS = json.dumps({"name": "From a form", "solver": {"max_generations": 1}})


def workbook():
    book = openpyxl.Workbook()
    for row in csv.reader(io.StringIO(TASKS_CSV)):
        book.active.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


def accepted_request(client, **post):
    response = client.post("/schedule", **post)
    assert response.status_code == 202, response.text
    client.post(f"{response.headers['Location']}/stop")
    return client.get(f"{response.headers['Location']}/request").json()


@pytest.mark.parametrize(
    ("content", "content_type"),
    [
        pytest.param(json.dumps(REQUEST), "application/x-www-form-urlencoded", id="curl -d"),
        pytest.param(json.dumps(REQUEST), "", id="unlabelled"),
        pytest.param(json.dumps(REQUEST).encode("utf-16"), "application/json", id="utf-16"),
        pytest.param(TASKS_CSV, "Text/CSV; charset=utf-8", id="csv"),
        pytest.param(TASKS_CSV, "application/x-www-form-urlencoded", id="curl --data-binary"),
        pytest.param(workbook(), XLSX, id="xlsx"),
    ],
)
def test_each_form_of_a_task_list_gives_the_same_tasks(client, content, content_type):
    options = {"mode": "relay", "time_limit_s": 0.5}
    request = accepted_request(client, content=content, headers={"Content-Type": content_type}, params=options)
    assert [task["destination"] for task in request["tasks"]] == [task["destination"] for task in REQUEST["tasks"]]
    assert (request["mode"], request["solver"]["time_limit_s"]) == ("relay", 0.5)


def test_a_code_page_holds_for_plain_text_and_for_a_part_without_a_file_name(client):
    content, media_type = "id,origin,destination\nKÖLN,sea,12-3-1\n".encode("cp850"), "text/plain; charset=cp850"
    for post in (
        {"content": content, "headers": {"Content-Type": media_type}},
        {"files": {"tasks": (None, content, media_type)}},
        {"files": {"tasks": (None, content)}, "params": {"encoding": "cp850"}},
    ):
        assert accepted_request(client, **post)["tasks"][0]["id"] == "KÖLN"


def test_a_form_takes_tasks_inventory_and_settings(client):
    files = {
        "tasks": ("moves.csv", "id;container;destination\nÜ1;BOX;sea\n".encode("cp1252")),
        "inventory": ("stock.csv", "container,bay,row,tier\nBOX,3,1,1\n"),
    }
    request = accepted_request(client, files=files, data={"settings": SETTINGS}, params={"encoding": "cp1252"})
    assert (request["name"], request["tasks"][0]["id"]) == ("From a form", "Ü1")
    (box,) = request["inventory"]
    assert box.items() >= {"container": "BOX", "bay": 3, "row": 1, "tier": 1}.items()


def test_a_form_with_the_wrong_parts_is_told_the_right_ones(client, problem):
    faults = problem(client.post("/schedule", files={"file": ("moves.csv", TASKS_CSV)}), 422)["faults"]
    assert [fault["detail"] for fault in faults] == ["The part 'file' is not known.", "The part `tasks` is missing."]


def test_the_job_carries_the_input_warnings(client):
    sheet = "id,origin,destination,container,haulier\nT1,sea,3-1-1,CSQU3054384,Acme\n"
    warnings = client.post("/schedule", content=sheet, headers={"Content-Type": "text/csv"}).json()["warnings"]
    assert sum("haulier" in warning for warning in warnings) == 1
    assert sum("CSQU3054384" in warning for warning in warnings) == 1


def test_a_spreadsheet_fault_names_row_and_column(client, problem):
    response = client.post("/schedule", files={"tasks": ("moves.csv", TASKS_CSV.replace("9-7-2", "9-77-2"))})
    (fault,) = problem(response, 422)["faults"]
    assert (fault["row"], fault["column"], fault["task_id"]) == (3, "origin", "T2")


@pytest.mark.parametrize("tasks", [5, 400], ids=["in the API process", "in a helper"])
def test_downloads_have_a_row_per_leg(sqlite_server, client, tasks):
    job = f"/jobs/{sqlite_server.solved(task_list(tasks, max_generations=0))}"
    legs = sum(len(crane["sequence"]) for crane in client.get(f"{job}/schedule").json()["cranes"].values())
    as_csv, as_xlsx, chart = (client.get(f"{job}/{name}") for name in ("schedule.csv", "schedule.xlsx", "chart.svg"))
    assert len(as_csv.text.splitlines()) == legs + 1
    assert as_csv.headers["Content-Type"].startswith("text/csv")
    assert as_xlsx.headers["Content-Disposition"].endswith('.xlsx"')
    book = openpyxl.load_workbook(io.BytesIO(as_xlsx.content))
    assert (book.worksheets[0].max_row, book["Tasks"].max_row) == (legs + 1, tasks + 1)
    assert chart.headers["Content-Type"] == "image/svg+xml"
    assert ElementTree.fromstring(chart.content).tag.endswith("svg")


def test_the_chart_takes_a_time_window(sqlite_server, client, problem):
    chart = f"/jobs/{sqlite_server.solved(quick())}/chart.svg"
    assert client.get(chart, params={"from_s": 50, "to_s": 200}).raise_for_status().text != client.get(chart).text
    assert problem(client.get(chart, params={"from_s": 200, "to_s": 50}), 422)["faults"][0]["accepted"]


@pytest.mark.skipif(not Path("/proc/self/maps").exists(), reason="needs /proc")
def test_the_api_process_never_loads_the_compiler(sqlite_server, client):
    client.post("/check", json={"request": {"tasks": []}, "order": {"sea": [], "land": []}}).raise_for_status()

    def has_compiler(pid):
        return any("llvmlite" in mapped.path for mapped in psutil.Process(pid).memory_maps())

    assert has_compiler(sqlite_server.wait_for("worker ready")["pid"])
    assert not has_compiler(sqlite_server.pid)


@pytest.mark.parametrize("form", ["sheet", "json with an inventory file"])
def test_a_comparison_takes_files_and_its_reaches_follow_the_variants(sqlite_server, client, form):
    settings = {"variants": {"handshake_bays": [[40, 43]]}, "solver": {"max_generations": 1}}
    files = {"tasks": ("moves.csv", TASKS_CSV), "settings": (None, json.dumps(settings))}
    if form != "sheet":
        request = settings | {"tasks": [{"id": "T1", "container": "BOX", "destination": "sea"}]}
        files = {"tasks": ("a.json", json.dumps(request)), "inventory": ("b.csv", "container,slot\nBOX,3-1-1\n")}
    job_id = client.post("/compare?time_limit_s=5", files=files).raise_for_status().json()["id"]
    sqlite_server.ended(job_id)
    rows = client.get(f"/jobs/{job_id}/comparison").json()["rows"]
    assert [row["reach_bays"] for row in rows if row["mode"] == "mixed" and row["makespan_s"]] == [[38, 13], [43, 13]]
