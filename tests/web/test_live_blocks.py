"""The list of live blocks, the live view and the demonstration."""

import re

import pytest
from playwright.sync_api import expect

from tests.web.visitor import MARKUP, button, centre, key_figure, section

OPENING = {
    "start_time": "2026-03-02T06:00:00+01:00",
    "block": {
        "bays": 20,
        "rows": 3,
        "lanes": {"sea": [{"name": "S1", "row": 2, "rack": True}], "land": [{"name": "L1", "row": 1}]},
        "zones": [{"bays": [1, 2], "offers": ["reefer"]}],
    },
    "inventory": [
        {"container": "LOW", "bay": 18, "row": 1, "tier": 1},
        {"container": "TOP", "bay": 18, "row": 1, "tier": 2, "hazards": ["3"]},
        {"container": "NEXT", "bay": 17, "row": 3, "tier": 1},
    ],
    "tasks": [],
    "solver": {"max_generations": 1},
}


@pytest.fixture
def tell(sqlite_server):
    """Opens block A1. `tell(at_s, event, ...)` gives its answer."""

    def post(at_s, *events):
        body = {"events": [{"id": f"{at_s}-{number}", "at_s": at_s} | one for number, one in enumerate(events)]}
        answer = sqlite_server.client.post("/blocks/A1/events?wait=60", json=body).raise_for_status().json()
        assert answer["rejected"] == []
        return answer

    sqlite_server.client.put("/blocks/A1", json=OPENING).raise_for_status()
    yield post
    sqlite_server.client.delete("/blocks/A1")


def truck_for(task_id, container):
    task = {"id": task_id, "container": container, "destination": "land"}
    return {"type": "task_added", "task": task}, {"type": "vehicle_arrived", "task_id": task_id}


def test_the_view_follows_what_the_terminal_reports(sqlite_server, visit, tell):
    page = visit(sqlite_server, refusals=[404, 503])
    page.get_by_role("link", name="Live blocks").click()
    page.get_by_role("link", name="A1", exact=True).click()
    land, picture, alerts = (section(page, name) for name in ("Land crane", "From above", "Alerts"))
    stack, vehicles = picture.locator("[data-place='18-1']"), page.get_by_role("table", name="Vehicles")
    expect(land).to_contain_text("No order")
    expect(picture.locator(".zone")).to_have_text("reefer")
    expect(stack.locator(".dangerous")).to_be_visible()
    expect(alerts).to_be_hidden()
    expect(button(page, "End the demonstration")).to_have_count(0)

    tell(10, *truck_for(MARKUP, "LOW"))
    answer = tell(20, {"type": "vehicle_in_lane", "task_id": MARKUP, "lane": "L1"})
    order = answer["orders"]["land"]
    expect(land.locator(".order")).to_have_text(f"Pick TOP at 18-1-2{order['reason']}")
    assert MARKUP in order["reason"]
    expect(stack).to_have_class("stack-at marked")
    expect(picture.locator("[data-lane=L1] .vehicle.here")).to_be_visible()
    assert centre(picture.locator(".target.land")) == pytest.approx(centre(stack.locator("rect")), abs=1)

    tell(110, *truck_for("T2", "NEXT"), {"type": "order_done", "order_id": order["id"]})
    expect(stack.locator("text")).to_have_text("1")
    expect(stack.locator(".dangerous")).to_have_count(0)
    expect(land).to_contain_text("holds TOP")
    expect(land.get_by_role("listitem")).to_contain_text(["Before: Pick TOP"])
    expect(vehicles.locator("tbody tr")).to_have_text(
        [f"{MARKUP}Truck takes LOWIn lane L11 min 40 s", "T2Truck takes NEXTWaits outside0 s"]
    )
    expect(picture.locator(".queue.land")).to_have_text("1 waiting")
    expect(key_figure(page, "Trucks waiting")).to_have_text("2")

    closure = {"bays": [9, 10], "until_s": 600}
    page.route("**/view*", lambda route: route.fulfill(status=503, json={"detail": "Down."}))
    tell(120, {"type": "block_changed", "changes": {"closures": [closure]}})
    expect(page.locator("#view")).to_contain_text("Down. What you see is old")
    answer = tell(130, {"type": "crane_down", "crane": "land", "bay": 18, "row": 1})
    page.unroute_all()
    expect(alerts.locator(".note")).to_have_text([alert["detail"] for alert in answer["alerts"]])
    expect(alerts).to_contain_text("The land crane is down")
    expect(picture.locator(".crane.land.down")).to_be_visible()
    expect(picture).to_contain_text(re.compile(r"Bays 9 to 10 are closed from 06:0\d:00 to 06:10:00"))
    expect(page.locator("#view")).not_to_contain_text("What you see is old")
    expect(page.locator("main img")).to_have_count(0)

    page.set_viewport_size({"width": 360, "height": 800})
    page.wait_for_function("() => document.documentElement.scrollWidth === 360")
    page.get_by_role("link", name="All blocks").click()
    expect(page.get_by_role("row", name="A1")).to_contain_text(re.compile("2 waiting.*The land crane is down"))
    page.go_back()
    expect(alerts).to_be_visible()
    sqlite_server.client.delete("/blocks/A1").raise_for_status()
    expect(page.locator("#view")).to_contain_text("Block A1 is not open")


def test_one_button_runs_a_demonstration(sqlite_server, visit):
    page = visit(sqlite_server, path="/?view=blocks")
    try:
        button(page, "Run a demonstration block").click()
        expect(page.locator(".job-heading")).to_contain_text("Simulated")
        expect(page.locator("#view .stack-at").nth(100)).to_be_visible()
        # A crane has finished an order.
        expect(page.get_by_role("list", name="Earlier orders").get_by_role("listitem").first).to_be_visible()
        button(page, "End the demonstration").click()
        expect(section(page, "Live blocks")).to_contain_text("No block is open")
    finally:
        sqlite_server.client.delete("/blocks/demonstration")
