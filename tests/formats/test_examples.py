"""The files shown in the docs, and those shipped as samples."""

import re
from pathlib import Path

import pytest

from tests.formats.uploads import CLOCK, read, upload

ROOT = Path(__file__).parents[2]
SAMPLES = ROOT / "sample_requests"
EXAMPLES = re.findall(r"```csv\n(.*?)```", (ROOT / "docs/files.md").read_text(encoding="utf-8"), re.DOTALL)


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.splitlines()[0])
def test_each_example_in_the_docs_is_read_whole(example):
    if example.startswith("container"):
        intake = read('{"tasks": []}', inventory=upload(example))
        names = [box.container for box in intake.request.inventory]
    else:
        intake = read(example, settings=CLOCK)
        names = [task.id for task in intake.request.tasks]
    assert names == [re.split("[,;]", line)[0] for line in example.splitlines()[1:]]
    assert intake.warnings == []


def test_the_work_list_sample():
    intake = read((SAMPLES / "work-list.csv").read_bytes())
    assert len(intake.request.tasks) == 11
    assert intake.request.tasks[5].after == ["V4", "V5"]
    assert intake.warnings == []


def test_the_stocked_sample():
    stock = upload((SAMPLES / "stocked-inventory.csv").read_bytes())
    intake = read((SAMPLES / "stocked-work-list.csv").read_bytes(), inventory=stock)
    assert (len(intake.request.tasks), len(intake.request.inventory)) == (6, 8)
    assert intake.warnings == []
