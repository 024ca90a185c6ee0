"""Replays and simulations on the page. A plain rule stands in for the search wherever a run must end."""

import io
import json
import re

import pytest
from openpyxl import load_workbook
from playwright.sync_api import expect

from tests.harness.processes import ROOT
from tests.web.visitor import button, downloaded, drop, fetched, fill_in, saved_blocks, section

SAMPLE = {path.name: path.read_text() for path in (ROOT / "sample_requests" / "replay").iterdir()}
LINES = SAMPLE["moves.csv"].splitlines()


def files(**texts):
    return {name.replace("_", "."): text.encode() for name, text in texts.items()}


def report_of(page, server):
    expect(button(page, "Download workbook")).to_be_visible()
    return fetched(server, page.url.partition("job=")[2], "report")


def cells(scope, heading):
    row = scope.get_by_role("row").filter(has=scope.page.get_by_role("rowheader", name=heading, exact=True))
    return [
        float(re.match(r"[\d,.]+", text)[0].replace(",", "")) for text in row.locator("td.number").all_inner_texts()
    ]


def test_a_log_is_shown_beside_our_result_and_its_cranes_become_a_block(visit, sqlite_server):
    page = visit(sqlite_server, path="/?view=replay")
    block = json.dumps(json.loads(SAMPLE["block.json"]) | {"planner": "nearest_task"})
    log = "\n".join(LINES[:30]).replace("Time of Put", "Abgesetzt") + "\nLoad,<b>BOX</b>,,,,Y-ABC-A101A.1,V-X,,,soon,"
    drop(page, files(units_csv=SAMPLE["units.csv"], moves_csv=log, block_json=block))
    expect(page.get_by_text("no column for the time at which the box was put down")).to_be_visible()
    page.get_by_label("Read “Abgesetzt” of moves.csv as").select_option("put_at")
    fill_in(page, {"Runs": "2"})
    button(page, "Replay").click()

    report = report_of(page, sqlite_server)
    expect(page.locator(".study li").first).to_have_text(report["summary"][not report["model"]["agrees"]])
    turns_s = [report[result]["land_turn_s"] for result in ("actual", "model", "planned")]
    assert cells(section(page, "All figures"), "Turn time at the land end (s)") == pytest.approx(turns_s, abs=0.5)
    bars = page.get_by_role("img", name="Turn time at the land end (s):").locator("rect").all()
    widths = [float(bar.get_attribute("width")) for bar in bars]
    assert [width / widths[0] for width in widths] == pytest.approx([turn_s / turns_s[0] for turn_s in turns_s])
    expect(section(page, "What was assumed").get_by_role("listitem")).not_to_have_count(0)
    expect(section(page, "Rows that cannot be read or cannot be true")).to_contain_text("Log, row 31")
    assert "By hour" in load_workbook(io.BytesIO(downloaded(page, "Download workbook"))).sheetnames

    button(page, "Save as a block").click()
    expect(page.locator("#block-standing")).to_have_text("Saved")
    saved = saved_blocks(page)["A1"]
    assert saved["cranes"] == report["fitted_cranes"]
    assert (saved["block"]["bays"], saved["columns"]) == (40, {"moves": {"Abgesetzt": "put_at"}})

    # The saved block reads the next log of this kind, and its cranes are then given.
    page.goto("/?view=replay")
    drop(page, files(moves_csv=log))
    page.get_by_label("Size and cranes").select_option("A1")
    fill_in(page, {"Runs": "0"})
    button(page, "Replay").click()
    assert saved["cranes"].items() <= report_of(page, sqlite_server)["fitted_cranes"].items()
    expect(section(page, "Your cranes").get_by_role("row", name="Gantry speed")).to_contain_text("Given by you")


def test_a_block_and_an_order_of_dates_are_chosen_and_a_doubt_comes_first(visit, sqlite_server):
    page = visit(sqlite_server, path="/?view=replay", width=390)
    log = "\n".join([*LINES[:4], LINES[4].replace("-A1", "-B2")])
    block = json.dumps({"cranes": {"sea": {"breaks": [{"from_at": "12:30"}]}}, "on_bad_task": "skip"})
    drop(page, files(moves_csv=re.sub(r"2026-03-(\d\d)", r"\1/03/2026", log), block_json=block))
    expect(page.get_by_text("closures, breaks and crane positions are not used")).to_be_visible()
    expect(page.get_by_text("The log has 2 blocks.")).to_be_visible()
    page.get_by_label("Block of the log").select_option("A1")
    expect(page.get_by_label("Faults")).to_contain_text("a choice under “Order of dates”")
    page.locator("#view").get_by_label("Order of dates").select_option("dmy")
    fill_in(page, {"Runs": "some"})
    button(page, "Replay").click()
    expect(page.get_by_label("Runs")).to_have_attribute("aria-invalid", "true")
    fill_in(page, {"Runs": "0"})
    button(page, "Replay").click()

    report = report_of(page, sqlite_server)
    assert (report["actual"]["moves"], report["start_at"][:10], report["model"]["agrees"]) == (3, "2026-03-02", False)
    expect(page.locator(".study > :first-child")).to_have_text(report["summary"][0])
    expect(page.locator(".study > .error")).to_contain_text("do not rely on our figures")
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_the_sample_is_one_click_away_and_a_stop_keeps_the_logs_figures(visit, sqlite_server):
    page = visit(sqlite_server, path="/?view=replay")
    button(page, "Replay the sample log").click()
    expect(section(page, "Progress")).to_contain_text("% done")
    button(page, "Stop").click()
    report = report_of(page, sqlite_server)
    assert report["stopped"]
    assert cells(section(page, "All figures"), "Moves")[0] == report["actual"]["moves"] > 100
    tips = section(page, "Hour by hour").get_by_role("img", name="Rehandles").locator(".logged title")
    hours = report["actual"]["by_hour"][1:4]  # the log begins at 05:58
    expect(tips).to_have_text([f"The log, {hour['start_at'][11:16]}: {hour['rehandles']:.0f}" for hour in hours])
    button(page, "Back to the form").click()
    expect(section(page, "Earlier replays").get_by_role("row").nth(1)).to_contain_text("The sample log")


def test_a_simulation_is_run_and_read(visit, sqlite_server):
    page = visit(sqlite_server, path="/?view=simulation", refusals=[422])
    settings = {"name": "<i>Small</i>", "block": {"bays": 16, "rows": 4, "tiers": 4}, "warm_up_hours": 0}
    drop(page, files(small_json=json.dumps(settings)))
    expect(button(page, "Remove small.json")).to_be_visible()
    page.get_by_label("twincrane", exact=True).uncheck()
    page.get_by_label("First come").check()
    fill_in(page, {"Length (days)": "0,03", "Runs of each": "2", "Traffic levels": "1, 99"})
    button(page, "Simulate").click()
    expect(page.get_by_label("Traffic levels")).to_have_attribute("aria-invalid", "true")
    fill_in(page, {"Traffic levels": "0.8 1"})
    button(page, "Simulate").click()

    rows = report_of(page, sqlite_server)["rows"]
    expect(page.locator("#view h2")).to_have_text("<i>Small</i>")
    assert {(row["level"], row["planner"]) for row in rows} == {
        (level, planner) for level in (0.8, 1) for planner in ("nearest_task", "first_come")
    }
    waits_s = [row["figures"]["weighted_wait_s"]["mean"] for row in rows]
    assert cells(page.locator(".study"), "Weighted mean wait (s)") == pytest.approx(waits_s, abs=0.5)
    expect(section(page, "Weighted mean wait (s)").locator("circle")).to_have_count(4)
    expect(page.get_by_text("In every run: mixed mode, handshake bays 7")).to_be_visible()
