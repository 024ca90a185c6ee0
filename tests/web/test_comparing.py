import json

import pytest
from playwright.sync_api import expect

from tests.harness.requests import quick
from tests.web.visitor import (
    button,
    editor,
    fetched,
    number_in,
    section,
    shown_job,
)


def test_relay_beside_mixed(sqlite_server, visit, planned):
    page = visit(sqlite_server, planned[0])
    button(page, "Relay beside mixed").click()
    expect(page.locator(".verdict")).to_contain_text("Mixed mode ends")
    for row in fetched(sqlite_server, page.url.partition("?job=")[2], "comparison")["rows"]:
        makespan = section(page, row["mode"].capitalize()).locator("dd").first
        assert number_in(makespan) == pytest.approx(row["makespan_s"], abs=0.05)
    button(page, "Schedule in relay mode").click()
    assert fetched(sqlite_server, shown_job(page), "schedule")["mode"] == "relay"


def test_comparing_a_spreadsheet_and_several_layouts(sqlite_server, visit):
    page = visit(sqlite_server)
    editor(page).fill("id,origin,destination\nA,sea,30-1-1\n")
    page.get_by_label("Time limit (s)").fill("0.1")
    button(page, "Compare modes").click()
    expect(page.locator(".verdict")).to_contain_text("sooner than relay")
    editor(page).fill(json.dumps(quick(variants={"handshake_bays": [[20, 23]]})))
    button(page, "Compare modes").click()
    expect(section(page, "All layouts").locator("tbody tr")).to_have_count(4)
