import io
import json
import uuid

import openpyxl
import pytest

from app.api.examples import SIMULATION
from app.replay import replay
from tests.harness.processes import ROOT
from tests.harness.requests import opening, quick, truck_for

SAMPLE = ROOT / "sample_requests" / "replay"
SETTINGS = json.loads((SAMPLE / "block.json").read_text()) | {"days": 0.02, "seeds": 1, "planner": "nearest_task"}
TRAFFIC = "container,arrives_at,arrives_by,leaves_at,leaves_by\nA,2030-06-01 06:00,vessel,2030-06-01 07:00,truck\n"


def log_parts(**settings):
    return {
        "moves": ("last week.csv", (SAMPLE / "moves.csv").read_bytes()),
        "inventory": ("units.csv", (SAMPLE / "units.csv").read_bytes()),
        "settings": (None, json.dumps(SETTINGS | settings)),
    }


def sheets_of(client, job_id):
    content = client.get(f"/jobs/{job_id}/report.xlsx").raise_for_status().content
    return openpyxl.load_workbook(io.BytesIO(content)).sheetnames


def test_a_replay_gives_the_report_that_python_gives(sqlite_server, client, problem):
    key = {"Idempotency-Key": uuid.uuid4().hex}
    job = client.post("/replay?wait=100", files=log_parts(), headers=key).raise_for_status().json()
    assert (job["kind"], job["name"], job["status"], job["share_done"]) == ("replay", "last week.csv", "succeeded", 1)
    report = client.get(f"/jobs/{job['id']}/report").json()
    expected = replay(SAMPLE / "moves.csv", SAMPLE / "units.csv", SETTINGS, in_process=True).model_dump(mode="json")
    assert report | {"runs": []} == expected | {"runs": []}  # they have CPU times
    assert report["planned"]["moves"] > 0
    assert "By hour" in sheets_of(client, job["id"])
    assert "/report" in problem(client.get(f"/jobs/{job['id']}/schedule"), 409)["detail"]
    problem(client.get(f"/jobs/{sqlite_server.solved(quick())}/report"), 409)

    assert client.post("/replay", files=log_parts(), headers=key).json()["id"] == job["id"]
    problem(client.post("/replay", files=log_parts(seeds=2), headers=key), 422)


def test_a_simulation_works_a_table_whatever_its_file_is_called(server):
    settings = json.dumps({"planners": ["nearest_task"], "mode": "mixed", "seeds": 1, "warm_up_hours": 0})
    files = {"traffic": ("箱\x7f.csv", TRAFFIC), "settings": (None, settings)}
    job = server.client.post("/simulate?wait=100", files=files).raise_for_status().json()
    assert (job["kind"], job["name"], job["status"]) == ("simulation", "箱\\x7f.csv", "succeeded")
    (row,) = server.client.get(f"/jobs/{job['id']}/report").json()["rows"]
    assert (row["runs"][0]["outcome"], row["runs"][0]["vehicles"] > 0) == ("completed", True)
    assert sheets_of(server.client, job["id"])


def test_a_long_simulation_shows_progress_yields_to_other_work_and_can_be_stopped(sqlite_server, client, problem):
    study = sqlite_server.submit(SIMULATION | {"days": 20}, "/simulate")
    before = sqlite_server.job_when(study, lambda job: job["share_done"])
    assert "running" in problem(client.get(f"/jobs/{study}/report"), 409)["detail"]
    queued = sqlite_server.submit(SIMULATION, "/simulate")

    client.put("/blocks/urgent", json=opening()).raise_for_status()
    answer = client.post("/blocks/urgent/events?wait=100", json={"events": truck_for("A")}).json()
    assert (answer["alerts"], client.get("/blocks/urgent/schedule").status_code) == ([], 200)
    client.delete("/blocks/urgent")
    sqlite_server.solved(quick())
    sqlite_server.job_when(study, lambda job: job["share_done"] > before["share_done"])

    assert sqlite_server.stop(queued)["status"] == "cancelled"
    job = sqlite_server.stop(study)
    assert (job["status"], job["attempts"], job["share_done"] < 1) == ("succeeded", 1, True)
    assert client.get(f"/jobs/{study}/report").json()["stopped"]


@pytest.mark.parametrize(
    ("route", "body", "words"),
    [
        ("/simulate", {"json": SIMULATION | {"days": 90, "seeds": 100}}, "At most 1,000 hours"),
        ("/simulate", {"json": {}}, "no traffic"),
        ("/simulate", {"json": [1]}, "not a JSON object"),
        ("/simulate", {"files": {"moves": ("a.csv", "a")}}, "is not known"),
        ("/replay", {"files": log_parts(seeds=1_000, planner="ga", days=1)}, "At most 1,000 hours"),
        ("/replay", {"files": {"moves": ("a.pdf", "%PDF")}}, "is a PDF"),
        ("/replay", {"files": {"settings": (None, "{}")}}, "`moves` is missing"),
    ],
)
def test_bad_input_and_too_much_work_are_refused_at_once(client, problem, route, body, words):
    assert words in str(problem(client.post(route, **body), 422)["faults"])
