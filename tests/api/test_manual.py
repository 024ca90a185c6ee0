"""docs/api.md and docs/deployment.md say what the service does."""

import json
import os
import re
import subprocess
import sys
from dataclasses import asdict

from app.api.examples import REQUEST
from app.model.limits import Limits
from app.settings import Settings
from tests.harness.processes import ROOT
from tests.harness.waiting import PATIENCE_S

API, DEPLOYMENT = ((ROOT / "docs" / name).read_text() for name in ("api.md", "deployment.md"))


def run(*command):
    direct = os.environ | {"no_proxy": "*"}
    return subprocess.run(command, capture_output=True, text=True, env=direct, timeout=PATIENCE_S)


def test_the_curl_example_fetches_a_schedule(sqlite_server):
    (script,) = re.findall(r"```sh\n(.*?)```", API, re.DOTALL)
    result = run("sh", "-ec", script.replace("localhost:8000", sqlite_server.url))
    assert '"status":"succeeded"' in result.stdout, result.stderr
    assert '"task_id":"T1"' in result.stdout


def test_the_polling_client_prints_a_schedule_or_the_faults(sqlite_server, tmp_path):
    (source,) = re.findall(r"```python\n(.*?)```", API, re.DOTALL)

    def run_client(request):
        (tmp_path / "request.json").write_text(json.dumps(request))
        return run(sys.executable, "-c", source, sqlite_server.url, tmp_path / "request.json")

    assert set(re.findall(r"T\d", run_client(REQUEST).stdout)) == {"T1", "T2", "T3"}
    held = {"tasks": [{"id": "T1", "origin": "sea_crane", "destination": {"bay": 3, "row": 1, "tier": 1}}]}
    assert run_client(held).stdout.startswith("sea: T1 from ")
    refused = run_client(REQUEST | {"mode": "fast"})
    assert (refused.returncode, json.loads(refused.stderr)["faults"][0]["pointer"]) == (1, "/mode")


def test_the_example_bodies_are_accepted(sqlite_server, client):
    parent = sqlite_server.solved(REQUEST)
    examples = re.findall(r"```json POST (\S+)\n(.*?)```", API, re.DOTALL)
    assert len(examples) == 3
    for route, body in examples:
        answer = client.post(route.format(id=parent), content=body).raise_for_status().json()
        assert answer["valid"] if route == "/check" else sqlite_server.ended(answer["id"])["status"] == "succeeded"


def test_every_route_and_metric_is_described(client):
    paths = client.get("/openapi.json").json()["paths"]
    routes = {f"{method.upper()} {path}" for path in paths for method in paths[path]}
    assert routes == set(re.findall(r"`((?:GET|POST|PUT|DELETE) /[^`]*)`", API))
    metrics = re.findall(r"# TYPE (\S+)", client.get("/metrics").text)
    assert set(metrics) == set(re.findall(r"`(twincrane_\w+)`", DEPLOYMENT))


def test_every_setting_is_described_with_its_default():
    described = dict(re.findall(r"^\| `TWINCRANE_(\w+)` \| (.+?) \|", DEPLOYMENT, re.MULTILINE))
    defaults = {name: field.default for name, field in Settings.model_fields.items()} | asdict(Limits())
    assert set(described) == {name.upper() for name in defaults} | {"CACHE_DIR"}
    numbers = {name.upper(): f"{value:,}" for name, value in defaults.items() if type(value) in (int, float)}
    assert numbers.items() <= described.items()
