import pytest
from playwright.sync_api import expect

from tests.harness.requests import quick
from tests.web.visitor import (
    button,
    centre,
    downloaded,
    fetched,
    fill_in,
    key_figure,
    section,
    shown_job,
    window_after,
    window_of,
)


def test_zooming_and_hovering(sqlite_server, visit, planned):
    job_id, plan = planned
    page = visit(sqlite_server, job_id)
    shown_job(page)
    whole = window_of(page)
    first, second = plan["cranes"]["sea"]["sequence"][:2]
    picks = page.locator(".chart .marks.sea .pick")
    page.mouse.move(*centre(picks.nth(1)))
    expect(page.get_by_role("tooltip")).to_contain_text(f"Picking {second['task_id']}")

    page.mouse.down()
    page.mouse.move(*centre(picks.nth(0)))
    middles = [(leg["pick"]["start_s"] + leg["pick"]["end_s"]) / 2 for leg in (first, second)]
    assert window_after(page, page.mouse.up) == pytest.approx(middles, abs=2)
    assert f'data-window="{window_of(page)[0]} '.encode() in downloaded(page, "Save view")
    assert window_after(page, button(page, "Whole plan").click) == whole


def test_the_replay_puts_cranes_and_boxes_where_the_plan_has_them(sqlite_server, visit, planned):
    job_id, plan = planned
    page = visit(sqlite_server, job_id)
    replay, slider = section(page, "Replay from above"), page.get_by_label("Replay time")
    leg = next(leg for leg in plan["cranes"]["sea"]["sequence"] if leg["drop"]["bay"] > 0)
    bay, row, tier = (leg["drop"][part] for part in ("bay", "row", "tier"))
    stack, trolley = replay.locator(f"[data-place='{bay}-{row}']"), replay.locator(".sea .trolley")

    slider.fill(str(int(leg["drop"]["start_s"]) + 2))
    expect(replay).to_contain_text(f"Dropping {leg['task_id']} at {bay}-{row}-{tier}")
    expect(trolley).to_have_class("trolley loaded")
    expect(stack).to_have_text(str(tier - 1 or ""))
    assert centre(trolley) == pytest.approx(centre(stack.locator("rect")), abs=1)
    expect(page.locator(".work-list.sea [aria-current]")).to_contain_text(leg["task_id"])

    slider.fill(late := str(int(leg["drop"]["end_s"]) - 1))
    expect(trolley).to_have_class("trolley")
    expect(stack).to_have_text(str(tier))
    button(page, "Play").click()
    expect(slider).not_to_have_value(late)


def test_the_replay_accelerates_as_the_gantry_does(sqlite_server, visit):
    cranes = {"gantry_acceleration_mps2": 0.12, "handling_s": 10}
    one = {"id": "A", "origin": "sea", "destination": {"bay": 20, "row": 5, "tier": 1}, "release_s": 30}
    page = visit(sqlite_server, sqlite_server.solved(quick(tasks=[one], cranes=cranes)))
    state, slider = page.locator(".states.side-by-side p").first, page.get_by_label("Replay time")
    expect(state).to_contain_text("Waiting for the vehicle of A")
    expect(key_figure(page, "Crane delay")).to_have_text("0 s")
    for time_s, bay in (50, 1), (60, 4), (95, 19):
        slider.fill(str(time_s))
        expect(state).to_contain_text(f"bay {bay}Carrying A")


def test_a_long_box_that_is_on_the_crane_at_the_start(sqlite_server, visit):
    held = {"id": "H", "origin": "sea_crane", "destination": {"bay": 20, "row": 5, "tier": 1}, "size_ft": 40}
    cranes = {"sea": {"start": {"bay": 10.5, "row": 5}}}
    page = visit(sqlite_server, sqlite_server.solved(quick(tasks=[held], cranes=cranes)))
    replay = section(page, "Replay from above")
    expect(replay).to_contain_text("bay 10.5Carrying H to 20-5-1")
    expect(page.locator(".work-list.sea tbody")).to_contain_text("On the crane")
    page.get_by_label("Replay time").fill("89")
    expect(replay).to_contain_text("bay 20.5Dropping H")
    stack, trolley = replay.locator("[data-place='20-5'] rect"), replay.locator(".sea .trolley")
    assert centre(stack) == pytest.approx(centre(trolley), abs=1)
    assert float(stack.get_attribute("width")) == pytest.approx(2 * float(trolley.get_attribute("width")))


def test_replanning_from_the_slider_shows_what_changed(sqlite_server, visit, planned):
    page = visit(sqlite_server, planned[0], refusals=[422])
    page.get_by_label("Replay time").fill("200")
    page.get_by_text("Re-plan from 200 s").click()
    form = page.locator(".replan")
    form.get_by_role("combobox", name="Sea crane").select_option("delayed")
    fill_in(form, {"From": "land", "To": "99-1-1", "Due in (min)": "1"})
    button(form, "Re-plan").click()
    expect(form).to_contain_text("1 fault to mend")
    fill_in(form, {"To": "38-8-1"})
    button(form, "Re-plan").click()

    changed = page.get_by_role("table", name="Changed tasks")
    expect(changed.locator("tbody tr").first).to_contain_text("New-1")
    plan = fetched(sqlite_server, shown_job(page), "schedule")
    assert plan["replanned_at_s"] == 200
    assert not [leg for leg in plan["cranes"]["sea"]["sequence"] if 200 < leg["pick"]["start_s"] < 500]
    before = {task["task_id"]: task["service_end_s"] for task in planned[1]["tasks"]}
    moved = {one["task_id"] for one in plan["tasks"] if abs(one["service_end_s"] - before.get(one["task_id"], 0)) >= 1}
    assert moved - {"New-1"}
    assert moved <= set(changed.locator("tbody th").all_inner_texts())


def test_an_empty_plan(sqlite_server, visit):
    page = visit(sqlite_server, sqlite_server.solved({"tasks": []}))
    expect(key_figure(page, "Tasks")).to_have_text("0")
