import pytest
from playwright.sync_api import expect

from tests.harness.requests import endless
from tests.web.visitor import button, editor, fetched, number_in, section, shown_job


def test_a_row_opens_the_plan_that_was_compared(sqlite_server, visit, planned):
    page = visit(sqlite_server, planned[0])
    posts = []
    page.on("request", lambda request: request.url.endswith("/compare") and posts.append(request))
    button(page, "Relay beside mixed").dblclick()
    rows = section(page, "Layouts").locator("tbody tr")
    expect(rows).to_have_count(2)
    job_id = page.url.partition("?job=")[2]
    comparison = fetched(sqlite_server, job_id, "comparison")
    expect(page.locator(".verdict")).to_have_text(comparison["verdict"])
    expect(rows.locator(".badge")).to_have_text("Recommended" if comparison["decisive"] else "Best found")
    for line, row in zip(rows.all(), comparison["rows"], strict=True):
        assert number_in(line.locator(".measure strong")) == pytest.approx(row["makespan_s"], abs=0.05)

    rows.first.get_by_role("link", name="Open plan").click()
    assert shown_job(page) == f"{job_id}&row=0"
    assert len(posts) == 1
    expect(page.locator(".planned-on")).to_contain_text(
        "relay mode · Handshake bays {}\N{EN DASH}{}".format(*comparison["rows"][0]["handshake_bays"])
    )
    with page.expect_download() as download:
        button(page, "JSON").click()
    assert download.value.suggested_filename == f"schedule-{job_id[:8]}-1-relay.json"
    assert download.value.path().read_bytes() == sqlite_server.client.get(f"/jobs/{job_id}/schedule?row=0").content
    page.get_by_text("Re-plan from").click()
    button(page, "Re-plan").click()
    expect(section(page, "What changed")).to_contain_text("Change in makespan")


def test_comparing_a_spreadsheet_on_several_layouts(sqlite_server, visit):
    page = visit(sqlite_server)
    editor(page).fill("id,origin,destination\nA,sea,30-1-1\n")
    page.get_by_label("Time limit (s)").fill("0.1")
    page.get_by_text("Layouts to compare").click()
    page.get_by_label("Other handshake bays").fill("20-23")
    button(page, "Compare").click()
    expect(section(page, "Layouts").locator("tbody tr")).to_have_count(4)
    # One box goes straight to its slot in mixed mode, wherever the handshake bays are.
    expect(page.locator(".verdict")).to_contain_text("No clear winner")
    expect(section(page, "Layouts").locator(".badge")).to_have_text("Best found")


def test_a_running_comparison_shows_its_progress(sqlite_server, visit):
    job_id = sqlite_server.submit(endless(solver={"time_limit_s": 100}), "/compare")
    try:
        page = visit(sqlite_server, job_id)
        expect(section(page, "Search")).to_contain_text("Planning each layout in turn")
        expect(page.get_by_role("progressbar")).to_be_visible()
    finally:
        sqlite_server.stop(job_id)
