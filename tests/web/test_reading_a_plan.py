import pytest
from playwright.sync_api import expect

from tests.harness.requests import quick
from tests.web.visitor import (
    button,
    centre,
    downloaded,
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
    expect(state).to_contain_text("Delayed: A loses 30 s to a release time")
    for time_s, bay in (50, 1), (60, 4), (95, 19):
        slider.fill(str(time_s))
        expect(state).to_contain_text(f"bay {bay}Carrying A")


def test_an_empty_plan(sqlite_server, visit):
    page = visit(sqlite_server, sqlite_server.solved({"tasks": []}))
    expect(key_figure(page, "Tasks")).to_have_text("0")
