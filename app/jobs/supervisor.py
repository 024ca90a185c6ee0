"""Keeps the worker processes of `twincrane serve` running."""

import logging
import os
import subprocess
import sys
import threading
import time

from app.jobs.worker import EXIT_WITHIN_S
from app.settings import Settings

log = logging.getLogger(__name__)
_FIRST_PAUSE_S, _LONGEST_PAUSE_S = 0.2, 10.0
_HEALTHY_AFTER_S = 5.0


class Supervisor:
    """Starts workers, and another for each that dies."""

    def __init__(self, workers: int, settings: Settings) -> None:
        self._settings = settings
        self._stopping = threading.Event()
        self._threads = [threading.Thread(target=self._keep_one, daemon=True) for _ in range(workers)]

    def start(self) -> None:
        """Starts the workers."""
        for thread in self._threads:
            thread.start()

    def stop(self) -> None:
        """Tells the workers to leave."""
        self._stopping.set()

    def join(self) -> None:
        """Waits until they have left."""
        for thread in self._threads:
            thread.join()

    def _keep_one(self) -> None:
        pause_s = _FIRST_PAUSE_S
        while not self._stopping.is_set():
            started = time.monotonic()
            try:
                exit_code = self._run_one()
            except OSError as error:
                log.error("cannot start a worker", extra={"cause": str(error)})
            else:
                if not self._stopping.is_set():
                    log.warning("worker died: starting another", extra={"exit_code": exit_code})
            # A worker that cannot even start must not be restarted in a tight loop.
            lasted = time.monotonic() - started > _HEALTHY_AFTER_S
            pause_s = _FIRST_PAUSE_S if lasted else min(2 * pause_s, _LONGEST_PAUSE_S)
            self._stopping.wait(pause_s)

    def _run_one(self) -> int:
        # -P and our own import path: a folder called `app` in the working directory must not stand in for us.
        command = [sys.executable, "-P", "-m", "app", "worker", "--supervised"]
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
        with subprocess.Popen(command, stdin=subprocess.PIPE, env=environment) as worker:
            while worker.poll() is None and not self._stopping.wait(0.1):
                pass
            assert worker.stdin is not None
            worker.stdin.close()  # not terminate(), which on Windows leaves it no time to hand back its job
            try:
                worker.wait(self._settings.drain_s + EXIT_WITHIN_S)
            except subprocess.TimeoutExpired:
                worker.kill()
        return worker.returncode
