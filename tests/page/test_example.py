"""The demo at an eventful moment, at wall and tablet sizes. Its figures are read from the service, not pinned."""

import re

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
        picture(tab, f"wall-{width}")


def test_the_matrix_names_every_function_on_one_line(demo, visit):
    functions = {name for area in demo.status("example")["areas"].values() for name in area["functions"]}
    assert functions >= {"gas_alarm", "shutdown", "flare", "fire_water"}
    names = visit(demo.url, (1366, 768)).locator(".matrix thead span")
    expect(names).to_have_count(len(functions))
    assert names.evaluate_all("all => all.every(each => each.offsetWidth < 15)")


def test_one_situation_is_one_alert_with_one_advice(demo, visit):
    leader, *others = demo.status("example")["alerts"]
    assert [alert["superseded_by"] for alert in others] == [leader["id"]] * 4
    tab = visit(demo.url)
    expect(tab.locator(".alert .message")).to_have_text([leader["message"]])
    expect(tab.locator(".alert .advice")).to_have_text([leader["advice"]])
    expect(tab.locator(".alert .superseded li")).to_contain_text([alert["rule"].replace("-", " ") for alert in others])
    assert len(demo.status("example")["unseen_stops"]) == 2
    expect(tab.locator(".tally > *")).to_have_text(["■1 stop", "0 caution", "3 new", "0 shelved"])
    expect(tab.locator(".first")).to_contain_text(leader["advice"])
    for alert in others:
        expect(tab.locator("main")).not_to_contain_text(alert["advice"])
    tab.get_by_role("link", name="Planning").click()
    expect(tab.locator(".now")).to_contain_text("1 stop alert")
    tab.goto(f"{demo.url}#view=installations")
    expect(tab.locator(".card .marks .mark")).to_have_text(["■1 stop alert"])


def test_six_failed_detectors_are_given_the_smallest_set_to_repair(visit, picture):
    with Process("demo", "--start-at", "06:30", "--speed", "0") as demo:
        report = {"kind": "barrier", "installation": "example", "time": demo.status("example")["time"]}
        demo.post([{**report, "tag": f"GD-20{zone}{n}", "state": "failed"} for zone in "01" for n in "123"])
        area = demo.get("/api/v1/installations/example/explain?area=separation").json["areas"]["separation"]
        tags = ", ".join(cause["name"] for cause in area["restore_together"]["causes"])
        left = f"to {area['restore_together']['frequency_without'] / area['baseline']:.1f}×"
        tab = visit(demo.url, (1366, 768))
        expect(tab.locator(".first")).to_contain_text(re.compile(f"Repair {tags} together.*{left}"))
        assert tab.eval_on_selector_all("html, .cell, .tile, .areas, .functions .scroll", CLIPPED) == []
        tab.locator(".worst").click()
        expect(tab.locator(".restore .together")).to_contain_text(re.compile(f"^Repair {tags}.*{left}"))
        picture(tab, "together")
        tab.close()


@pytest.mark.parametrize("size", [(1180, 820), (820, 1180)])
def test_a_tablet_needs_no_sideways_scrolling_and_has_large_targets(demo, visit, picture, size):
    tab = visit(demo.url, size, has_touch=True, is_mobile=True)
    expect(tab.locator(".tile").first).to_be_visible()
    assert tab.eval_on_selector_all(".cell, .tile, .functions .scroll", CLIPPED) == []
    # The room has lanes too, and is still there just after the tap.
    for view, ready in (("Control room", ".tile"), ("Planning", ".forecast .lane")):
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
    expect(tab.locator(".alert").first.locator(".message")).to_have_text(tab.locator(".why .message").inner_text())
    tab.set_viewport_size({"width": 1366, "height": 768})
    assert tab.eval_on_selector_all("html, .cell, .tile, .areas, .functions .scroll", CLIPPED) == []
    last = tab.locator(".alert").last
    expect(last.get_by_role("button", name="Shelve")).to_be_hidden()
    last.locator("summary").click()
    tab.wait_for_event("requestfinished", lambda request: request.url.endswith("/status"))
    expect(last.get_by_role("button", name="Shelve")).to_be_visible()
