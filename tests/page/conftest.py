"""A browser whose every tab must end with no error, no breach of the content policy and no outside request.

With PAGE_SCREENSHOTS naming a folder, the tests leave pictures of the states that they reach.
"""

import os
from pathlib import Path

import pytest
from playwright.sync_api import expect

from barrierwatch.serving import PAGE
from tests.service.in_process import InProcess
from tests.surroundings import ACCEPTANCE, program
from tools.screenshot import CHROMIUM_NAMES, chromium

PATIENCE_MS = 60_000


@pytest.fixture(scope="module")
def browser():
    """Not for the session: Playwright holds the thread's event loop, which other subjects' tests need."""
    expect.set_options(timeout=PATIENCE_MS)
    with chromium(program(*CHROMIUM_NAMES)) as running:
        yield running


@pytest.fixture
def visit(browser):
    """`refusals` allows the browser's own note of a request that failed. Its zone is not any plant's."""
    contexts, faults = [], []

    def visit(url, size=(1920, 1080), refusals=False, **options):
        viewport = dict(zip(("width", "height"), size, strict=True))
        contexts.append(browser.new_context(viewport=viewport, timezone_id="America/Anchorage", **options))
        tab = contexts[-1].new_page()
        tab.set_default_timeout(PATIENCE_MS)
        origin = "/".join(url.split("/")[:3]) + "/"

        def note(message):
            if not (refusals and message.text.startswith("Failed to load resource")):
                faults.append(message.text)

        tab.on("console", note)
        tab.on("pageerror", lambda error: faults.append(error.stack))
        tab.on("request", lambda request: request.url.startswith(origin) or faults.append(request.url))
        tab.goto(url)
        return tab

    yield visit
    for context in contexts:
        context.close()
    assert faults == []


@pytest.fixture
def plant_file(tmp_path):
    """The two-area acceptance plant, in Europe/Oslo, with `more` added."""

    def write(installation="alpha", more=""):
        text = (ACCEPTANCE / "plant.yaml").read_text().replace("installation: alpha", f"installation: {installation}")
        path = tmp_path / f"{installation}.yaml"
        path.write_text(f"{text}\n{more}\n")
        return path

    return write


@pytest.fixture
def start(plant_file, tmp_path):
    """The embedded service, with a clock that stands at 07:00 plant time until it is ticked."""
    started = []

    def start(*plants, **options):
        started.append(InProcess(plants or [plant_file()], tmp_path / "data", page=PAGE, **options))
        return started[-1]

    yield start
    for service in started:
        service.close()


@pytest.fixture
def service(start):
    return start()


@pytest.fixture
def picture():
    def take(tab, name):
        if folder := os.environ.get("PAGE_SCREENSHOTS"):
            tab.screenshot(path=Path(folder) / f"{name}.png")

    return take
