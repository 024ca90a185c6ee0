import io
import re

import openpyxl
import pytest
from playwright.sync_api import expect

from tests.harness.requests import endless, quick
from tests.web.visitor import (
    button,
    drop,
    editor,
    fetched,
    key_figure,
    number_in,
    schedule,
    section,
    shown_job,
    window_of,
)


def test_from_a_sample_to_figures_and_work_lists(sqlite_server, visit):
    page = visit(sqlite_server)
    page.get_by_label("Or try a sample").select_option("stocked-work-list.csv")
    expect(button(page, "Remove stocked-inventory.csv")).to_be_visible()
    page.get_by_role("combobox", name="Mode").select_option("relay")
    schedule(page, time_limit_s=0.2)

    job_id = shown_job(page)
    request, plan = (fetched(sqlite_server, job_id, part) for part in ("request", "schedule"))
    assert (request["mode"], request["solver"]["time_limit_s"], len(request["inventory"])) == ("relay", 0.2, 8)
    assert number_in(key_figure(page, "Makespan")) == pytest.approx(plan["makespan_s"], abs=0.05)
    for name, crane in plan["cranes"].items():
        listed = page.get_by_role("table", name=f"{name} crane").get_by_role("button")
        expect(listed).to_have_text([leg["task_id"] or "Rehandle" for leg in crane["sequence"]])


def test_watching_the_search_and_stopping_it(sqlite_server, visit):
    job_id = sqlite_server.submit(endless())
    try:
        page = visit(sqlite_server, job_id)
        expect(page.locator(".descents figcaption")).to_have_text(["Weighted lateness", "Makespan"])
        expect(page.locator(".descent .best").first).to_have_attribute("d", re.compile("H"))
        expect(page.locator(".descent").last.locator(".bound")).to_have_count(1)
        expect(key_figure(page, "Best makespan")).to_have_text(re.compile(r"\d"))
        button(page, "Stop and keep this plan").click()
        shown_job(page)
    finally:
        job = sqlite_server.stop(job_id)
    assert (job["status"], job["stop_requested"]) == ("succeeded", True)
    expect(section(page, "How the search went")).to_be_visible()
    # So long a plan opens on a window in which the tasks can be read.
    assert window_of(page)[1] < job["summary"]["makespan_s"] / 4
    expect(page.locator(".chart .task-labels text").first).to_be_visible()


def test_a_dropped_workbook_with_settings(sqlite_server, visit):
    workbook, content = openpyxl.Workbook(), io.BytesIO()
    workbook.active.append(["id", "origin", "destination", "colour"])
    workbook.active.append(["X1", "sea", "12-3-1", "red"])
    workbook.save(content)
    page = visit(sqlite_server)
    drop(page, {"moves.xlsx": content.getvalue()})
    expect(button(page, "Remove moves.xlsx")).to_be_visible()
    page.get_by_text("More settings").click()
    page.get_by_label("Settings (JSON)").fill('{"block": {"bays": 20}}')
    schedule(page)
    assert fetched(sqlite_server, shown_job(page), "request")["block"]["bays"] == 20
    expect(page.locator("#job .warning")).to_contain_text("colour")


def test_files_keep_their_letters_in_any_encoding(sqlite_server, visit):
    text = "id;origin;destination\r\nKühl-1;sea;12-3-1\r\n"
    page = visit(sqlite_server)
    page.set_input_files("#file-input", {"name": "a.csv", "mimeType": "text/csv", "buffer": text.encode("utf-16")})
    button(page, "Edit as text: a.csv").click()
    expect(editor(page)).to_have_value(text.replace("\r", ""))
    editor(page).fill("")
    drop(page, {"b.csv": text.encode("cp1252")})
    expect(button(page, "Remove b.csv")).to_be_visible()
    page.get_by_text("More settings").click()
    page.get_by_label("Encoding of CSV files").fill("cp1252")
    schedule(page)
    expect(button(page, "Kühl-1")).to_be_visible()


def test_no_dropped_file_is_left_out_in_silence(sqlite_server, visit):
    one, other = (f"id,origin,destination\n{name},sea,12-3-1\n".encode() for name in "AB")
    page = visit(sqlite_server)
    drop(page, {"inventory.csv": one, "b.csv": other, "notes.txt": b"Dear all,\nthe crane is late\n"})
    files = page.get_by_role("list", name="Files").get_by_role("listitem")
    expect(files).to_contain_text(["Task list, 1 row", "Task list, 1 row", "Neither a task list nor an inventory"])
    for name in "notes.txt", "b.csv":
        schedule(page)
        expect(page.locator("#faults")).to_contain_text(name)
        assert "job=" not in page.url
        button(page, f"Remove {name}").click()
    schedule(page)
    assert [task["id"] for task in fetched(sqlite_server, shown_job(page), "request")["tasks"]] == ["A"]
    expect(page.locator(".planned-on")).to_contain_text("The default block")


def test_a_job_stopped_in_the_queue_says_that_it_has_no_result(sqlite_server, visit):
    ahead = sqlite_server.submit(endless())
    try:
        page = visit(sqlite_server, sqlite_server.submit(quick(priority=-1)))
        expect(section(page, "Search")).to_contain_text("Waiting for a worker")
        button(page, "Stop").click()
        expect(page.locator("#job")).to_contain_text("The job was stopped before it had a result.")
    finally:
        sqlite_server.stop(ahead)
