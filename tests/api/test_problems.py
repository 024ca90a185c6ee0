"""Every refusal is a problem document that names its cause."""

import sqlite3
from contextlib import closing

import pytest

from app.api.examples import TASKS_CSV
from tests.harness.requests import quick


@pytest.mark.parametrize("path", ["/nowhere", f"/jobs/{'0' * 32}", "/jobs/%00", "/jobs/1'--/schedule"])
def test_unknown_routes_and_jobs(client, problem, path):
    problem(client.get(path), 404)


def test_a_monitor_may_ask_with_head(client):
    assert [client.head(path).status_code for path in ("/health", "/ready")] == [200, 200]


def test_a_wrong_method_is_told_all_the_right_ones(client, problem):
    response = client.put(f"/jobs/{'0' * 32}")
    problem(response, 405)
    assert response.headers["Allow"] == "DELETE, GET"


@pytest.mark.parametrize(
    ("route", "headers", "advice"),
    [
        ("/schedule", {"Content-Type": "application/xml"}, "text/csv"),
        ("/schedule", {"Content-Type": "application/x-www-form-urlencoded"}, "--data-binary"),
        ("/schedule", {"Content-Encoding": "gzip"}, "Content-Encoding"),
        ("/check", {"Content-Type": "text/csv"}, "application/json"),
    ],
)
def test_a_body_of_the_wrong_kind_is_told_what_to_send(client, problem, route, headers, advice):
    assert advice in problem(client.post(route, content=TASKS_CSV.replace("\n", ""), headers=headers), 415)["detail"]


def test_a_bad_request_gets_all_its_faults_at_once_and_makes_no_job(client, problem):
    newest = client.get("/jobs?limit=1").json()["jobs"]
    request = quick(colour="red")
    request["tasks"][1]["after"] = ["nobody"]
    request["tasks"][2]["due_s"] = "soon"
    faults = problem(client.post("/schedule", json=request), 422)["faults"]
    assert {fault["pointer"]: fault["task_id"] for fault in faults} == {
        "/colour": None,
        "/tasks/1/after/0": "T2",
        "/tasks/2/due_s": "T3",
    }
    assert all(fault["accepted"] for fault in faults)
    assert [job["id"] for job in client.get("/jobs?limit=1").json()["jobs"]] == [job["id"] for job in newest]


@pytest.mark.parametrize(
    "body",
    [
        "",
        "{",
        "[]",
        "null",
        '{"tasks": [], "name": NaN}',
        '{"tasks": [], "\\ud800": 1}',
        pytest.param("[" * 100_000, id="deep"),
    ],
)
@pytest.mark.parametrize("route", ["/schedule", "/check"])
def test_broken_json(client, problem, route, body):
    assert problem(client.post(route, content=body, headers={"Content-Type": "application/json"}), 422)["faults"]


PART = '--b\r\nContent-Disposition: form-data; name="tasks"\r\n\r\nid,origin,destination\nT1,sea,land\r\n'


@pytest.mark.parametrize(
    ("boundary", "body", "words"),
    [
        ("", "no parts", "must name its boundary"),
        ("; boundary=b", PART, "cut short"),
        ("; boundary=b", PART.replace("name=", "nom=") + "--b--", "no name"),
        ("; boundary=b", PART.replace("Content-Disposition:", "( )") + "--b--", "not valid"),
        ("; boundary=b", PART * 21 + "--b--", "more than 20 parts"),
    ],
    ids=["no boundary", "cut short", "no name", "bad header", "too many"],
)
def test_broken_multipart(client, problem, boundary, body, words):
    headers = {"Content-Type": f"multipart/form-data{boundary}"}
    assert words in problem(client.post("/schedule", content=body, headers=headers), 400)["detail"]


@pytest.mark.parametrize(
    ("method", "address", "pointer"),
    [
        ("POST", "/schedule?time_limit=5", "/query/time_limit"),
        ("POST", "/schedule?mode=fast", "/query/mode"),
        ("GET", "/jobs?status=done", "/query/status"),
        ("GET", "/jobs?status=queued&status=running", "/query/status"),
        ("POST", f"/jobs/{'0' * 32}/replan?time_limit_s=1", "/query/time_limit_s"),
        ("GET", f"/jobs/{'0' * 32}/chart.svg?from=60&to_s=90&partial=true", "/query/from"),
        ("GET", "/jobs?limit=0", "/query/limit"),
        ("GET", f"/jobs/{'0' * 32}?wait=nan", "/query/wait"),
    ],
)
def test_a_wrong_parameter_is_named(client, problem, method, address, pointer):
    (fault,) = problem(client.request(method, address, json=quick()), 422)["faults"]
    assert fault["pointer"] == pointer


def test_stored_documents_that_cannot_be_read(sqlite_server, client, problem):
    job_id = sqlite_server.solved(quick())

    def spoil(assignment):
        with closing(sqlite3.connect(sqlite_server.log_path.with_name("jobs.db"), timeout=60)) as database, database:
            database.execute(f"UPDATE job_documents SET {assignment} WHERE job_id = ?", [job_id])

    spoil("format_version = 1, content = 'damaged'")
    failure = client.get(f"/jobs/{job_id}/schedule.csv", headers={"Connection": "close"})
    assert "damaged" not in problem(failure, 500)["detail"]
    spoil("format_version = 99")
    assert "upgrade" in problem(client.get(f"/jobs/{job_id}/schedule"), 503)["detail"]
    client.delete(f"/jobs/{job_id}")
