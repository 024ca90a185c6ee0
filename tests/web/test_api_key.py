import io
import json

import openpyxl
from playwright.sync_api import expect

from tests.harness.requests import quick
from tests.web.visitor import (
    button,
    downloaded,
    fetched,
    shown_job,
)


def test_with_api_keys_it_asks_once_and_the_chart_and_downloads_work(new_cluster, visit):
    with new_cluster(api_keys="sesame") as cluster:
        guarded = cluster.serve().wait_until_ready()
        guarded.client.headers["Authorization"] = "Bearer sesame"
        job_id = guarded.solved(quick())
        plan = fetched(guarded, job_id, "schedule")
        page = visit(guarded, job_id, refusals=[401])
        question = page.get_by_role("dialog")
        button(question, "Cancel").click()
        expect(page.locator("#job")).to_contain_text("needs an API key")
        button(page, "Enter API key").click()
        question.get_by_label("API key").fill("wrong")
        page.keyboard.press("Enter")
        expect(question.get_by_text("That key is not known.")).to_be_visible()
        question.get_by_label("API key").fill("sesame")
        page.keyboard.press("Enter")
        shown_job(page)
        expect(page.locator("#notice")).to_be_empty()
        expect(page.locator("#recent-jobs li")).to_have_count(1)

        page.reload()
        shown_job(page)
        assert json.loads(downloaded(page, "JSON")) == plan
        assert b"<svg" in downloaded(page, "Chart")
        assert downloaded(page, "CSV") == guarded.client.get(f"/jobs/{job_id}/schedule.csv").content
        assert openpyxl.load_workbook(io.BytesIO(downloaded(page, "Excel"))).active.max_row > len(plan["tasks"])
        button(page, "Forget API key").click()
        expect(question).to_be_visible()
        page.close()
