"""The demo at an eventful moment, at wall and tablet sizes. Its figures are read from the service, not pinned."""

import pytest
from playwright.sync_api import expect

from tests.service.client import Process

pytestmark = pytest.mark.services

CLIPPED = """all => all
    .filter(each => each.scrollWidth > each.clientWidth + 1 || each.scrollHeight > each.clientHeight + 1)
    .map(each => each.className + " " + each.textContent.slice(0, 40))"""


@pytest.fixture(scope="module")
def demo():
    with Process("demo", "--start-at", "11:35", "--speed", "0") as running:
        yield running


def test_the_wall_shows_everything_without_scrolling(demo, visit, picture):
    status, tab = demo.status("example"), visit(demo.url)
    expect(tab.locator(".plan .tile")).to_have_count(len(status["areas"]))
    expect(tab.locator("footer")).to_contain_text(status["note"])
    expect(tab.locator(".first")).to_contain_text("×")
    picture(tab, "wall")
    for width, height in ((1920, 1080), (1366, 768), (3840, 2160)):
        tab.set_viewport_size({"width": width, "height": height})
        assert tab.eval_on_selector_all("html, .cell, .tile, .areas, .functions .scroll, .curve", CLIPPED) == []


@pytest.mark.parametrize("size", [(1180, 820), (820, 1180)])
def test_a_tablet_needs_no_sideways_scrolling_and_has_large_targets(demo, visit, picture, size):
    tab = visit(demo.url, size, has_touch=True, is_mobile=True)
    expect(tab.locator(".tile").first).to_be_visible()
    assert tab.eval_on_selector_all(".cell, .tile", CLIPPED) == []
    for view, ready in (("Control room", ".tile"), ("Planning", ".lane")):
        tab.get_by_role("link", name=view, exact=True).tap()
        tab.locator(ready).first.wait_for()
        assert tab.evaluate("document.documentElement.scrollWidth") <= size[0]
        targets = "button, .button, select, input, header nav a, .tile, .matrix td a"
        assert min(tab.eval_on_selector_all(targets, "all => all.map(each => each.offsetHeight)")) >= 44
        picture(tab, f"tablet-{size[0]}-{view}")


def test_an_area_shows_its_wells_and_interval_and_a_permit_its_condition(demo, visit, picture):
    status = demo.status("example")
    name, area = next((name, area) for name, area in status["areas"].items() if area["wells"] and area["interval"])
    tab = visit(f"{demo.url}#view=area&area={name}")
    expect(tab.locator(".wells tbody tr")).to_contain_text(
        [well["colour"].capitalize() for well in area["wells"].values()]
    )
    expect(tab.locator(".figures")).to_contain_text(f"to {area['interval']['high'] / area['baseline']:.1f}×")
    expect(tab.locator(".cuts")).to_contain_text("A leak occurs")
    tab.locator(".wells").scroll_into_view_if_needed()
    scrolled = tab.locator(".detail").evaluate("each => each.scrollTop")
    for _ in range(2):
        tab.wait_for_event("requestfinished", lambda request: request.url.endswith("/status"))
    assert tab.locator(".detail").evaluate("each => each.scrollTop") == scrolled > 0
    picture(tab, "wells")

    name, permit = max(status["permits"].items(), key=lambda item: len(item[1]["rifs"]))
    tab.goto(f"{demo.url}#view=permit&permit={name}")
    shares = next(iter(permit["conditions"].values()))
    expect(tab.locator(".grades").first.locator("li").nth(2)).to_have_text(f"{shares['C']:.0%}C")
    expect(tab.locator(".rifs tbody tr")).to_have_count(len(permit["rifs"]))
    expect(tab.locator(".tornado .swing").first).to_be_visible()
    tab.get_by_role("button", name="What if it ends?").click()
    expect(tab.locator(".changes")).to_contain_text(f"End {name}")
    expect(tab.locator(".verdict")).to_be_visible()


def test_a_flood_of_alerts_under_a_banner_still_fits_the_wall(demo, visit, picture):
    """Last, since it changes the demo."""
    status = demo.status("example")
    plant = demo.get("/api/v1/installations/example/plant").json
    report = {"kind": "barrier", "installation": "example", "time": status["time"], "state": "failed"}
    demo.post(
        [*({**report, "tag": tag} for tag in plant["elements"] if tag.startswith(("FWP", "DHSV", "PMV"))), report]
    )
    tab = visit(demo.url)
    expect(tab.locator(".banner")).to_contain_text("Data quality reduced")
    picture(tab, "flood")
    assert tab.eval_on_selector_all("html, .cell, .tile, .areas, .functions .scroll, .curve", CLIPPED) == []
    last = tab.locator(".alert").last
    expect(last.get_by_role("button", name="Shelve")).to_be_hidden()
    last.locator("summary").click()
    tab.wait_for_event("requestfinished", lambda request: request.url.endswith("/status"))
    expect(last.get_by_role("button", name="Shelve")).to_be_visible()
