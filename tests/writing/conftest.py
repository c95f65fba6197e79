"""Opens reports in headless Chromium. Nothing leaves the machine: tiles are mocked."""

import os
import re
import shutil

import pytest
from playwright.sync_api import sync_playwright

from vrplite_batch import write_results


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
    if path is None and not os.environ.get("VRPLITE_NEEDS_BROWSER"):
        pytest.skip("needs chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def show(browser, tmp_path):
    """Opens a result's report. Any error or dialog in the page fails the test."""
    page, faults = browser.new_page(viewport={"width": 1300, "height": 1200}), []
    page.fetched = []
    page.on("pageerror", faults.append)
    page.on("dialog", faults.append)
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))

    def mock(route):
        page.fetched.append(route.request.url)
        route.fulfill(
            content_type="image/svg+xml", body='<svg xmlns="http://www.w3.org/2000/svg"/>'
        )

    page.route(re.compile("^http"), mock)

    def open_report(result):
        page.goto((write_results(result, tmp_path / "out").folder / "report.html").as_uri())
        return page

    yield open_report
    page.close()
    assert faults == []
