"""A real Chromium on the real service. Every test also fails on a script error or a call to another origin."""

import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.harness.waiting import PATIENCE_S
from tests.web.visitor import Visitor, fetched, sample

QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
expect.set_options(timeout=1000 * PATIENCE_S / 3)


@pytest.fixture(scope="session")
def chromium():
    names = "chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"  # the first is the lightest
    found = next(filter(None, map(shutil.which, names)), None)
    if not found:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("the page's tests need Chromium on PATH")
    return found


# Not for the whole session: Playwright runs an event loop in this thread, which would break later asyncio tests.
@pytest.fixture(scope="package")
def browser(chromium):
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=chromium, args=QUIET) as browser:
        yield browser


@pytest.fixture
def visit(browser):
    """`visit(server)` opens the page, and `visit(server, job_id)` that job's link."""
    visitors = []

    def open_page(server, job_id=None, *, path="/", refusals=(), width=1400):
        visitors.append(visitor := Visitor(browser, server.url, refusals, width))
        visitor.page.goto(f"/?job={job_id}" if job_id else path)
        return visitor.page

    yield open_page
    for visitor in visitors:
        visitor.leave()
    assert [trouble for visitor in visitors for trouble in visitor.troubles] == []


@pytest.fixture(scope="session")
def planned(sqlite_server):
    job_id = sqlite_server.solved(sample("real-motion.json"))
    return job_id, fetched(sqlite_server, job_id, "schedule")
