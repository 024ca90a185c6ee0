import re

import pytest
from playwright.sync_api import expect

from tests.harness.requests import quick, task_list
from tests.web.visitor import (
    button,
    centre,
    downloaded,
    fetched,
    key_figure,
    sample,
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
    expect(stack.locator("text")).to_have_text(str(tier - 1 or ""))
    assert centre(trolley) == pytest.approx(centre(stack.locator("rect")), abs=1)
    expect(page.locator(".work-list.sea [aria-current]")).to_contain_text(leg["task_id"])

    slider.fill(late := str(int(leg["drop"]["end_s"]) - 1))
    expect(trolley).to_have_class("trolley")
    expect(stack.locator("text")).to_have_text(str(tier))
    button(page, "Play").click()
    expect(slider).not_to_have_value(late)


def test_the_replay_accelerates_as_the_gantry_does(sqlite_server, visit):
    cranes = {"gantry_acceleration_mps2": 0.12, "handling_s": 10}
    one = {"id": "A", "origin": "sea", "destination": {"bay": 20, "row": 5, "tier": 1}, "release_s": 30}
    page = visit(sqlite_server, sqlite_server.solved(quick(tasks=[one], cranes=cranes)))
    state, slider = page.locator(".states.side-by-side p").first, page.get_by_label("Replay time")
    expect(state).to_contain_text("Waiting for the vehicle of A")
    expect(key_figure(page, "Crane delay").locator("..")).to_have_text("Crane delay30 s30 s for vehicles")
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


def test_lanes_racks_pauses_and_why_a_task_is_late(sqlite_server, visit):
    boxes = [{"container": name, "bay": 18, "row": 1, "tier": tier} for tier, name in enumerate(["LOW", "TOP"], 1)]
    lanes = {"sea": [{"name": "S1", "row": 2, "rack": True}], "land": [{"name": "L1", "row": 1}]}
    request = {
        "start_time": "2026-03-02T06:00:00.6+01:00",
        "block": {"bays": 20, "rows": 3, "lanes": lanes, "closures": [{"bays": [9, 10], "until_s": 50}]},
        "cranes": {"sea": {"breaks": [{"from_s": 1, "until_s": 100}]}},
        "inventory": boxes,
        "tasks": [
            {
                "id": "OUT",
                "container": "LOW",
                "destination": "land",
                "release_s": 0,
                "due_s": 60,
                "vehicle": "in_lane",
                "lane": "L1",
            },
            {"id": "NEXT", "container": "N", "origin": "land", "destination": "yard", "release_s": 5, "due_s": 900},
            {"id": "IN", "container": "I", "origin": "sea", "destination": "yard", "release_s": 10},
        ],
        "solver": {"max_generations": 1},
    }
    job_id = sqlite_server.solved(request)
    plan = fetched(sqlite_server, job_id, "schedule")
    page = visit(sqlite_server, job_id)
    shown_job(page)
    replay, slider = section(page, "Replay from above"), page.get_by_label("Replay time")
    slider.fill("40")
    expect(replay.locator(".states p span")).to_contain_text(
        [
            "On a break until 06:01:40",
            "TOP (rehandle, frees OUT)",
            "Lane S1: box of IN on the rack",
            "Lane L1: truck of OUT · Waiting: NEXT",
        ]
    )
    for mark in ".closure .outline", ".crane.sea.break", "[data-lane=S1] .racked", "[data-lane=L1] .vehicle":
        expect(replay.locator(mark)).to_be_visible()
    slider.fill(str(int(plan["makespan_s"])))
    expect(replay.locator(":is(.closure .outline, .racked, .vehicle):visible")).to_have_count(0)

    report = next(report for report in plan["tasks"] if report["task_id"] == "OUT")
    digging = "{} min {} s for digging".format(*divmod(round(report["wait_causes"]["digging_s"]), 60))
    late = page.get_by_role("table", name="Latest tasks").locator("tbody tr").first
    expect(late).to_contain_text("Truck, lane L1")
    expect(late).to_contain_text(digging)
    page.evaluate("scrollTo(0, 0)")
    button(late, "OUT").click()
    expect(page.locator(".chart")).to_be_in_viewport(ratio=0.9)
    served = next(leg for leg in plan["cranes"]["land"]["sequence"] if leg["task_id"] == "OUT")["drop"]
    expect(replay.locator(".now")).to_have_text(served["start_at"][11:19])
    page.mouse.move(*centre(page.locator(".chart .due.late[data-task=OUT]")))
    expect(page.get_by_role("tooltip")).to_contain_text(re.compile(r"^OUT: .* late.*lane L1.*for digging"))
    expect(page.locator(".work-list.land")).to_contain_text("frees OUT")


def test_the_replay_follows_dangerous_goods_and_groups(sqlite_server, visit):
    job_id = sqlite_server.solved(sample("yard-rules.json"))
    plan = fetched(sqlite_server, job_id, "schedule")
    legs = {leg["task_id"]: leg for crane in plan["cranes"].values() for leg in crane["sequence"]}
    page = visit(sqlite_server, job_id)
    replay = section(page, "Replay from above")
    rules = ["Bays 13 to 14 are closed", "break: 240 s to 420 s", "Classes 3 and 5", "higher than 11 m"]
    expect(replay.get_by_role("listitem")).to_contain_text(rules)
    expect(replay.locator("[data-place='12-3'] .fixed")).to_be_visible()
    expect(replay.locator(".dangerous")).to_have_count(2)
    replay.get_by_label("Mark a group").select_option("HERON RTM")
    expect(replay.locator(".marked")).to_have_count(2)

    page.get_by_label("Replay time").fill(str(int(plan["makespan_s"])))
    oxidiser, export = (
        replay.locator("[data-place='{bay}-{row}']".format_map(legs[task]["drop"])) for task in ("oxidiser", "export")
    )
    expect(oxidiser.locator(".dangerous")).to_be_visible()
    expect(export).to_have_class("stack-at marked")
    expect(export.locator("title")).to_contain_text("from the top: TWCU0030394, 24 t, group HERON RTM")
    expect(page.get_by_role("row", name="oxidiser")).to_contain_text("class 5.1")
    chosen = f"{legs['empty-1']['container']}, group EMPTY 20chosen from its group"
    expect(page.get_by_role("row", name=re.compile("^empty-1"))).to_contain_text(chosen)


def test_a_box_that_goes_straight_through_names_both_vehicles(sqlite_server, visit):
    task = {"id": "A", "origin": "land", "destination": "sea", "release_s": 0, "due_s": 10}
    page = visit(sqlite_server, sqlite_server.solved(quick(tasks=[task], cranes={"land": {"available_s": 40}})))
    late = page.get_by_role("table", name="Latest tasks")
    expect(late).to_contain_text(re.compile("Truck → AGV.*The truck waits 4.*The way through the block takes"))
    expect(key_figure(page, "AGV wait")).to_have_count(0)


def test_a_long_work_list_follows_the_replay_and_is_printed_whole(sqlite_server, visit):
    page = visit(sqlite_server, sqlite_server.solved(task_list(40, max_generations=1)))
    legs = page.locator(".work-list.sea .scrolling")
    legs.get_by_role("button").nth(1).click()
    page.get_by_label("Replay time").evaluate(
        "slider => { slider.value = 0.8 * slider.max; slider.dispatchEvent(new Event('input')); }"
    )
    assert legs.evaluate("list => list.scrollTop") > 0
    page.emulate_media(media="print")
    assert legs.evaluate("list => list.scrollHeight === list.clientHeight")


def test_an_empty_plan(sqlite_server, visit):
    page = visit(sqlite_server, sqlite_server.solved({"tasks": []}))
    expect(key_figure(page, "Tasks")).to_have_text("0")
