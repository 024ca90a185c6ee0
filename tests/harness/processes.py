import json
import os
import signal
import subprocess
import sys
import uuid
from contextlib import suppress
from pathlib import Path

import httpx

from tests.harness.waiting import PATIENCE_S, eventually

ROOT = Path(__file__).parents[2]
TWINCRANE = [sys.executable, "-m", "app"]


def environment(**settings):
    """Ours, less any service that the developer has configured."""
    kept = {name: value for name, value in os.environ.items() if "TWINCRANE" not in name or "CACHE_DIR" in name}
    kept["OPENBLAS_NUM_THREADS"] = "1"  # its threads spin while numpy loads
    return kept | {"PYTHONPATH": str(ROOT)} | {f"TWINCRANE_{name.upper()}": str(v) for name, v in settings.items()}


def run_twincrane(*arguments, stdin=b"", cwd=None, **settings):
    command = [*TWINCRANE, *map(str, arguments)]
    variables = environment(**settings)
    return subprocess.run(command, input=stdin, capture_output=True, env=variables, cwd=cwd, timeout=PATIENCE_S)


class Process:
    """A `twincrane` command running in a process group of its own, with its log in a file."""

    def __init__(self, arguments, folder, settings):
        self.database_url = settings["database_url"]
        self.log_path = folder / f"{arguments[0]}-{uuid.uuid4().hex[:8]}.log"
        with self.log_path.open("ab") as log:
            self.popen = subprocess.Popen(
                [*TWINCRANE, *arguments], stderr=log, cwd=folder, env=environment(**settings), process_group=0
            )
        self.pid = self.popen.pid

    def events(self, message=None, **fields):
        whole_lines = self.log_path.read_text().split("\n")[:-1]
        events = [json.loads(line) for line in whole_lines if line.startswith("{")]
        wanted = fields | ({"message": message} if message else {})
        return [event for event in events if wanted.items() <= event.items()]

    def wait_for(self, message, count=1, **fields):
        def logged():
            alive = self.popen.poll() is None
            found = self.events(message, **fields)[count - 1 :]
            assert found or alive, f"it ended without logging {message!r}:\n{self.log_path.read_text()}"
            return found

        return eventually(logged, f"{message!r} in {self.log_path}")[0]

    def send(self, number):
        self.popen.send_signal(number)

    def exit_code(self):
        return self.popen.wait(PATIENCE_S)

    def kill(self):
        with suppress(ProcessLookupError):
            os.killpg(self.pid, signal.SIGKILL)
        self.popen.wait()


class Server(Process):
    _client = None

    @property
    def url(self):
        return self.wait_for("listening")["url"]

    @property
    def client(self):
        self._client = self._client or httpx.Client(base_url=self.url, timeout=PATIENCE_S, trust_env=False)
        return self._client

    def wait_until_ready(self):
        self.wait_for("worker ready")
        eventually(lambda: self.client.get("/ready").is_success, "/ready")
        return self

    def submit(self, request, route="/schedule", **options):
        response = self.client.post(route, json=request, **options)
        assert response.status_code == 202, response.text
        return response.json()["id"]

    def job(self, job_id, wait=0):
        return self.client.get(f"/jobs/{job_id}", params={"wait": wait}).raise_for_status().json()

    def ended(self, job_id):
        return self.job(job_id, wait=PATIENCE_S - 10)

    def job_when(self, job_id, condition):
        return eventually(lambda: condition(job := self.job(job_id)) and job, f"job {job_id} to change")

    def stop(self, job_id):
        self.client.post(f"/jobs/{job_id}/stop").raise_for_status()
        return self.ended(job_id)

    def solved(self, request, **options):
        job = self.ended(self.submit(request, **options))
        assert job["status"] == "succeeded", job
        return job["id"]

    def kill(self):
        if self._client:
            self._client.close()
        super().kill()


class Cluster:
    """The processes around one database. Leaving the `with` block kills them all."""

    def __init__(self, database_url, folder, **settings):
        self.database_url = database_url
        self.workers = []
        self._folder = folder
        self._settings = {"database_url": database_url} | settings
        self._processes = []

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process in self._processes:
            process.kill()

    def serve(self, *arguments, workers=1, **settings):
        command = ["serve", "--port", "0", "--workers", str(workers), *arguments]
        self._processes.append(server := Server(command, self._folder, self._settings | settings))
        return server

    def demo(self, *arguments):
        self._processes.append(server := Server(["demo", "--port", "0", *arguments], self._folder, self._settings))
        return server

    def worker(self, **settings):
        self._processes.append(worker := Process(["worker"], self._folder, self._settings | settings))
        self.workers.append(worker)
        return worker

    def live_workers(self):
        return [worker for worker in self.workers if worker.popen.poll() is None]

    def keep_workers(self, count):
        """Starts as many as are missing, and waits until all take jobs."""
        for _ in range(count - len(self.live_workers())):
            self.worker()
        for worker in self.live_workers():
            worker.wait_for("worker ready")

    def worker_on(self, job_id, attempt=1):
        def started():
            return [one for one in self.live_workers() if one.events("job started", job_id=job_id, attempt=attempt)]

        return eventually(started, f"attempt {attempt} at job {job_id}")[0]
