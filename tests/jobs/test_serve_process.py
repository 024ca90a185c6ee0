"""`twincrane serve` looks after its worker, and leaves nothing behind."""

import os
import signal
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import psutil

from app.api.examples import REQUEST
from tests.harness.requests import endless, quick, task_list
from tests.harness.waiting import eventually


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def offspring(server):
    """Its worker, and a helper process that this call starts."""
    assert server.client.post("/check", json={"request": REQUEST}).status_code == 422
    children = psutil.Process(server.pid).children(recursive=True)
    assert len(children) >= 2
    return children


def test_a_dead_worker_is_replaced_and_a_dead_server_leaves_no_orphan(new_cluster):
    with new_cluster(lease_s=2, drain_s=0) as cluster:
        server = cluster.serve().wait_until_ready()
        os.kill(server.wait_for("worker ready")["pid"], signal.SIGKILL)
        assert server.wait_for("worker died: starting another")["exit_code"] == -signal.SIGKILL
        job_id = server.submit(endless())
        server.job_when(job_id, lambda job: job["progress"])

        children = offspring(server)
        server.send(signal.SIGKILL)
        eventually(lambda: not any(map(is_alive, children)), "the children to leave")
        assert server.events("job handed back", job_id=job_id)


def test_accepted_jobs_outlive_the_whole_service_and_sigterm_drains(new_cluster):
    with new_cluster(lease_s=2, drain_s=100) as cluster:
        first = cluster.serve().wait_until_ready()
        running = first.submit(endless())
        first.job_when(running, lambda job: job["summary"])
        waiting = first.submit(quick(priority=-1))
        first.kill()

        second = cluster.serve()
        second.job_when(running, lambda job: job["attempts"] == 2)
        assert [second.stop(running)["status"], second.ended(waiting)["status"]] == ["succeeded", "succeeded"]

        children = offspring(second)
        draining = second.submit(endless(solver={"time_limit_s": 2}))
        left_waiting = second.submit(task_list(5) | {"priority": -1})
        second.wait_for("job started", job_id=draining)
        with ThreadPoolExecutor() as pool:
            held = pool.submit(second.job, left_waiting, wait=170)
            second.job(left_waiting, wait=0.3)
            second.send(signal.SIGTERM)
            assert held.result()["id"] == left_waiting
        assert second.exit_code() == 0
        assert second.events("job succeeded", job_id=draining)
        eventually(lambda: not any(map(is_alive, children)), "the children to leave")
        assert all(line.startswith("{") for line in second.log_path.read_text().splitlines())
