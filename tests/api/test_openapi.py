import json
import re
import subprocess
import sys

from app.api.examples import OPENING, REQUEST
from tests.harness.waiting import PATIENCE_S

# Left out: that whatever fits the schema is accepted, since a request has rules that no schema can state.
CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_headers_conformance"


def test_every_reference_resolves(client):
    text = client.get("/openapi.json").text
    assert not re.findall(r"schemas/(app__\w*)", text), "two models have one name, so both were renamed"
    assert set(re.findall(r'"#/components/schemas/([^"]+)"', text)) == set(json.loads(text)["components"]["schemas"])


def test_every_example_runs(sqlite_server, client):
    parent = sqlite_server.solved(REQUEST)
    examples = [
        (method, path.format(id=parent, name="example"), media_type, body["example"])
        for path, methods in client.get("/openapi.json").json()["paths"].items()
        for method, operation in methods.items()
        for media_type, body in operation.get("requestBody", {}).get("content", {}).items()
        if "example" in body
    ]
    assert len(examples) >= 4
    for method, path, media_type, example in examples:
        content = example if isinstance(example, str) else json.dumps(example)
        response = client.request(method, path, content=content, headers={"Content-Type": media_type})
        assert response.is_success, response.text
        if response.status_code == 202:
            assert sqlite_server.ended(response.json()["id"])["status"] == "succeeded"
    client.delete("/blocks/example").raise_for_status()


def test_schemathesis_finds_no_error_and_no_mismatch(new_cluster, tmp_path):
    with new_cluster(api_keys="fuzz", max_wait_s=0.05) as cluster:
        server = cluster.serve().wait_until_ready()
        server.client.headers["Authorization"] = "Bearer fuzz"
        job_id = server.job_when(server.submit(REQUEST), lambda job: job["status"] == "succeeded")["id"]
        server.client.put("/blocks/A1", json=OPENING).raise_for_status()
        # A real job's id leads past the 404; it is kept from the route that would delete it.
        (tmp_path / "schemathesis.toml").write_text(
            f'[[operations]]\ninclude-path-regex = "^/jobs/"\nexclude-method = "DELETE"\n'
            f'parameters = {{ id = "{job_id}" }}\n'
            '[[operations]]\ninclude-path-regex = "^/blocks/"\nexclude-method = "DELETE"\n'
            'parameters = { name = "A1" }\n'
        )
        command = [sys.executable, "-m", "schemathesis.cli", "run", f"{server.url}/openapi.json", "--seed", "1"]
        command += ["--checks", f"{CHECKS},response_schema_conformance", "--header", "Authorization: Bearer fuzz"]
        command += ["--phases", "examples,fuzzing", "--max-examples", "6", "--suppress-health-check", "all"]
        command += ["--request-timeout", str(PATIENCE_S)]
        result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=2 * PATIENCE_S)
        assert result.returncode == 0, result.stdout + result.stderr
        assert server.events(level="error") == []


def test_a_re_plan_has_no_default_that_would_reset_a_setting(client):
    schemas = client.get("/openapi.json").json()["components"]["schemas"]

    def with_references(schema):
        text = json.dumps(schema)
        return text + "".join(with_references(schemas[name]) for name in re.findall(r'schemas/([^"]+)"', text))

    solver = with_references(schemas["Changes"]["properties"]["solver"])
    assert '"seed"' in solver
    assert '"default"' not in solver + json.dumps([schemas["TaskChange"], schemas["CraneChange"]])
    assert schemas["SolverSettings"]["properties"]["seed"]["default"] == 0
