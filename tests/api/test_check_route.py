from app.api.examples import ORDER, REQUEST
from tests.harness.requests import quick


def test_a_good_schedule_is_valid_and_a_spoilt_one_is_told_why(sqlite_server, client):
    schedule = client.get(f"/jobs/{sqlite_server.solved(quick())}/schedule").json()
    body = {"request": quick(), "schedule": schedule}
    verdict = client.post("/check", json=body).json()
    assert verdict == {"valid": True, "violations": [], "violations_not_listed": 0, "schedule": None}

    leg = schedule["cranes"]["sea"]["sequence"][0]
    leg["pick"]["end_s"] -= 30
    verdict = client.post("/check", json=body).json()
    assert not verdict["valid"]
    assert ("handling", leg["task_id"]) in {(one["rule"], one["task_id"]) for one in verdict["violations"]}


def test_an_order_is_timed_as_it_is(client):
    verdict = client.post("/check", json=ORDER).json()
    assert verdict["valid"]
    timed = {name: [leg["task_id"] for leg in plan["sequence"]] for name, plan in verdict["schedule"]["cranes"].items()}
    assert timed == ORDER["order"]
    assert client.post("/check", json={"request": REQUEST, "schedule": verdict["schedule"]}).json()["valid"]


def test_faults_point_into_the_part_they_concern(client, problem):
    def pointers(body):
        return {fault["pointer"] for fault in problem(client.post("/check", json=body), 422)["faults"]}

    assert pointers({"request": REQUEST | {"mode": "?"}, "order": {"sea": []}}) == {"/request/mode", "/order/land"}
    assert pointers({"request": REQUEST}) == {""}
    assert pointers({"order": ORDER["order"]}) == {"/request"}
    unknown_task = {"request": REQUEST, "order": ORDER["order"] | {"sea": ["T1", "T2", "T9"]}}
    assert pointers(unknown_task) == {"/order/sea/2"}
