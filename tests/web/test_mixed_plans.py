"""The page on seeded requests that mix every feature."""

import math
import re
from collections import Counter

from playwright.sync_api import expect

from benchmarks.mixed_cases import mixed_case
from tests.web.visitor import button, editor, fetched, key_figure, section

SEEDS = range(25, 29)
HEIGHTS = """() => [...document.querySelectorAll("#job .stack-at:not([visibility])")].map(
    stack => [stack.dataset.place, stack.querySelector("title").textContent.split("\\n").length - 1])"""


def heights_after(request, plan):
    heights = Counter(f"{box['bay']}-{box['row']}" for box in request["inventory"])
    for leg in (leg for crane in plan["cranes"].values() for leg in crane["sequence"]):
        for place, change in (leg["pick"], -1), (leg["drop"], 1):
            if place and 1 <= place["bay"] <= request["block"]["bays"]:
                heights[f"{place['bay']}-{place['row']}"] += change
    return +heights


def test_any_plan_is_shown_truly_and_its_request_survives_the_form(sqlite_server, visit):
    page, shown = visit(sqlite_server), 0
    page.on("dialog", lambda question: question.accept())
    for seed in SEEDS:
        given = mixed_case(seed)["request"] | {"name": f"Seed {seed}", "solver": {"max_generations": 0}}
        job = sqlite_server.client.post("/schedule?wait=60", json=given).json()
        if job["status"] != "succeeded":
            continue
        shown += 1
        request, plan = (fetched(sqlite_server, job["id"], part) for part in ("request", "schedule"))
        page.evaluate("async job => (await import('/static/js/navigation.js')).goTo({job})", job["id"])
        expect(page.get_by_role("heading", name=given["name"], exact=True)).to_be_visible()
        expect(key_figure(page, "Tasks")).to_have_text(re.compile(f"^{len(plan['tasks'])}( of|$)"))
        if section(page, "Replay from above").count():
            slider = page.get_by_label("Replay time")
            for share in 0.3, 0.6, 1:
                slider.fill(str(math.floor(share * int(slider.get_attribute("max")))))
                assert not re.search(r"undefined|NaN|null|false|Infinity|\[object|`", page.inner_text("#job")), seed
            if request["inventory"] is not None:
                assert dict(page.evaluate(HEIGHTS)) == heights_after(request, plan), seed
        if tidied := sum(leg["housekeeping"] for crane in plan["cranes"].values() for leg in crane["sequence"]):
            parts = f"{len(plan['rehandles']) - tidied} in the way, {tidied} to tidy up"
            expect(key_figure(page, "Rehandles").locator("..")).to_contain_text(parts)

        button(page, "Edit request").click()
        expect(editor(page)).to_have_value(re.compile(f'"Seed {seed}"'))
        button(page, "Schedule").click()
        expect(page).not_to_have_url(re.compile(job["id"]))
        assert fetched(sqlite_server, page.url.partition("job=")[2], "request") == request, seed
    assert shown > len(SEEDS) / 2
