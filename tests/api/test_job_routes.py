"""The contract's routes, on both databases."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from prometheus_client.parser import text_string_to_metric_families

from app.check import check
from app.model.request import Request
from app.model.schedule import Schedule
from tests.harness.requests import endless, quick
from tests.harness.waiting import eventually


def checked_schedule(server, job_id, **params):
    request = Request.model_validate(server.client.get(f"/jobs/{job_id}/request").json())
    schedule = Schedule.model_validate(server.client.get(f"/jobs/{job_id}/schedule", params=params).json())
    assert check(request, schedule) == []
    return schedule


@pytest.fixture
def busy_job(server):
    """A job that has a plan and keeps the only worker busy."""
    job_id = server.submit(endless())
    server.job_when(job_id, lambda job: job["summary"])
    yield job_id
    server.client.delete(f"/jobs/{job_id}")


def test_post_poll_and_fetch(server):
    response = server.client.post("/schedule", json=quick(name="Block A", mode="relay"))
    assert response.status_code == 202
    job_id = response.json()["id"]
    assert response.headers["Location"] == f"/jobs/{job_id}"
    assert (response.json()["status"], response.json()["summary"]) == ("queued", None)

    job = server.ended(job_id)
    assert (job["status"], job["name"], job["attempts"], job["error"]) == ("succeeded", "Block A", 1, None)
    assert all(job[moment].endswith("Z") for moment in ("created_at", "started_at", "finished_at"))
    schedule = checked_schedule(server, job_id)
    assert (job["summary"]["mode"], job["summary"]["tasks"]) == ("relay", 5)
    assert job["summary"]["makespan_s"] == job["progress"]["makespan_s"] == schedule.makespan_s
    assert server.wait_for("job succeeded", job_id=job_id)["makespan_s"] == schedule.makespan_s

    request = server.client.get(f"/jobs/{job_id}/request").json()
    assert request["block"]["handshake_bays"] == [24, 27]
    assert request["cranes"]["land"]["start"] == {"bay": 51, "row": 5}


def test_a_post_with_wait_answers_when_its_job_has_ended(server):
    def post(route, body):
        response = server.client.post(route, params={"wait": 170}, json=body)
        assert (response.status_code, response.json()["status"]) == (202, "succeeded")
        return response.headers["Location"]

    post(post("/schedule", quick()) + "/replan", {"now_s": 10})
    post("/compare", quick())


def test_a_post_with_wait_gives_its_job_when_the_time_is_up_or_the_job_is_deleted(server, busy_job):
    waiting = server.client.post("/schedule?wait=0.05", json=quick()).json()
    assert waiting["status"] == "queued"
    server.stop(waiting["id"])
    with ThreadPoolExecutor() as pool:
        held = pool.submit(server.submit, quick(), params={"wait": 170})
        [job] = eventually(lambda: server.client.get("/jobs?status=queued").json()["jobs"], "the job")
        server.client.delete(f"/jobs/{job['id']}")
        assert held.result() == job["id"]


def test_lateness_comes_first(sqlite_server):
    request = quick()
    request["tasks"][0] |= {"due_s": 1, "priority": 3}
    job = sqlite_server.job(sqlite_server.solved(request))
    schedule = checked_schedule(sqlite_server, job["id"])
    assert schedule.weighted_lateness_s == pytest.approx(3 * schedule.total_lateness_s)
    expected = [(name, getattr(schedule, name)) for name in ("weighted_lateness_s", "lateness_lower_bound_s")]
    assert list(job["summary"].items())[:2] == list(job["progress"].items())[2:4] == expected


def test_a_previous_job_without_a_schedule_gives_a_warning(server):
    def warnings(previous):
        schedule = checked_schedule(server, server.solved(quick(previous_job_id=previous)))
        return [warning for warning in schedule.warnings if "previous_job_id" in warning]

    previous, comparison = server.solved(quick()), server.solved(quick(), route="/compare")
    assert warnings(previous) == []
    server.client.delete(f"/jobs/{previous}")
    for job_id in (previous, comparison, "'; --"):
        [warning] = warnings(job_id)
        assert f'"{job_id}" in `previous_job_id` is gone or has no schedule' in warning


def test_a_re_plans_key_outlives_its_parent(server):
    parent, key = server.solved(quick()), {"Idempotency-Key": "re-plan 13"}

    def post(changes, headers=key, parent=parent):
        return server.client.post(f"/jobs/{parent}/replan", json=changes, headers=headers)

    first = post({"now_s": 10, "name": "again"}).json()["id"]
    assert post({"now_s": 10, "name": "again", "add": []}).json()["id"] == first
    assert post({"now_s": 11}).status_code == 422
    server.client.delete(f"/jobs/{parent}")
    repeated = post({"name": "again", "now_s": 10.0})
    assert (repeated.status_code, repeated.headers["Location"]) == (202, f"/jobs/{first}")
    assert post({"now_s": 11}).status_code == 422
    assert post({"now_s": 10}, {"Idempotency-Key": "new"}).status_code == 404
    assert post({"now_s": 10, "name": "again"}, parent="0" * 32).status_code == 404
    server.ended(first)


def test_no_tasks_is_an_empty_plan(server):
    assert checked_schedule(server, server.solved({"tasks": []})).makespan_s == 0


def test_any_text_survives_the_database(server):
    text = "'; DROP TABLE jobs; -- %s :name \u2028 箱🚢"
    job_id = server.solved(quick(name=text))
    assert server.job(job_id)["name"] == text
    assert server.client.get(f"/jobs/{job_id}/request").json()["name"] == text


def test_a_running_job_shows_its_best_plan_and_keeps_it_when_stopped(server, busy_job):
    running = server.job(busy_job, wait=0.1)
    assert running["status"] == "running"
    assert running["progress"]["makespan_s"] >= running["progress"]["lower_bound_s"]
    assert running["summary"]["tasks"] == 400
    refusal = server.client.get(f"/jobs/{busy_job}/schedule")
    assert refusal.status_code == 409
    assert "partial=true" in refusal.json()["detail"]
    early = checked_schedule(server, busy_job, partial=True)

    stopped = server.stop(busy_job)
    assert (stopped["status"], stopped["stop_requested"]) == ("succeeded", True)
    assert checked_schedule(server, busy_job).weighted_lateness_s <= early.weighted_lateness_s
    assert server.stop(busy_job) == stopped


def test_a_waiting_job_is_cancelled_by_stop(server, busy_job):
    job_id = server.submit(quick())
    assert server.client.get(f"/jobs/{job_id}/schedule?partial=true").status_code == 409
    job = server.stop(job_id)
    assert (job["status"], job["started_at"]) == ("cancelled", None)
    assert "cancelled" in server.client.get(f"/jobs/{job_id}/schedule").json()["detail"]


def test_delete_removes_a_running_job_and_frees_its_worker(server, busy_job):
    with ThreadPoolExecutor() as pool:
        waiting = pool.submit(server.client.get, f"/jobs/{busy_job}?wait=170")
        assert server.client.delete(f"/jobs/{busy_job}").status_code == 204
        assert waiting.result().status_code == 404
    for route in ("", "/schedule", "/request", "/chart.svg"):
        assert server.client.get(f"/jobs/{busy_job}{route}").status_code == 404
    assert server.client.delete(f"/jobs/{busy_job}").status_code == 404
    server.solved(quick())


def test_higher_priority_and_re_plans_run_first(server):
    parent = server.solved(quick())
    blocker = server.submit(endless(priority=100))
    server.job_when(blocker, lambda job: job["status"] == "running")
    study, first, second = (server.submit(quick(priority=priority)) for priority in (-5, 0, 0))
    replan = server.submit({"now_s": 10}, f"/jobs/{parent}/replan")
    urgent = server.submit(quick(priority=100))
    server.client.delete(f"/jobs/{blocker}")
    expected = [urgent, replan, first, second, study]
    for job_id in expected:
        server.ended(job_id)
    assert [event["job_id"] for event in server.events("job started")[-5:]] == expected


def test_pages_are_newest_first_and_unshifted_by_arrivals(server, busy_job):
    waiting = [server.submit(quick()) for _ in range(5)]
    page = server.client.get("/jobs?status=queued&limit=2").json()
    seen = [job["id"] for job in page["jobs"]]
    waiting.append(server.submit(quick()))
    while page["next"]:
        page = server.client.get(page["next"]).json()
        seen += [job["id"] for job in page["jobs"]]
    assert seen == waiting[4::-1]
    assert [job["id"] for job in server.client.get("/jobs?status=running").json()["jobs"]] == [busy_job]
    for job_id in waiting:
        server.stop(job_id)


def test_one_idempotency_key_sent_many_times_at_once_makes_one_job(server):
    key = {"Idempotency-Key": "block-7/replan-41"}
    with ThreadPoolExecutor(16) as pool:
        ids = set(pool.map(lambda _: server.submit(quick(name="once"), headers=key), range(32)))
    assert len(ids) == 1
    assert [job["id"] for job in server.client.get("/jobs").json()["jobs"] if job["name"] == "once"] == [*ids]
    assert server.submit(dict(reversed(quick(name="once").items())), headers=key) in ids

    refusal = server.client.post("/schedule", json=quick(name="other"), headers=key)
    assert refusal.status_code == 422
    assert "Idempotency-Key" in refusal.json()["detail"]
    server.client.delete(f"/jobs/{ids.pop()}")
    server.solved(quick(name="other"), headers=key)


def test_stop_and_delete_race_with_start_and_finish(server):
    def interfere(round_number):
        job_id = server.submit(quick())
        # Waiting a little longer each round sweeps the call across the job's start and finish.
        server.job(job_id, wait=0.001 + round_number % 12 * 0.012)
        with ThreadPoolExecutor() as pool:
            stop = pool.submit(server.client.post, f"/jobs/{job_id}/stop?wait=170")
            if round_number % 2:
                assert server.client.delete(f"/jobs/{job_id}").status_code == 204
                assert stop.result().status_code in (200, 404)
                return job_id, None
        return job_id, stop.result().json()

    with ThreadPoolExecutor(2) as pool:
        outcomes = list(pool.map(interfere, range(24)))
    server.solved(quick())
    for job_id, stopped in outcomes:
        if stopped is None:
            assert server.client.get(f"/jobs/{job_id}/schedule").status_code == 404
            continue
        assert server.job(job_id) == stopped
        answer = server.client.get(f"/jobs/{job_id}/schedule").status_code
        assert (stopped["status"], answer) in [("succeeded", 200), ("cancelled", 409)]


def test_a_re_plan_of_a_re_plan_keeps_what_had_begun(server):
    truck = {"id": "late truck", "origin": "land", "destination": {"bay": 50, "row": 10, "tier": 1}}
    first = server.solved(quick())
    second = server.solved({"now_s": 100, "add": [truck]}, route=f"/jobs/{first}/replan")
    third = server.solved({"now_s": 200}, route=f"/jobs/{second}/replan")
    assert (server.job(second)["parent_id"], server.job(third)["parent_id"]) == (first, second)

    old, new = (server.client.get(f"/jobs/{job_id}/schedule").json() for job_id in (first, third))
    assert new["replanned_at_s"] == 200
    asked = server.client.get(f"/jobs/{second}/changes").json()
    assert (asked["changes"], asked["cranes"]["sea"]["out_of_service"]) == ({"now_s": 100, "add": [truck]}, False)
    assert server.client.get(f"/jobs/{first}/changes").status_code == 409
    assert "late truck" in {task["task_id"] for task in new["tasks"]}
    begun = [leg for crane in old["cranes"].values() for leg in crane["sequence"] if leg["pick"]["start_s"] < 100]
    assert begun
    assert all(leg in new["cranes"]["sea"]["sequence"] + new["cranes"]["land"]["sequence"] for leg in begun)
    assert server.client.post(f"/jobs/{third}/replan", json={"now_s": 300, "remove": ["?"]}).status_code == 422


def test_a_job_without_a_schedule_cannot_be_re_planned(server, busy_job):
    refusal = server.client.post(f"/jobs/{server.submit(quick())}/replan", json={"now_s": 1})
    assert refusal.status_code == 409
    assert "Wait for it, or stop it" in refusal.json()["detail"]


def test_a_comparison_is_a_job_with_a_result_of_its_own(server):
    job_id = server.solved(quick(name="Which?", variants={"handshake_bays": [[20, 23]]}), route="/compare")
    assert server.job(job_id)["kind"] == "compare"
    comparison = server.client.get(f"/jobs/{job_id}/comparison").json()
    assert [(row["mode"], row["handshake_bays"][0]) for row in comparison["rows"]] == [
        ("relay", 24),
        ("mixed", 24),
        ("relay", 20),
        ("mixed", 20),
    ]
    assert server.client.get(f"/jobs/{job_id}/request").json()["variants"]["handshake_bays"] == [[20, 23]]
    assert server.client.get(f"/jobs/{job_id}/schedule").status_code == 409
    assert server.client.get(f"/jobs/{server.solved(quick())}/comparison").status_code == 409


def test_a_stopped_comparison_keeps_the_rows_it_has(server):
    job_id = server.submit(endless(solver={"time_limit_s": 1_000}), "/compare")
    server.job_when(job_id, lambda job: job["status"] == "running")
    assert server.stop(job_id)["status"] == "succeeded"
    relay, mixed = server.client.get(f"/jobs/{job_id}/comparison").json()["rows"]
    assert (relay["makespan_s"] > 0, mixed["makespan_s"]) == (True, None)


def test_metrics_follow_the_jobs(server, busy_job):
    def read():
        families = text_string_to_metric_families(server.client.get("/metrics").text)
        return {(s.name, *s.labels.values()): s.value for family in families for s in family.samples}

    before = read()
    job_id = server.submit(quick())
    assert read()["twincrane_queue_depth",] == before["twincrane_queue_depth",] + 1
    assert (before["twincrane_jobs_running",], before["twincrane_workers", "ready"]) == (1, 1)
    server.stop(busy_job)
    server.ended(job_id)
    after = read()
    gained = after["twincrane_jobs_ended_total", "succeeded"] - before["twincrane_jobs_ended_total", "succeeded"]
    assert gained == before["twincrane_queue_depth",] + 2
    for histogram in ("wait_seconds", "solve_seconds", "gap_ratio"):
        name = f"twincrane_job_{histogram}"
        assert after[f"{name}_bucket", "+Inf"] - before[f"{name}_bucket", "+Inf"] == gained
        assert after[f"{name}_sum",] > before[f"{name}_sum",]
