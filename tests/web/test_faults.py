import json
import re

from playwright.sync_api import expect

from tests.harness.requests import quick
from tests.web.visitor import (
    MARKUP,
    button,
    drop,
    editor,
    fill_in,
    sample,
    saved_blocks,
    schedule,
    selected_text,
    shown_job,
)

JSON_WORDS = r"null|object|`|\[|[a-z]_[a-z]"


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


def test_faults_in_the_forms_name_their_field_and_speak_no_json(sqlite_server, visit):
    page = visit(sqlite_server, refusals=[422])
    faults = page.locator("#faults li")
    fill_in(page, {"Block name": "A1", "Bays (20 ft)": "abc", "Handshake bays, first": "3"})
    fill_in(page, {"Sea crane starts at, bay": "2", "Closed bays or stacks": "7, x"})
    button(page, "Add a zone").click()
    button(page, "Add a closure").click()
    fill_in(page.get_by_role("group", name="Closure 1"), {"Bays, first": "1", "Bays, last": "2"})
    button(page, "Save").click()
    expect(page.locator("#block-status")).to_contain_text("not saved")
    expect(faults).to_have_text(
        [
            re.compile("^Bays .20 ft.“abc” cannot be read.Accepted: A whole number from 1 to [0-9,]+.$"),
            re.compile("^Handshake bays, lastIt is not filled in"),
            re.compile("^Closed bays or stacks“x” cannot be read.Accepted: Bays, or stacks written bay-row"),
            re.compile("^Closure 1, UntilIt has no end.Accepted: A time of day"),
            re.compile("^Sea crane starts at, rowIt is not filled in"),
        ]
    )
    assert not re.search(JSON_WORDS, page.locator("#faults").inner_text())
    assert saved_blocks(page) == {}

    button(page, "Clear").click()
    drop(page, {"a.csv": b"id,origin,destination,due\nA,sea,3-1-1,07:00\nB,sea,nowhere,\nC,sea,99-1-1,\n"})
    expect(faults).to_have_count(3)
    assert not re.search(JSON_WORDS, page.locator("#faults").inner_text())
    fill_in(page, {"Start time": "2026-03-02T06:00", "Time zone or offset from UTC": "Atlantis"})
    expect(faults).to_have_text([re.compile("^Time zone or offset from UTC“Atlantis” is no time zone")])
    fill_in(page, {"Time zone or offset from UTC": "UTC+1"})
    button(page, "Edit as text: a.csv").click()
    drop(page, {"a.csv": b"id,origin,destination,due\nA,sea,3-1-1,07:00\nB,sea,nowhere,\n"})
    expect(page.locator("#editor")).to_have_value("")
    button(page, "Leave out such rows").click()
    expect(faults).to_have_count(0)

    page.get_by_text("Layouts to compare").click()
    fill_in(page, {"Other handshake bays": "20", "Other reaches (sea/land)": "30/x"})
    button(page, "Compare").click()
    expect(faults).to_contain_text(["Other handshake bays“20” is not complete", "Other reaches (sea/land)“x” cannot"])
    assert not re.search(JSON_WORDS, page.locator("#faults").inner_text())


def test_a_dropped_list_shows_all_its_faults_and_keeps_its_first_row(sqlite_server, visit):
    rows = ["sea,nowhere,", "sea,99-1-1,", "sea,3-77-1,", "sea,3-1-66,", "moon,3-1-1,", "sea,4-1-1,soon", "sea,,"]
    text = "id,origin,destination,release_s\n" + "".join(f"T{number},{row}\n" for number, row in enumerate(rows, 2))
    page = visit(sqlite_server)
    drop(page, {"a.csv": text.encode()})
    expect(page.locator("#faults li")).to_contain_text([f"Row {number}" for number in range(2, 9)])
    assert page.locator("#faults ol").evaluate("list => list.scrollHeight === list.clientHeight")

    drop(page, {"a.csv": b"A,sea,3-1-1\nB,land,40-1-1\n"})
    for letter, field in zip("ABC", ("id", "origin", "destination"), strict=True):
        page.get_by_label(f"Read “column {letter}” of a.csv as").select_option(field)
    expect(page.get_by_role("list", name="Files")).to_contain_text("Task list, 2 rows")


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
    expect(page.locator("#faults")).to_contain_text(MARKUP)  # showing them moves the chart
    page.locator(".chart .marks .pick").first.hover(force=True)
    for place in (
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
