"""A real browser for the reports. Only `make browser` runs this folder."""

import os
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

SHOTS = Path(__file__).parents[2] / "out" / "browser"
SCREENS = {
    "laptop": {"viewport": {"width": 1366, "height": 768}},
    "phone": {"viewport": {"width": 390, "height": 844}, "is_mobile": True, "has_touch": True},
}


@pytest.fixture(scope="session")
def browser():
    program = shutil.which(os.environ.get("LEDSPICE_BROWSER", "chromium"))
    assert program, "Install Chromium or Chrome, and give its path in LEDSPICE_BROWSER."
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=["--disable-background-networking"])


@pytest.fixture(params=SCREENS)
def screen(request):
    return request.param


@pytest.fixture
def visit(browser):
    """Opens a file offline. An error, a dialog or a request for anything else fails the test."""
    contexts, problems = [], []

    def opened(path, screen="laptop", *, scripts=True):
        contexts.append(browser.new_context(**SCREENS[screen], offline=True, java_script_enabled=scripts))
        page, own = contexts[-1].new_page(), (path.as_uri(), "data:", "blob:")
        page.on("pageerror", problems.append)
        page.on("console", lambda message: message.type == "error" and problems.append(message.text))
        page.on("dialog", lambda dialog: problems.append(dialog.message) or dialog.dismiss())
        page.on("request", lambda request: request.url.startswith(own) or problems.append(request.url))
        page.goto(path.as_uri())
        if scripts:
            page.wait_for_function("!document.querySelector('.still')")
        return page

    yield opened
    for context in contexts:
        context.close()
    assert problems == []


@pytest.fixture
def photograph():
    def saved(page, name, **options):
        page.screenshot(path=SHOTS / f"{name}.png", **options)

    return saved
