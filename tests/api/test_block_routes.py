import json
import uuid
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from threading import Timer

import httpx
import pytest

from app.simulation.demo import demonstration
from tests.harness.processes import Cluster
from tests.harness.requests import obeying, opening, truck_for


@pytest.fixture
def path(sqlite_server):
    yield (path := f"/blocks/{uuid.uuid4().hex}")
    sqlite_server.client.delete(path)


def tell(client, path, events, wait=60):
    return client.post(f"{path}/events", params={"wait": wait}, json={"events": events}).raise_for_status().json()


def test_a_block_is_opened_planned_worked_and_closed(server, problem):
    client, path = server.client, "/blocks/A-1.north"
    assert client.put(f"{path}?wait=60", json=opening()).json()["orders"] == {"sea": None, "land": None}
    impossible = {"id": "odd", "at_s": 10, "type": "vehicle_left", "task_id": "nobody"}
    answer = tell(client, path, [*truck_for("A"), impossible])
    assert ([one["event_id"] for one in answer["rejected"]], answer["alerts"]) == (["odd"], [])
    assert client.get(path).json() == answer | {"rejected": []}
    assert [task["task_id"] for task in client.get(f"{path}/schedule").json()["tasks"]] == ["fetch A"]
    server.solved(client.get(f"{path}/request").json())
    for _ in range(8):
        answer = tell(client, path, obeying(answer))
    assert [stack["containers"] for stack in client.get(f"{path}/view").json()["stacks"]] == [["B"]]

    entries, address = [], f"{path}/events?limit=3"
    while address:
        page = client.get(address).json()
        entries, address = entries + page["events"], page["next"]
    assert [entry["event"] for entry in entries[1:4]] == [*truck_for("A"), impossible]
    assert (entries[0]["kind"], ["rejected" in entry for entry in entries[1:4]]) == ("opened", [False, False, True])
    orders = [entry["order"] for entry in entries if entry["kind"] == "order"]
    assert [order["container"] for order in orders if order["action"] != "move"] == list("BBAA")
    assert sum(entry["kind"] == "call" for entry in entries) == 1

    (listed,) = (block for block in client.get("/blocks").json()["blocks"] if block["name"] == "A-1.north")
    assert listed["figures"]["ends"]["land"]["served"] == 1
    metrics = client.get("/metrics").text
    assert 'twincrane_block_vehicles_served_total{block="A-1.north",end="land"} 1.0' in metrics
    assert 'twincrane_block_alerts{block="A-1.north",kind="no_plan"} 0.0' in metrics
    assert "block_plan" not in {job["kind"] for job in client.get("/jobs").json()["jobs"]}
    assert client.delete(path).status_code == 204
    problem(client.get(path), 404)


def test_a_block_is_opened_from_spreadsheets_and_replaced_by_a_stocktaking(client, path):
    files = {
        "tasks": ("tasks.csv", "id,container,destination\nT1,A,land\n"),
        "inventory": ("stock.csv", "container,bay,row,tier\nA,44,1,1\n"),
        "settings": (None, json.dumps({"start_time": "2030-06-01T06:00:00Z"})),
    }
    first = client.put(path, files=files).raise_for_status().json()
    assert [task["id"] for task in client.get(f"{path}/request").json()["tasks"]] == ["T1"]
    del files["tasks"]
    assert client.put(path, files=files).json()["version"] > first["version"]
    assert client.get(f"{path}/request").json()["tasks"] == []


@pytest.mark.parametrize("route", ["", "/view"])
def test_a_caller_is_held_until_there_is_a_newer_version(client, path, route):
    version = client.put(f"{path}?wait=60", json=opening()).json()["version"]

    def version_after(wait):
        found = client.get(path + route, params={"after_version": version, "wait": wait}).json()
        return found.get("figures", found)["version"]

    with ThreadPoolExecutor() as pool:
        held = pool.submit(version_after, 60)
        assert (version_after(0.1), held.done()) == (version, False)
        tell(client, path, truck_for("A"), wait=0)
        assert held.result() > version


@pytest.mark.parametrize(
    ("body", "pointer"),
    [
        ({"events": [*truck_for("A"), {"id": "x", "at_s": 1, "type": "order_done"}]}, "/events/2/order_id"),
        ({"events": [{"id": "x", "at_s": 1, "type": "tick"}] * 1_001}, "/events"),
        ({"events": [{"id": "x", "at_s": 1, "type": "tock"}]}, "/events/0/type"),
        ({"events": [{"id": "x", "at_s": 1, "type": "crane_up", "crane": "sky"}]}, "/events/0/crane"),
        ({}, "/events"),
    ],
)
def test_a_malformed_batch_is_refused_whole(client, path, problem, body, pointer):
    answer = client.put(f"{path}?wait=60", json=opening()).json()
    assert [fault["pointer"] for fault in problem(client.post(f"{path}/events", json=body), 422)["faults"]] == [pointer]
    assert client.get(path).json() == answer


def test_wrong_times_and_odd_text_do_no_harm(server):
    client, path = server.client, "/blocks/odd"
    client.put(path, json=opening()).raise_for_status()
    ticks = [{"id": at, "type": "tick", "at": at} for at in ("2230-06-01T06:00:00Z", "2031-06-01T06:00:00Z")]
    assert [one["event_id"] for one in tell(client, path, ticks)["rejected"]] == [ticks[0]["id"]]
    assert tell(client, path, truck_for("A"))["now_s"] == 10
    for text in "箱🚢", "a\0b", "\ud800":
        found = {"id": "found " + ascii(text), "at_s": 11, "type": "box_changed", "container": "B"}
        for event in found | {"changes": {text: text}}, {"id": text, "at_s": 11, "type": "tick"}:
            response = client.post(f"{path}/events", content=json.dumps({"events": [event]}))
            assert response.status_code in (200, 422), response.text
    assert "箱🚢" in client.get(f"{path}/events").raise_for_status().text
    client.delete(path).raise_for_status()


def test_a_request_that_cannot_open_a_block_opens_none(client, path, problem):
    assert problem(client.put(path, json=opening(start_time=None)), 422)["faults"][0]["pointer"] == "/start_time"
    problem(client.post(f"{path}/events", json={"events": []}), 404)
    assert problem(client.put("/blocks/a b", json=opening()), 422)["faults"][0]["pointer"] == "/path/name"


def test_without_a_worker_a_block_keeps_moving_and_a_kill_changes_nothing(new_cluster):
    with new_cluster() as cluster:
        first, second, path = cluster.serve(workers=0), cluster.serve(workers=0), "/blocks/A1"
        first.client.put(f"{path}?wait=300", json=opening())
        answer = tell(first.client, path, truck_for("A"), wait=300)
        assert (answer["orders"]["land"]["container"], answer["alerts"][0]["kind"]) == ("B", "no_plan")
        first.kill()
        again = tell(second.client, path, truck_for("A"), wait=300)
        assert [again[part] for part in ("orders", "calls", "rejected")] == [answer["orders"], answer["calls"], []]
        assert tell(second.client, path, obeying(answer))["orders"]["land"]["action"] == "drop"


def test_two_processes_share_a_busy_block_and_one_is_killed_in_a_call(server, tmp_path):
    """The terminal raises an error at an order that was taken back, or that it cannot follow."""
    terminal, path, acknowledged = demonstration(3), "/blocks/shared", set()
    with Cluster(server.database_url, tmp_path) as cluster:
        other = cluster.serve(workers=0)
        clients = [server.client, httpx.Client(base_url=other.url, timeout=60, trust_env=False)]
        answer = server.client.put(path, json=terminal.request).raise_for_status().json()
        for turn in count():
            events = terminal.advance(answer, terminal.now_s + 60) or terminal.tick()
            if turn == 13:
                Timer(0.004, other.kill).start()
            try:
                answer = tell(clients[turn % len(clients)], path, events, wait=turn % 3 and 60)
            except httpx.TransportError:
                clients.pop().close()
                answer = tell(server.client, path, events)
            acknowledged |= {event["id"] for event in events}
            if len(clients) == 1 and len(terminal.moves) > 2:
                break
    entries = server.client.get(f"{path}/events?limit=1000").json()["events"]
    assert {entry["event"]["id"] for entry in entries if entry["kind"] == "event"} == acknowledged
    assert server.client.get(f"{path}/schedule").is_success
    server.client.delete(path).raise_for_status()
