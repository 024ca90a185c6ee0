"""The examples in the README and the docs run, and their links lead somewhere."""

import json
import os
import re
import shlex
import subprocess
from pathlib import Path

import pytest

from app import solve
from app.model.parse import parse_request
from tests.harness.processes import ROOT, TWINCRANE, environment
from tests.harness.waiting import PATIENCE_S

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)


def documents_printed(script, server):
    """Runs a page's commands in one shell, against the test's server."""
    script = re.sub(r"(http://)?(localhost|127\.0\.0\.1):8000", server.url, script)
    prelude = f'twincrane() {{ {shlex.join(TWINCRANE)} "$@"; }}\ncurl() {{ command curl --fail-with-body "$@"; }}\n'
    variables = environment(threads=1) | {"no_proxy": "*"}
    command = ["bash", "-eo", "pipefail", "-c", prelude + script]
    result = subprocess.run(command, cwd=ROOT, env=variables, capture_output=True, text=True, timeout=PATIENCE_S)
    assert result.returncode == 0, result.stdout + result.stderr
    rest, found = result.stdout.strip(), []
    while rest:
        document, end = json.JSONDecoder().raw_decode(rest)
        found.append(document)
        rest = rest[end:].lstrip()
    return found


def test_the_readme_fetches_a_schedule(sqlite_server):
    job, schedule = documents_printed("".join(blocks("README.md", "sh")), sqlite_server)
    assert job["status"] == "succeeded"
    assert len(schedule["tasks"]) == 20


def test_the_readme_solves_in_python(capsys):
    (source,) = blocks("README.md", "python")
    exec(source, {})
    assert capsys.readouterr().out == "366.0 0.0\n"


def test_the_python_examples_run(monkeypatch):
    monkeypatch.chdir(ROOT)
    names = {}
    for source in blocks("docs/python.md", "python"):
        exec(source, names)
    assert names["new_schedule"].replanned_at_s == 60


def test_the_how_tos_run(sqlite_server):
    printed = documents_printed("".join(blocks("docs/real-block.md", "sh")), sqlite_server)
    motion, stocked, sized, lanes, rules, clocks, down, old, new, replanned, checked = printed
    assert len(motion["tasks"]) == 9
    assert stocked["rehandles"]
    assert {20, 40} <= {leg["size_ft"] for crane in sized["cranes"].values() for leg in crane["sequence"]}
    assert {report["lane"] for report in lanes["tasks"]} == {"S1", "S2", "L1", "L2"}
    assert (len(rules["tasks"]), rules["warnings"]) == (8, [])
    assert clocks["cranes"]["sea"]["sequence"][0]["pick"]["start_at"].startswith("2026-03-02T06:")
    assert [entry["task_id"] for entry in down["unscheduled"]] == ["L2", "G1"]
    assert (new["parent_id"], replanned["replanned_at_s"], len(replanned["tasks"])) == (old["id"], 240, 7)
    assert checked["valid"]
    assert checked["schedule"]["gap"] > 0.1


def test_the_spreadsheet_commands_run(sqlite_server):
    schedule, job, by_name, preview = documents_printed("".join(blocks("docs/files.md", "sh")), sqlite_server)
    assert (len(by_name["tasks"]), by_name["block"]["name"], preview["ready"]) == (24, "A1", True)
    assert len(schedule["tasks"]) == 11
    assert sqlite_server.ended(job["id"])["summary"]["mode"] == "relay"


@pytest.mark.parametrize("page", ["docs/model.md", "docs/real-block.md", "docs/algorithms.md", "docs/bounds.md"])
def test_the_example_requests_are_legal(page):
    examples = [{"tasks": []} | json.loads(example) for example in blocks(page, "json")]
    assert [len(parse_request(data).tasks) for data in examples] == [len(data["tasks"]) for data in examples] != []


def test_the_example_with_lanes_is_planned_as_it_says():
    schedule = solve(json.loads(blocks("docs/real-block.md", "json")[1]) | {"solver": {"max_generations": 2}})
    assert [leg.task_id for leg in schedule.cranes.land.sequence] == ["A", "B"]
    assert schedule.cranes.sea.sequence[0].drop.end_s <= 300


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_a_file_and_a_heading(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        linked = Path(os.path.normpath(page.parent / target)) if target else page
        assert linked.is_file(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
