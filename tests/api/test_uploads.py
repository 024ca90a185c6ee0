"""Uploaded files: their preview, their names, and the kinds of workbook."""

import json

import pytest

from tests.harness.processes import ROOT

MOVES, STOCK = "Box,Move Kind\nBOX,Delivery\n", "container,slot\nBOX,12-3-1\n"
SETTINGS = {"columns": {"Box": "container"}, "solver": {"max_generations": 1}}


def test_previewed_files_become_a_job_with_their_name_and_warnings(sqlite_server, client):
    files, settings = [("stock.csv", STOCK), ("Monday.csv", MOVES + "\nTotal,1\n")], {"settings": json.dumps(SETTINGS)}
    answer = client.post("/preview", files=[("files", file) for file in files], data=settings).raise_for_status().json()
    assert answer["ready"]
    parts = {seen["part"]: file for seen, file in zip(answer["files"], files, strict=True)}
    job = sqlite_server.ended(client.post("/schedule", files=parts, data=settings).raise_for_status().json()["id"])
    assert job["name"] == "Monday.csv"
    assert job["warnings"] == [*answer["warnings"], *answer["files"][1]["warnings"]]
    assert client.get(f"/jobs/{job['id']}/schedule").json()["warnings"] == job["warnings"]
    assert ["default block" in text for text in job["warnings"]] == [True, False]


def test_a_call_that_is_repeated_with_a_renamed_file_gives_the_first_job(client):
    def post(name):
        files = {"tasks": (name, "from,to\nsea,1-1-1\n")}
        return client.post("/schedule", files=files, headers={"Idempotency-Key": "renamed"}).raise_for_status().json()

    assert post("tmp1.csv")["id"] == post("tmp2.csv")["id"]


@pytest.mark.parametrize(
    ("name", "media_type"),
    [("list.xls", "application/vnd.ms-excel"), ("list.ods", "application/vnd.oasis.opendocument.spreadsheet")],
)
def test_an_older_kind_of_workbook_as_the_whole_body(client, name, media_type):
    content = (ROOT / "tests/formats/files" / name).read_bytes()
    client.post("/schedule?time_limit_s=0.1", content=content, headers={"Content-Type": media_type}).raise_for_status()


def test_a_preview_needs_a_form_with_a_file(client, problem):
    problem(client.post("/preview", json={}), 415)
    assert "no file" in problem(client.post("/preview", files={"settings": (None, "{}")}), 422)["faults"][0]["detail"]
    problem(client.post("/preview", files={"files": ("a.csv", MOVES), "settings": (None, "[]")}), 422)


def test_an_empty_inventory_file_is_not_a_blank_field(client, problem):
    tasks = ("moves.csv", "from,to\nsea,1-1-1\n")
    (fault,) = problem(client.post("/schedule", files={"tasks": tasks, "inventory": ("stock.csv", "")}), 422)["faults"]
    assert fault["detail"] == "Inventory file 'stock.csv': The inventory is empty."
    assert client.post("/schedule", files={"tasks": tasks, "inventory": ("", "")}).status_code == 202
