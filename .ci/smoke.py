"""Shows that an installed `twincrane` solves and serves, using nothing of the checkout."""

import json
import re
import subprocess
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import httpx

PATIENCE_S = 900
REQUEST = {
    "tasks": [
        {"id": "T1", "origin": "sea", "destination": {"bay": 41, "row": 3, "tier": 1}},
        {"id": "T2", "origin": {"bay": 9, "row": 7, "tier": 1}, "destination": "land"},
    ],
    "solver": {"time_limit_s": 1},
}


def prove_solves(twincrane: Sequence[str], **process_options: Any) -> None:
    given = json.dumps(REQUEST).encode()
    printed = subprocess.check_output([*twincrane, "solve", "-"], input=given, timeout=PATIENCE_S, **process_options)
    _expect_plan(json.loads(printed))


def prove_serves(serve: Sequence[str], api_key: str = "unused", **process_options: Any) -> None:
    """Runs `serve`, on loopback whatever its own options say, through one job and an orderly stop."""
    with tempfile.NamedTemporaryFile() as log:
        server = subprocess.Popen([*serve, "--host", "127.0.0.1", "--port", "0"], stderr=log, **process_options)
        try:
            headers = {"Authorization": f"Bearer {api_key}"}
            url = _await_worker(server, Path(log.name))
            with httpx.Client(base_url=url, headers=headers, timeout=PATIENCE_S, trust_env=False) as client:
                job = client.post("/schedule", json=REQUEST).raise_for_status().headers["Location"]
                client.get(job, params={"wait": 120})
                schedule = client.get(f"{job}/schedule").raise_for_status().json()
                _expect_plan(schedule)
                verdict = client.post("/check", json={"request": REQUEST, "schedule": schedule}).raise_for_status()
                assert verdict.json()["valid"], verdict.text
                for route in ("/", "/docs", "/ready", f"{job}/chart.svg", f"{job}/schedule.xlsx"):
                    client.get(route).raise_for_status()
        except BaseException:
            print(Path(log.name).read_text())
            raise
        finally:
            server.terminate()
            exit_code = server.wait(60)
    assert exit_code == 0, f"serve ended with {exit_code}"


def _await_worker(server: subprocess.Popen[bytes], log: Path) -> str:
    deadline = time.monotonic() + PATIENCE_S
    while "worker ready" not in (text := log.read_text()):
        assert server.poll() is None, "serve ended"
        assert "worker died" not in text, "the worker died"
        assert time.monotonic() < deadline, "no worker became ready"
        time.sleep(0.2)
    return re.findall(r'"url": "([^"]+)"', text)[0]


def _expect_plan(schedule: dict[str, Any]) -> None:
    planned = {leg["task_id"] for crane in schedule["cranes"].values() for leg in crane["sequence"]}
    assert planned == {"T1", "T2"}, schedule
