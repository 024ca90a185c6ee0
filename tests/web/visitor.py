"""One browser tab, and the steps that several tests take in it."""

import json
import re
from pathlib import Path

from playwright.sync_api import expect

from tests.harness.processes import ROOT
from tests.harness.waiting import PATIENCE_S

MARKUP = "<img src=x onerror=alert(1)>"


class Visitor:
    def __init__(self, browser, origin, refusals, width):
        self.troubles = []
        self._origin, self._refusals = origin, refusals
        self._context = browser.new_context(base_url=origin, viewport={"width": width, "height": 900})
        self._context.set_default_timeout(1000 * PATIENCE_S / 3)
        self._context.on("request", self._note_request)
        self.page = self._context.new_page()
        self.page.on("console", self._note_message)
        self.page.on("pageerror", lambda error: self.troubles.append(str(error)))

    def leave(self):
        self._context.close()

    def _note_request(self, request):
        if not request.url.removeprefix("blob:").startswith((f"{self._origin}/", "data:")):
            self.troubles.append(f"a call to {request.url}")

    def _note_message(self, message):
        # Chromium logs every refused call as an error, so a test names the statuses that it provokes: 0 for none.
        texts = [f"a status of {status} " if status else "net::ERR_" for status in self._refusals]
        is_expected = any(text in message.text for text in texts)
        if message.type == "error" and not is_expected:
            self.troubles.append(message.text)


def button(scope, name):
    return scope.get_by_role("button", name=name, exact=True)


def section(page, name):
    return page.get_by_role("region", name=name, exact=True)


def key_figure(page, label):
    return page.locator(f".tiles dt:text-is('{label}') + dd")


def editor(page):
    if not page.locator("#editor").is_visible():
        page.get_by_text("Type or paste a list").click()
    return page.locator("#editor")


def fill_in(scope, fields):
    for label, text in fields.items():
        scope.get_by_label(label, exact=True).fill(text)


def save(page):
    button(page, "Save").click()
    expect(page.locator("#block-standing")).to_have_text("Saved")


def saved_blocks(page):
    return json.loads(page.evaluate("localStorage['twincrane-saved-blocks']"))


def selected_text(page):
    return page.locator(":focus").evaluate("field => field.value.slice(field.selectionStart, field.selectionEnd)")


def schedule(page, time_limit_s=0.1):
    page.get_by_label("Time limit (s)").fill(str(time_limit_s))
    button(page, "Schedule").click()


def shown_job(page):
    """The id in the address, once that job's chart is drawn."""
    expect(page.locator(".chart svg")).to_be_visible()
    return page.url.partition("?job=")[2]


def drop(page, files):
    expect(page.locator("#sample option")).not_to_have_count(1)  # the page has started
    contents = {name: list(content) for name, content in files.items()}
    transfer = page.evaluate_handle(
        """files => {
            const transfer = new DataTransfer();
            for (const name in files) transfer.items.add(new File([new Uint8Array(files[name])], name));
            return transfer;
        }""",
        contents,
    )
    page.dispatch_event("body", "drop", {"dataTransfer": transfer})


def downloaded(page, name):
    with page.expect_download() as download:
        button(page, name).click()
    return Path(download.value.path()).read_bytes()


def sample(name):
    return json.loads((ROOT / "sample_requests" / name).read_text()) | {"solver": {"max_generations": 1}}


def fetched(server, job_id, part):
    return server.client.get(f"/jobs/{job_id}/{part}").raise_for_status().json()


def number_in(locator):
    return float(re.sub(r"[^\d.]", "", locator.inner_text()))


def window_of(page):
    return [float(edge) for edge in page.locator(".chart svg").get_attribute("data-window").split()]


def window_after(page, action):
    before = page.locator(".chart svg").get_attribute("data-window")
    action()
    expect(page.locator(".chart svg")).not_to_have_attribute("data-window", before)
    return window_of(page)


def centre(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
