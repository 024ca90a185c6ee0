"""A worker's background thread: says that the worker lives, and sends the janitor round."""

import logging
import threading
import time
from contextlib import suppress
from typing import Self

from app.jobs.database import UNAVAILABLE, Database, cause_of
from app.jobs.janitor import Janitor
from app.jobs.presence import WorkerState, announce_worker, remove_worker
from app.settings import Settings

log = logging.getLogger(__name__)


class Heartbeat:
    def __init__(self, database: Database, janitor: Janitor, worker_id: str, settings: Settings) -> None:
        self._database = database
        self._janitor = janitor
        self._worker_id = worker_id
        self._settings = settings
        self._state: WorkerState = "compiling"
        self._closed = False
        self._wake = threading.Event()
        self._thread = threading.Thread(target=self._run, name="heartbeat", daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._closed = True
        self._wake.set()
        self._thread.join()
        with suppress(*UNAVAILABLE), self._database.write() as connection:
            remove_worker(connection, self._worker_id)

    def set_state(self, state: WorkerState) -> None:
        self._state = state
        self._wake.set()

    def _run(self) -> None:
        lease_s, beat_s = self._settings.lease_s, self._settings.heartbeat_s
        last_contact = calm_from = time.monotonic()
        while not self._closed:
            try:
                with self._database.write() as connection:
                    announce_worker(connection, self._worker_id, self._state, lease_s)
                contact = time.monotonic()
                # After an outage every lease looks lapsed; the living get time to renew theirs.
                if contact - last_contact > lease_s * 0.7:
                    calm_from = contact + 2 * beat_s
                last_contact = contact
                if contact >= calm_from:
                    self._janitor.make_round()
            except UNAVAILABLE as error:
                log.warning("database unavailable", extra={"cause": cause_of(error)})
            except Exception:
                log.exception("housekeeping failed")
            self._wake.wait(beat_s)
            self._wake.clear()
