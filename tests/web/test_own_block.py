"""The walk of docs/tutorial.md, and the block form."""

import io
import json

import openpyxl
from playwright.sync_api import expect

from app.model.request import Request
from tests.harness.processes import ROOT
from tests.harness.requests import quick
from tests.web.visitor import button, downloaded, drop, editor, fetched, fill_in, key_figure, schedule, shown_job

SAMPLES = ROOT / "sample_requests"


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
    fill_in(block, {"Start time": "2026-03-02T06:00", "Offset from UTC": "+1"})


def test_from_two_dropped_files_to_a_workbook_without_json(sqlite_server, visit):
    page = visit(sqlite_server)
    drop(page, {name: (SAMPLES / "tutorial" / name).read_bytes() for name in ("yard.csv", "morning-moves.csv")})
    files = page.get_by_role("list", name="Files").get_by_role("listitem")
    expect(files).to_contain_text(["Inventory, 537 rows", "Task list, 32 rows"])
    button(page, "Describe the slot names").click()
    expect(page.get_by_label("Pattern")).to_be_focused()
    describe_block_a1(page)
    expect(page.locator("#block-drawing .zone")).to_have_text(["45ft", "45ft", "reefer only"])
    expect(page.locator("#name-example")).to_contain_text("A1-05-B-1. A 40 ft box there is at A1-06-B-1")
    page.get_by_label("Read “Promised” of morning-moves.csv as").select_option(label="due (clock time)")
    expect(page.locator("#faults")).to_be_empty()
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
        lateness[page.get_by_role("table", name="Latest tasks").locator("tbody th").first.inner_text()]
        == (latest["lateness_s"])
    )

    stored = next(leg["drop"] for leg in plan["cranes"]["sea"]["sequence"] if leg["drop"]["slot"])
    expect(page.locator(".work-list.sea tr", has_text=stored["slot"]).first).to_contain_text(stored["end_at"][11:19])
    workbook = openpyxl.load_workbook(io.BytesIO(downloaded(page, "Excel")))
    assert stored["slot"] in {cell for row in workbook.active.values for cell in row}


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


def test_a_named_block_survives_a_reload_and_a_trip_through_a_file(sqlite_server, visit):
    page = visit(sqlite_server)
    fill_in(page, {"Block name": "B7", "Bays (20 ft)": "30", "Closed bays or stacks": "7, 12-3"})
    button(page, "Save").click()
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
