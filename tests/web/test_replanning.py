"""Reporting what has happened, and reading what it changed."""

import re

from playwright.sync_api import expect

from tests.web.visitor import button, fetched, fill_in, key_figure, section, shown_job


def replan(page, **cranes):
    """Gives the new job's id."""
    before = page.url
    for name, state in cranes.items():
        page.get_by_role("combobox", name=f"{name} crane").select_option(state)
    button(page, "Re-plan").click()
    expect(page).not_to_have_url(before)
    return shown_job(page)


def test_replanning_from_the_slider_shows_what_changed(sqlite_server, visit, planned):
    page = visit(sqlite_server, planned[0], refusals=[422])
    page.get_by_label("Replay time").fill("200")
    page.get_by_text("Re-plan from 200 s").click()
    form = page.locator(".replan-form")
    form.get_by_role("combobox", name="Sea crane").select_option("delayed")
    fill_in(form, {"From": "land", "Due in (min)": "1"})
    button(form, "Re-plan").click()
    expect(form.locator(".faults li")).to_have_text(
        [re.compile("^ToIt is not filled in.Accepted: Sea, land, or a slot")]
    )
    fill_in(form, {"To": "38-8-1"})
    button(form, "Re-plan").click()

    changed = page.get_by_role("table", name="Changed tasks")
    expect(changed.locator("tbody tr").first).to_contain_text("New-1")
    plan = fetched(sqlite_server, shown_job(page), "schedule")
    assert (plan["replanned_at_s"], plan["unscheduled"]) == (200, [])
    assert not [leg for leg in plan["cranes"]["sea"]["sequence"] if 200 < leg["pick"]["start_s"] < 500]
    before = {task["task_id"]: task["service_end_s"] for task in planned[1]["tasks"]}
    moved = {one["task_id"] for one in plan["tasks"] if abs(one["service_end_s"] - before.get(one["task_id"], 0)) >= 1}
    assert moved - {"New-1"}
    assert moved <= set(changed.locator("tbody th").all_inner_texts())

    # The request of a re-plan lacks what has been done, so it is changed by a further re-plan.
    expect(button(page, "Edit request")).to_have_count(0)
    button(page, "Change this plan").click()
    replan(page, sea="delayed")
    expect(page.get_by_role("list", name="What was reported")).to_have_text("Sea crane is delayed until 800 s.")


def test_a_stopped_crane_is_no_gain_and_comes_back_at_any_time(sqlite_server, visit):
    slots = {"A": ("sea", 3), "B": ("land", 48), "C": ("land", 49)}
    tasks = [
        {"id": name, "origin": end, "destination": {"bay": bay, "row": 1, "tier": 1}, "due_s": 0}
        for name, (end, bay) in slots.items()
    ]
    request = {"start_time": "2026-03-02T23:50:00+08:00", "tasks": tasks, "solver": {"max_generations": 1}}
    page = visit(sqlite_server, sqlite_server.solved(request))
    changes = section(page, "What changed")
    page.get_by_text("Re-plan from").click()
    fill_in(page.locator(".replan-form"), {"From": "land", "To": "47-1-1"})
    replan(page, land="stopped")
    expect(changes.locator("tbody td.words")).to_contain_text(["Left undone", "Left undone", "New, but left undone"])
    expect(changes.locator(".tiles > div")).to_have_text(["Tasks left undone30 before", "Tasks changed3of 4 tasks"])
    expect(changes.get_by_role("listitem")).to_have_text(["Land crane is stopped.", "Added: New-1."])
    expect(key_figure(page, "Tasks")).to_have_text("1 of 4")
    expect(page.locator("#recent [aria-current]")).to_contain_text("3 tasks left undone")

    button(page, "Change this plan").click()
    page.get_by_label("Present time").fill("2026-03-03T01:50")
    assert fetched(sqlite_server, replan(page, land="back"), "schedule")["replanned_at_s"] == 7200
    expect(changes.locator("tbody td.words")).to_have_text(["Planned again"] * 3)
