import json
import re

import pytest
from playwright.sync_api import expect

from tests.harness.requests import endless, quick, task_list
from tests.web.visitor import (
    button,
    centre,
    downloaded,
    editor,
    fetched,
    key_figure,
    schedule,
    section,
    shown_job,
    window_after,
    window_of,
)


def test_recent_jobs_have_links_and_can_be_reopened_and_deleted(sqlite_server, visit):
    older, newer = (sqlite_server.solved(quick(name=name)) for name in ("Morning shift", "Night shift"))
    page = visit(sqlite_server, newer, refusals=[404])
    page.get_by_role("link", name="Morning shift").click()
    expect(page.get_by_role("heading", name="Morning shift")).to_be_visible()
    assert shown_job(page) == older
    page.go_back()
    expect(page.get_by_role("heading", name="Night shift")).to_be_visible()

    button(page, "Edit request").click()
    expect(editor(page)).to_have_value(re.compile("Night shift"))
    reopened = sqlite_server.solved(json.loads(editor(page).input_value()) | {"name": None})
    assert fetched(sqlite_server, reopened, "request") == fetched(sqlite_server, newer, "request") | {"name": None}

    page.once("dialog", lambda question: question.accept())
    button(page, "Delete").click()
    expect(page.get_by_role("link", name="Night shift")).to_have_count(0)
    page.go_back()
    expect(page.locator("#job")).to_contain_text("There is no job with this id")


def test_by_keyboard_alone(sqlite_server, visit):
    def tab_to(target):
        for _ in range(40):
            page.keyboard.press("Tab")
            if target.evaluate("element => element === document.activeElement"):
                return
        pytest.fail(f"Tab never reaches {target}")

    page = visit(sqlite_server)
    tab_to(page.get_by_text("Type or paste a list"))
    page.keyboard.press("Enter")
    tab_to(editor(page))
    page.keyboard.press("ControlOrMeta+A")
    page.keyboard.insert_text(json.dumps(task_list(12, max_generations=1)))
    page.keyboard.press("Control+Enter")
    plan = fetched(sqlite_server, shown_job(page), "schedule")

    tab_to(page.locator(".chart"))
    span_s = window_of(page)[1] / 2
    assert window_after(page, lambda: page.keyboard.press("+")) == pytest.approx([0, span_s], abs=0.01)
    assert window_after(page, lambda: page.keyboard.press("ArrowRight"))[0] == pytest.approx(span_s / 4, abs=0.01)
    tab_to(page.locator(".work-list.sea button").first)
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    start_s = plan["cranes"]["sea"]["sequence"][1]["pick"]["start_s"]
    expect(page.get_by_label("Replay time")).to_have_value(str(int(start_s)))


def test_a_phone_needs_no_sideways_scrolling(sqlite_server, visit, planned):
    page = visit(sqlite_server, planned[0], width=360)
    shown_job(page)
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    assert page.locator(".work-list.sea .scrolling").evaluate("list => list.scrollWidth === list.clientWidth")
    (_, sea_y), (_, land_y) = (centre(page.locator(f"#job .transfer.{end}")) for end in ("sea", "land"))
    assert land_y - sea_y > 400
    page.get_by_label("Replay time").fill(str(int(planned[1]["makespan_s"]) - 5))
    assert 0 < centre(page.locator(".playhead"))[0] < 360
    button(page, "Edit block").click()
    expect(page.get_by_label("Block name")).to_be_visible()
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_the_page_works_behind_a_path_prefix(sqlite_server, visit):
    def strip_prefix(route):
        if "/yard/" not in route.request.url:
            return route.abort()
        return route.continue_(url=route.request.url.replace("/yard/", "/", 1))

    page = visit(sqlite_server, path="about:blank")
    page.route("**/*", strip_prefix)
    page.goto("/yard/")
    page.get_by_label("Or try a sample").select_option("work-list.csv")
    expect(page.get_by_role("list", name="Files")).to_contain_text("Task list, 11 rows")
    schedule(page)
    job_id = shown_job(page)
    assert page.url == f"{sqlite_server.url}/yard/?job={job_id}"
    assert downloaded(page, "Excel").startswith(b"PK")
    page.get_by_role("link", name="API reference").click()
    expect(page.locator(".opblock-summary-path", has_text="/health")).to_be_visible()


def test_a_job_is_followed_through_an_outage(sqlite_server, visit):
    job_id = sqlite_server.submit(endless())
    try:
        page = visit(sqlite_server, job_id, refusals=[503])
        expect(key_figure(page, "Best makespan")).to_be_visible()
        page.route("**/jobs/*?wait=*", lambda route: route.fulfill(status=503, json={"detail": "Down."}))
        expect(section(page, "Search")).to_contain_text("Down. Trying again")
        page.unroute_all()
    finally:
        sqlite_server.stop(job_id)
    assert shown_job(page) == job_id


def test_the_page_mends_itself_when_the_service_is_back(sqlite_server, visit, planned):
    page = visit(sqlite_server, path="about:blank", refusals=[0, 500])
    page.route("**/chart.svg*", lambda route: route.fulfill(status=500, json={"detail": "No chart."}), times=1)
    page.goto(f"/?job={planned[0]}")
    button(section(page, "Time and bay"), "Try again").click()
    shown_job(page)
    page.route("**/schedule.csv", lambda route: route.abort(), times=1)
    button(page, "CSV").click()
    expect(page.locator("#notice")).to_contain_text("The service cannot be reached")
    expect(page.locator("#notice")).to_be_empty()


def test_the_api_reference_needs_no_other_host(sqlite_server, visit):
    page = visit(sqlite_server, path="/docs")
    page.locator(".opblock-summary-path", has_text="/health").click()
    button(page, "Try it out").click()
    button(page, "Execute").click()
    expect(page.locator(".live-responses-table")).to_contain_text('"ok"')
