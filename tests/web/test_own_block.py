"""The walk of docs/tutorial.md, and the block form."""

import io
import json
import re

import openpyxl
from playwright.sync_api import expect

from app.model.request import Request
from tests.harness.processes import ROOT
from tests.harness.requests import quick
from tests.web.visitor import (
    button,
    downloaded,
    drop,
    editor,
    fetched,
    fill_in,
    key_figure,
    save,
    saved_blocks,
    schedule,
    shown_job,
)

SAMPLES = ROOT / "sample_requests"
TUTORIAL = {name: (SAMPLES / "tutorial" / name).read_bytes() for name in ("yard.csv", "morning-moves.csv")}


def describe_block_a1(page):
    block = page.locator("#block")
    fill_in(block, {"Block name": "A1", "Bays (20 ft)": "36", "Rows": "8", "Tiers": "5"})
    button(block, "A modern stacking crane").click()
    for offers, first, last in ("45ft", "1", "2"), ("45ft", "35", "36"), ("reefer", "25", "28"):
        button(block, "Add a zone").click()
        zone = block.get_by_role("group", name="Zone").last
        fill_in(zone, {"Offers": offers, "Bays, first": first, "Bays, last": last})
    fill_in(zone, {"Rows (all if empty), first": "1", "Rows (all if empty), last": "4"})
    zone.get_by_label("For such boxes only").check()
    fill_in(block, {"Pattern": "{block}-{bay:2}-{row}-{tier}", "Row letters": "ABCDEFGH"})
    block.get_by_label("Bay numbers").select_option("odd_even")
    fill_in(block, {"Start time": "2026-03-02T06:00", "Time zone or offset from UTC": "CET"})


def test_from_two_dropped_files_to_a_workbook_without_json(sqlite_server, visit):
    page = visit(sqlite_server)
    drop(page, TUTORIAL)
    files = page.get_by_role("list", name="Files").get_by_role("listitem")
    expect(files).to_contain_text(["Inventory, 537 rows", "Task list, 32 rows"])
    button(page, "Describe the slot names").click()
    expect(page.get_by_label("Pattern")).to_be_focused()
    describe_block_a1(page)
    expect(page.locator("#block-drawing .zone")).to_have_text(["45ft", "45ft", "reefer only"])
    expect(page.locator("#name-example")).to_contain_text("A1-05-B-1. A 40 ft box there is at A1-06-B-1")
    save(page)
    page.get_by_label("Read “Promised” of morning-moves.csv as").select_option(label="due (clock time)")
    expect(page.locator("#faults")).to_be_empty()

    # The next day needs only the block's name and the start time.
    button(page, "Clear").click()
    page.reload()
    drop(page, TUTORIAL)
    page.get_by_label("Saved blocks").select_option("A1")
    fill_in(page, {"Start time": "2026-03-02T06:00"})
    button(page, "A modern stacking crane").click()
    expect(page.locator("#clock-remark")).to_contain_text("UTC+01:00")
    schedule(page, time_limit_s=0.3)

    job_id = shown_job(page)
    request, plan = (fetched(sqlite_server, job_id, part) for part in ("request", "schedule"))
    same = json.loads((SAMPLES / "mixed-sizes.json").read_text())
    read = Request.model_validate(request)
    assert [read.due_of(task) for task in read.tasks] == [task["due_s"] for task in same["tasks"]]
    assert request["cranes"].items() >= same["cranes"].items()
    assert [(box["bay"], box["row"], box["size_ft"]) for box in request["inventory"]] == [
        (box["bay"], box["row"], box.get("size_ft", 20)) for box in same["inventory"]
    ]
    expect(page.get_by_role("heading", name="morning-moves.csv", exact=True)).to_be_visible()
    expect(page.locator(".planned-on")).to_contain_text("Block A1: 36 bays")
    expect(page.locator("#job .tiles dt").first).to_have_text("Lateness")
    expect(key_figure(page, "Truck wait")).to_be_visible()
    latest = max(plan["tasks"], key=lambda task: task["lateness_s"])
    lateness = {task["task_id"]: task["lateness_s"] for task in plan["tasks"]}
    assert (
        lateness[page.get_by_role("table", name="Latest tasks").locator("tbody button").first.inner_text()]
        == (latest["lateness_s"])
    )

    stored = next(leg["drop"] for leg in plan["cranes"]["sea"]["sequence"] if leg["drop"]["slot"])
    expect(page.locator(".work-list.sea tr", has_text=stored["slot"]).first).to_contain_text(stored["end_at"][11:19])
    workbook = openpyxl.load_workbook(io.BytesIO(downloaded(page, "Excel")))
    assert stored["slot"] in {cell for row in workbook.active.values for cell in row}

    # The job's request has every default filled in, and says nothing of columns.
    kept = saved_blocks(page)["A1"]
    page.once("dialog", lambda question: question.accept())
    button(page, "Edit request").click()
    button(page, "Edit block").click()
    expect(page.locator("#block-standing")).to_have_text("Saved")
    fill_in(page, {"Bays (20 ft)": "40"})
    expect(page.get_by_label("Handshake bays, first")).to_have_attribute("placeholder", "19")
    expect(page.get_by_label("Handshake bays, first")).to_have_value("")
    page.once("dialog", lambda question: question.accept())
    save(page)
    assert saved_blocks(page)["A1"] == kept | {"block": kept["block"] | {"bays": 40}}
    assert kept["columns"] == {"tasks": {"Promised": "due_at"}}


def test_strange_headings_are_mapped_once_and_do_not_disturb_other_files(sqlite_server, visit):
    page = visit(sqlite_server)
    drop(page, {"liste.csv": b"Woher,Wohin\nsea,3-1-1\n"})
    for heading, field in ("Woher", "origin"), ("Wohin", "destination"):
        page.get_by_label(f"Read “{heading}” of liste.csv as").select_option(field)
    expect(page.locator("#previews")).to_contain_text("origin sea, destination bay 3 row 1 tier 1")
    page.reload()
    editor(page).fill("id,Woher,destination\nA,land,40-1-1\n")
    schedule(page)
    job_id = shown_job(page)
    assert fetched(sqlite_server, job_id, "request")["tasks"][0]["origin"] == "land"
    assert sqlite_server.job(job_id)["warnings"] == []


def test_the_terminals_own_sheets_words_and_groups_are_chosen(sqlite_server, visit):
    workbook, content = openpyxl.Workbook(), io.BytesIO()
    sheets = {
        "Moves": [["container", "kind"], ["B1", "RAUS"], ["B2", "PUTZEN"]],
        "Bestand": [["Kiste", "Platz", "Reeder"], ["B1", "3-1-1", "MSK"], ["B2", "4-1-1", "CMA"]],
    }
    for name, rows in sheets.items():
        sheet = workbook.create_sheet(name)
        for row in rows:
            sheet.append(row)
    workbook.remove(workbook.active)
    workbook.save(content)
    page = visit(sqlite_server)
    drop(page, {"tag.xlsx": content.getvalue()})
    page.get_by_label("Inventory sheet of tag.xlsx").select_option("Bestand")
    for heading, field in ("Kiste", "container"), ("Platz", "slot"):
        page.get_by_label(f"Read “{heading}” of tag.xlsx as").select_option(field)
    page.get_by_label("“Reeder” of tag.xlsx is part of the group").check()
    page.get_by_label("Read the word “RAUS”").select_option("DLVR")
    page.get_by_label("Read the word “PUTZEN”").select_option(label="Leave out")
    schedule(page)
    request = fetched(sqlite_server, shown_job(page), "request")
    assert [(task["container"], task["destination"]) for task in request["tasks"]] == [("B1", "land")]
    assert [box["group"] for box in request["inventory"]] == ["MSK", "CMA"]


def test_a_named_block_survives_a_reload_and_a_trip_through_a_file(sqlite_server, visit):
    page = visit(sqlite_server)
    fill_in(page, {"Block name": "B7", "Bays (20 ft)": "30", "Closed bays or stacks": "7, 12-3"})
    save(page)
    saved = downloaded(page, "Save to file")
    assert json.loads(saved) == {
        "block": {"name": "B7", "bays": 30, "closed_stacks": [{"bay": 7}, {"bay": 12, "row": 3}]}
    }
    button(page, "Clear").click()
    page.reload()
    expect(page.locator("#block-summary")).to_contain_text("The default block")
    page.get_by_label("Saved blocks").select_option("B7")
    expect(page.locator("#block-drawing .closed")).to_have_count(2)

    button(page, "Forget").click()
    button(page, "Clear").click()
    drop(page, {"b7.json": saved})
    expect(page.get_by_label("Bays (20 ft)")).to_have_value("30")
    page.reload()
    expect(page.locator("#block-summary")).to_contain_text("Block B7")


def test_a_request_lends_its_block_to_the_form_and_takes_its_changes(sqlite_server, visit):
    page = visit(sqlite_server)
    fill_in(page, {"Block name": "Mine"})
    request = json.dumps(quick(block={"bays": 60, "tiers": 4}, cranes={"handling_s": 9, "land": {"available_s": 5}}))
    drop(page, {"theirs.json": request.encode()})
    expect(page.get_by_label("Bays (20 ft)")).to_have_value("60")
    button(page, "Remove theirs.json").click()
    expect(page.get_by_label("Block name")).to_have_value("Mine")

    editor(page).fill(request)
    editor(page).blur()
    fill_in(page, {"Tiers": "", "Rows": "12"})
    schedule(page)
    planned = fetched(sqlite_server, shown_job(page), "request")
    assert [planned["block"][name] for name in ("name", "bays", "rows", "tiers")] == [None, 60, 12, 6]
    assert (planned["cranes"]["handling_s"], planned["cranes"]["land"]["available_s"]) == (9, 5)


def test_lanes_and_the_yards_rules_are_typed_into_the_form(sqlite_server, visit):
    def add(noun, fields, *ticks):
        button(page, f"Add a {noun}").click()
        entry = page.get_by_role("group", name=re.compile(f"{noun} [0-9]", re.IGNORECASE)).last
        fill_in(entry, fields)
        for tick in ticks:
            entry.get_by_label(tick).check()

    page = visit(sqlite_server)
    expect(page.locator("#handover-remark")).to_contain_text("anywhere that both cranes reach, bays 13 to 38")
    fill_in(page, {"Handshake bays, first": "20", "Handshake bays, last": "22", "Highest stack (m)": "14,2"})
    expect(page.locator("#handover-remark")).to_contain_text("in the handshake bays, 20 to 22, because")
    page.get_by_role("combobox", name="Handovers").select_option("anywhere")
    fill_in(page, {"Change of vehicles (s)": "45"})
    add("sea lane", {}, "Has a rack")
    add("land lane", {"Row": "4", "Taken until": "1.5"})
    add("zone", {"Offers": "dg", "Bays, first": "1", "Bays, last": "4", "Most tiers": "3"}, "Also for handovers")
    add("segregation rule", {"Classes, one": "3", "Classes, other": "5.1", "Bays between": "1", "Or rows between": "2"})
    add("closure", {"Bays, first": "17", "Bays, last": "18", "From": "23:50", "Until": "0:20"}, "No crane may pass")
    add("land crane break", {"From": "60", "Until": "90 min", "Stands at bay": "48"})
    page.get_by_label("If a task cannot be read or done").select_option("bypass")
    fill_in(page, {"Start time": "2026-07-01T22:00", "Time zone or offset from UTC": "Europe/Rome"})
    for mark, count in (".lane .rack", 1), (".lane .direct", 1), (".closure.barred", 1), (".break.land", 1):
        expect(page.locator(f"#block-drawing {mark}")).to_have_count(count)
    editor(page).fill("id,origin,destination\nA,sea,3-1-1\n")
    schedule(page)

    expect(page).to_have_url(re.compile("job="))
    request = Request.model_validate(fetched(sqlite_server, page.url.partition("job=")[2], "request"))
    block, (pause,) = request.block, request.cranes.land.breaks
    assert (block.handovers, block.max_stack_height_m, request.on_bad_task) == ("anywhere", 14.2, "bypass")
    lanes = [(lane.name, lane.row, lane.rack, lane.taken_until_s) for lane in block.lanes.sea + block.lanes.land]
    assert (lanes, block.lanes.change_s) == ([("S1", 1, True, None), ("L1", 4, False, 90)], 45)
    assert [(zone.max_tiers, zone.strict, zone.reserved) for zone in block.zones] == [(3, True, False)]
    assert [(rule.classes, rule.bays, rule.rows) for rule in block.segregation] == [(("3", "5.1"), 1, 2)]
    assert [(one.bays, one.travel, request.times_of(one)) for one in block.closures] == [
        ((17, 18), False, (6600, 8400))
    ]
    assert (request.times_of(pause), pause.bay) == ((3600, 5400), 48)
    assert request.start_time.isoformat() == "2026-07-01T22:00:00+02:00"
