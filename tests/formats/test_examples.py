"""The files shown in the docs, and those shipped as samples."""

import json
import re
from pathlib import Path

import pytest

from tests.formats.uploads import CLOCK, read, upload

ROOT = Path(__file__).parents[2]
SAMPLES = ROOT / "sample_requests"
PAGE = (ROOT / "docs/files.md").read_text(encoding="utf-8")
EXAMPLES = re.findall(r"```csv\n(.*?)```", PAGE, re.DOTALL)


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.splitlines()[0])
def test_each_example_in_the_docs_is_read_whole(example):
    if example.startswith("container"):
        intake = read('{"tasks": []}', inventory=upload(example), settings=CLOCK)
        names = [box.container for box in intake.request.inventory]
    else:
        intake = read(example, settings=CLOCK)
        names = [task.id for task in intake.request.tasks]
    assert names == [re.split("[,;]", line)[0] for line in example.splitlines()[1:]]
    assert intake.warnings == []


def test_the_json_examples_in_the_docs():
    groups, mapping, words, named = map(json.loads, re.findall(r"```json\n(.*?)```", PAGE, re.DOTALL))
    (task,) = read("from,to,Box,Latest,,Size\nsea,land,B,2,3,XL", settings=mapping).request.tasks
    assert (task.container, task.due_s, task.priority) == ("B", 120, 3)
    (task,) = read("from,to,Line,Type ISO,Status\nsea,1-1-1,MSK,45G1,Empty", settings=groups).request.tasks
    assert task.group == "MSK 45G1 Empty"
    (task,) = read("kind,to,size\nRestow,WORKSHOP,45GP\nCancelled,1-1-1,", settings=words).request.tasks
    assert (task.origin, task.destination, task.size_ft) == ("sea", "land", 40)
    (task,) = read(json.dumps(named)).request.tasks
    assert (task.origin.bay, task.destination.bay) == (12, 5)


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
