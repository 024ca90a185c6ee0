"""The examples on the pages about running a block work."""

import re
from typing import get_args

from app.live.answer import AlertKind
from app.live.events import BaseEvent
from tests.harness.processes import ROOT

PAGE = (ROOT / "docs" / "live-block.md").read_text()


def test_the_how_to_connects_a_terminal_in_under_40_lines(sqlite_server, monkeypatch, capsys):
    monkeypatch.setenv("no_proxy", "*")
    examples, names = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL), {}
    assert len(examples[0].splitlines()) < 40
    for source in examples:
        exec(source.replace("http://localhost:8000", sqlite_server.url), names)
    assert sqlite_server.client.delete("/blocks/A1").status_code == 204
    lines = [line.partition(" at ")[0] for line in capsys.readouterr().out.splitlines() if " move " not in line]
    assert lines == ["T1 drives to L1", "land pick B", "land drop B", "land pick A", "land drop A"]


def test_the_page_names_every_event_and_alert():
    types = {get_args(event.model_fields["type"].annotation)[0] for event in BaseEvent.__subclasses__()}
    assert {*types, *get_args(AlertKind)} <= set(re.findall(r"`(\w+)`", PAGE))
