"""Keeps a database of this release for later ones to open: `python -m tests.jobs.store_release`.

Run it once, at the release, and never again for that version.
"""

import json
import sqlite3
import subprocess
import tempfile
from contextlib import closing
from pathlib import Path

from app.api import examples
from app.version import VERSION
from tests.harness.databases import Postgres
from tests.harness.processes import ROOT, Cluster
from tests.harness.requests import quick

RELEASES = Path(__file__).with_name("releases")


def fill(url, folder):
    """A job of each kind and state that a stopped service can hold, named after it, and a live block."""
    with Cluster(url, folder) as cluster:
        server, worker = cluster.serve(workers=0), cluster.worker()
        solved = server.solved(examples.REQUEST | {"name": "solved"}, headers={"Idempotency-Key": "kept"})
        server.solved(examples.CHANGES | {"name": "re-planned"}, route=f"/jobs/{solved}/replan")
        server.solved(examples.COMPARISON | {"name": "compared"}, route="/compare")
        stocked = json.loads((ROOT / "sample_requests" / "stocked-block.json").read_text())
        server.solved(stocked | {"name": "stocked"})
        server.solved(examples.SIMULATION | {"name": "simulated"}, route="/simulate")
        server.client.put("/blocks/A1", json=examples.OPENING).raise_for_status()
        server.client.post("/blocks/A1/events?wait=60", json=examples.EVENTS).raise_for_status()
        worker.popen.terminate()
        worker.exit_code()
        server.stop(server.submit(quick(name="cancelled")))
        server.submit(quick(name="queued"))
        server.submit(stocked | {"name": "stocked, queued"})


def main():
    RELEASES.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as name, closing(Postgres()) as postgres:
        folder = Path(name)
        fill(f"sqlite:///{folder / 'jobs.db'}", folder)
        with closing(sqlite3.connect(folder / "jobs.db")) as connection:
            (RELEASES / f"{VERSION}.sqlite.sql").write_text("\n".join(connection.iterdump()) + "\n")

        fill(url := postgres.new_database(), folder)
        dump = subprocess.check_output([postgres.tool("pg_dump"), "--no-owner", "--inserts", url], text=True)
        # Without psql's own commands, any driver can run it.
        statements = [line for line in dump.splitlines() if line and not line.startswith(("--", "\\"))]
        (RELEASES / f"{VERSION}.postgres.sql").write_text("\n".join(statements) + "\n")


if __name__ == "__main__":
    main()
