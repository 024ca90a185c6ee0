"""A job of higher priority pauses the one that is running, which loses nothing by it."""

import signal
import time

from app.planning import solve
from tests.harness.requests import endless, quick
from tests.harness.waiting import eventually

LIFE = ("job started", "job paused", "job resumed", "job succeeded")


def life_of(process, job_id):
    return [event["message"] for event in process.events(job_id=job_id) if event["message"] in LIFE]


def test_a_re_plan_runs_in_the_middle_of_a_study(server):
    parent, study = server.solved(quick()), server.submit(endless())
    before = server.job_when(study, lambda job: job["summary"])
    equal = server.submit(quick())

    server.solved({"now_s": 10}, route=f"/jobs/{parent}/replan")
    server.wait_for("job resumed", job_id=study)
    assert server.job(equal)["status"] == "queued"
    server.job_when(study, lambda job: job["progress"]["elapsed_s"] > before["progress"]["elapsed_s"])

    after = server.stop(study)
    assert (after["status"], after["attempts"], after["started_at"]) == ("succeeded", 1, before["started_at"])
    assert after["summary"]["weighted_lateness_s"] <= before["summary"]["weighted_lateness_s"]
    assert server.ended(equal)["status"] == "succeeded"
    server.wait_for("job succeeded", job_id=study)
    assert life_of(server, study) == list(LIFE)


def test_a_paused_job_stands_still_and_can_be_stopped_or_paused_again(sqlite_server):
    server = sqlite_server
    study = server.submit(endless())
    server.job_when(study, lambda job: job["progress"])
    comparison = server.submit(endless(priority=1, solver={"time_limit_s": 1_000}), "/compare")
    server.wait_for("job paused", job_id=study)
    server.solved(quick(priority=2))
    server.wait_for("job resumed", job_id=comparison)
    eventually(lambda: server.job(study)["progress"] == server.job(study, wait=0.5)["progress"], "a standstill")

    assert server.stop(study)["status"] == "succeeded"
    assert server.job(comparison)["status"] == "running"
    assert server.stop(comparison)["status"] == "succeeded"


def test_a_pause_does_not_use_up_the_time_limit():
    reports, paused = [], []

    def pause_once():
        if reports and not paused:
            paused.append(len(reports))
            time.sleep(1.5)
        return bool(paused) and len(reports) > paused[0] + 1

    request = endless(solver={"time_limit_s": 1.4})
    request["tasks"] = request["tasks"][:100]
    solve(request, on_progress=lambda progress, _: reports.append(progress), should_stop=pause_once, threads=1)
    assert len(reports) > paused[0] + 1


def test_a_worker_that_leaves_hands_back_its_paused_job_too(new_cluster):
    with new_cluster(drain_s=0) as cluster:
        api, worker = cluster.serve(workers=0), cluster.worker()
        study = api.submit(endless())
        api.job_when(study, lambda job: job["summary"])
        urgent = api.submit(endless(priority=10))
        worker.wait_for("job paused", job_id=study)
        worker.send(signal.SIGTERM)
        assert worker.exit_code() == 0
        assert [(job["status"], job["attempts"]) for job in map(api.job, (study, urgent))] == [("queued", 0)] * 2
        assert api.stop(study)["status"] == "succeeded"
