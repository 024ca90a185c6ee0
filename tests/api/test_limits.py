import json
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPConnection

import psutil
import pytest

from tests.harness.requests import quick, task_list
from tests.harness.waiting import PATIENCE_S, eventually

LIMITS = {"max_body_bytes": 200_000, "max_tasks": 400, "max_bays": 60, "max_time_limit_s": 30, "max_faults": 3}


@pytest.fixture(scope="module")
def tight(new_cluster):
    """No worker, so that jobs stay queued."""
    with new_cluster(max_queued_jobs=2, allowed_hosts="Yard.example", **LIMITS) as cluster:
        yield cluster.serve(workers=0)


@pytest.fixture(autouse=True)
def empty_queue(tight):
    yield
    for job in tight.client.get("/jobs?status=queued").json()["jobs"]:
        tight.stop(job["id"])


def connect(server):
    return socket.create_connection(("127.0.0.1", server.client.base_url.port), timeout=PATIENCE_S)


@pytest.mark.parametrize("content_type", ["application/json", "multipart/form-data; boundary=b"])
@pytest.mark.parametrize("chunked", [False, True])
def test_an_oversized_body_is_refused_before_it_is_complete(tight, content_type, chunked):
    opening = b'--b\r\nContent-Disposition: form-data; name="tasks"; filename="a"\r\n\r\n' + b" " * 200_001
    framing = "Transfer-Encoding: chunked" if chunked else "Content-Length: 9000000000"
    with connect(tight) as connection:
        head = f"POST /schedule HTTP/1.1\r\nHost: localhost\r\nContent-Type: {content_type}\r\n{framing}\r\n\r\n"
        connection.sendall(head.encode() + (b"%x\r\n%s\r\n" % (len(opening), opening) if chunked else b""))
        assert connection.recv(4096).startswith(b"HTTP/1.1 413")


@pytest.mark.parametrize(("address", "status"), [("/schedule", 413), ("/nowhere", 404), ("/check?typo=1", 422)])
@pytest.mark.parametrize("chunked", [False, True])
def test_a_client_that_sends_everything_first_still_gets_the_refusal(tight, address, status, chunked):
    megabytes = [b" " * 1_000_000] * 21
    with closing(HTTPConnection("127.0.0.1", tight.client.base_url.port, timeout=PATIENCE_S)) as connection:
        connection.request(
            "POST", address, iter(megabytes) if chunked else b"".join(megabytes), {"Connection": "close"}
        )
        assert json.load(connection.getresponse())["status"] == status


def test_the_body_limit_is_exact(tight, problem):
    body = json.dumps(quick()).ljust(200_000)
    assert tight.client.post("/schedule", content=body).status_code == 202
    assert "200000" in problem(tight.client.post("/schedule", content=body + " "), 413)["detail"]


@pytest.mark.parametrize(
    ("request_body", "pointer"),
    [
        (task_list(401), "/tasks"),
        (quick(block={"bays": 61}), "/block/bays"),
        (task_list(1, time_limit_s=31), "/solver/time_limit_s"),
    ],
)
def test_the_limits_are_those_set(tight, problem, request_body, pointer):
    faults = problem(tight.client.post("/schedule", json=request_body), 422)["faults"]
    assert [fault["pointer"] for fault in faults] == [pointer]


def test_only_so_many_faults_are_listed(tight, problem):
    document = problem(tight.client.post("/schedule", json={"tasks": [{}] * 50}), 422)
    assert len(document["faults"]) == 3
    assert "may be more" in document["detail"]


def test_a_full_queue_refuses_new_jobs_but_still_answers_a_repeated_key(tight, problem):
    key = {"Idempotency-Key": "first"}
    first, _ = tight.submit(quick(), headers=key), tight.submit(quick())
    response = tight.client.post("/schedule", json=quick())
    problem(response, 429)
    assert int(response.headers["Retry-After"]) > 0
    assert tight.submit(quick(), headers=key) == first
    tight.stop(first)
    tight.submit(quick())


def test_waiting_callers_hold_neither_connections_nor_threads(tight):
    job_id = tight.submit(quick())
    waiters = [connect(tight) for _ in range(100)]  # the pool has 10 connections and 40 threads
    for waiter in waiters:
        waiter.sendall(f"GET /jobs/{job_id}?wait=290 HTTP/1.1\r\nHost: localhost\r\n\r\n".encode())
    assert tight.job(job_id, wait=0.3)["status"] == "queued"
    tight.stop(job_id)
    for waiter in waiters:
        with waiter, waiter.makefile("rb") as answer:
            assert b"200" in answer.readline()


def test_large_requests_are_validated_outside_the_api_process(tight, problem):
    large = json.dumps(task_list(400), indent=8)

    def post():
        return tight.client.post("/schedule", content=large)

    assert post().status_code == 202
    helpers = [child for child in psutil.Process(tight.pid).children() if "spawn_main" in " ".join(child.cmdline())]
    assert helpers
    for helper in helpers:
        helper.suspend()
    with ThreadPoolExecutor() as pool:
        stalled = pool.submit(post)
        assert tight.stop(tight.submit(quick()))["status"] == "cancelled"
        assert not stalled.done()
        for helper in helpers:
            helper.kill()
        problem(stalled.result(), 503)
    eventually(lambda: post().status_code == 202, "a new helper")


def test_a_listed_host_name_is_answered_without_keys(tight):
    assert tight.client.get("/jobs", headers={"Host": "yard.EXAMPLE:8000"}).status_code == 200
    assert tight.client.get("/jobs", headers={"Host": "other.example"}).status_code == 403
