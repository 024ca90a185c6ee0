import json

from playwright.sync_api import expect

from tests.harness.requests import quick
from tests.web.visitor import (
    button,
    editor,
    sample,
    schedule,
    selected_text,
    shown_job,
)

MARKUP = "<img src=x onerror=alert(1)>"


def test_each_fault_selects_its_field_in_the_json(sqlite_server, visit):
    request = quick(name='a "tasks": [{ trap')
    request["tasks"][1] |= {"origin": "sea", "destination": {"bay": 77, "row": 1, "tier": 1}}
    request["tasks"][3]["a/b"] = [1, {}]
    page = visit(sqlite_server, refusals=[422])
    editor(page).fill(json.dumps(request, indent=2))
    schedule(page)
    expect(page.locator("#faults li")).to_have_count(2)
    page.get_by_role("button", name="task T2").click()
    assert selected_text(page) == '"bay": 77'
    page.get_by_role("button", name="task T4").click()
    assert "".join(selected_text(page).split()) == '"a/b":[1,{}]'

    editor(page).fill('{\n  "name": "🚢", "tasks": [}\n')
    schedule(page)
    expect(page.locator("#faults")).to_contain_text("Not valid JSON")
    assert selected_text(page) == "}"


def test_a_fault_in_a_spreadsheet_selects_its_row(sqlite_server, visit):
    page = visit(sqlite_server, refusals=[422])
    editor(page).fill('sep=;\nid;origin;destination;remark\nA;sea;3-1-1;"two\nlines"\n\nB;sea;nowhere;\n')
    schedule(page)
    expect(button(page, "Row 4, column destination, task B")).to_be_visible()
    assert selected_text(page) == "B;sea;nowhere;"


def test_a_fault_in_a_setting_points_at_that_setting(sqlite_server, visit):
    page = visit(sqlite_server, refusals=[422])
    editor(page).fill(json.dumps(quick()))
    schedule(page, time_limit_s=99_999)
    expect(page.locator("#faults li")).to_have_count(1)
    expect(page.get_by_label("Time limit (s)")).to_be_focused()
    page.get_by_text("More settings").click()
    page.get_by_label("Settings (JSON)").fill('{"cranes": {"handling_s": -1}}')
    schedule(page)
    expect(page.get_by_label("Settings (JSON)")).to_be_focused()
    assert selected_text(page) == '"handling_s": -1'
    page.get_by_label("Settings (JSON)").fill("")
    page.get_by_label("Rows", exact=True).fill("many")
    schedule(page)
    expect(page.get_by_label("Rows", exact=True)).to_be_focused()
    expect(page.get_by_label("Rows", exact=True)).to_have_attribute("aria-invalid", "true")


def test_markup_stays_text_everywhere(sqlite_server, visit):
    request = sample("crane-down.json") | {"name": MARKUP, "block": {"name": MARKUP}}
    for entry in request["tasks"]:
        entry |= {"id": entry["id"] + MARKUP, "container": entry["id"] + "<b>"}
    page = visit(sqlite_server, refusals=[422])
    editor(page).fill(json.dumps(request))
    schedule(page)
    shown_job(page)
    editor(page).fill(json.dumps(request | {MARKUP: 1}))
    schedule(page)
    page.locator(".chart .marks .pick").first.hover(force=True)
    for place in (
        "#faults",
        "#recent",
        ".job-heading",
        ".planned-on",
        "#block-summary",
        "#job .warning",
        ".chart svg",
        ".tooltip",
        ".work-list.sea",
    ):
        expect(page.locator(place)).to_contain_text(MARKUP)
    expect(page.locator("main img, main b")).to_have_count(0)
