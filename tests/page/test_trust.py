"""Figures that are old, or rest on poor input, never look like good news."""

import base64
import re
import time

import pytest
from playwright.sync_api import expect

from streams.service.backend import Health
from tests.kafka.broker import kafka, prefix  # noqa: F401
from tests.kafka.worker import worker
from tests.service.client import Client, Process
from tests.service.in_process import CONFLICT, CONFLICT_RULE, event, permit
from tests.surroundings import free_port
from tools.relay import Relay

pytestmark = pytest.mark.services

QUIET = [permit("WP-0", "painting")]


def expect_live(tab):
    expect(tab.locator(".trust")).to_contain_text("Live, data good")
    expect(tab.locator(".banner")).to_have_text("")


def expect_not_current(tab, why):
    expect(tab.locator(".banner")).to_contain_text(f"Not current: {why}")
    expect(tab).to_have_title(re.compile("^NOT CURRENT"))
    expect(tab.locator("main")).not_to_contain_text(re.compile("All areas normal|Live|No open alerts"))
    expect(tab.locator("main")).to_have_css("filter", re.compile(r"grayscale\(1\)"))


def test_no_event_a_silent_source_and_rejected_input_each_put_the_picture_in_doubt(start, plant_file, visit, picture):
    service = start(plant_file(), plant_file("bravo", "sources: {panel: {silent_after_minutes: 10, kinds: [permit]}}"))
    tab = visit(f"{service.url}#installation=alpha")
    expect(tab.locator(".banner")).to_contain_text("No event received yet")
    expect(tab.locator(".worst")).to_contain_text("In doubt")
    expect(tab.locator(".tile.doubted")).to_have_count(2)
    picture(tab, "no-event")

    service.post([*QUIET, permit("WP-0", "painting", installation="bravo"), event("barrier")])
    expect(tab.locator(".banner")).to_contain_text("Data quality reduced")
    picture(tab, "reduced")
    tab.get_by_role("button", name="Resolve").click()
    tab.get_by_label("Who").fill("control room")
    tab.get_by_label("Why").fill("sender corrected")
    tab.keyboard.press("Enter")
    expect_live(tab)

    service.tick(660)
    tab.goto(f"{service.url}#installation=bravo")
    expect(tab.locator(".banner")).to_contain_text(re.compile("Source silent.*panel last heard 07:00"))
    picture(tab, "silent")


def test_installations_that_are_stalled_elsewhere_or_unheard_are_not_listed_as_well(start, plant_file, visit, picture):
    service = start(*map(plant_file, ("alpha", "bravo", "charlie", "delta", "echo")))
    service.post([*QUIET, *({**each, "installation": "echo"} for each in CONFLICT)])
    real, given = service.service.health, {"charlie": Health("elsewhere"), "delta": Health("down", "the disk is full")}
    service.service.health = lambda name: given.get(name) or real(name)
    tab = visit(service.url, refusals=True)
    expect(tab.locator(".card")).to_contain_text(
        ["stop alert", "Monitor down", "No event received yet", "Normal", "another worker"]
    )
    picture(tab, "fleet")
    tab.get_by_role("link", name="charlie").click()
    expect_not_current(tab, "Monitored by another worker")
    picture(tab, "elsewhere")
    tab.goto(f"{service.url}#installation=alpah")
    expect_not_current(tab, "Unknown installation")
    tab.goto(f"{service.url}#installation=alpha")
    expect_live(tab)
    expect(tab.get_by_role("link", name="Installations")).to_contain_text(re.compile("Stop: echo.*2 to check"))
    service.tick(-3600)
    expect_not_current(tab, "Monitor stalled")
    picture(tab, "stalled")


def test_the_page_outlives_a_service_that_is_killed_and_restarted(plant_file, tmp_path, visit, picture):
    serve, port = ("serve", plant_file(), "--data", tmp_path / "data"), free_port()
    with Process(*serve) as first, Relay(port, first.port):
        first.post(CONFLICT)
        tab = visit(f"http://127.0.0.1:{port}/", refusals=True)
        acknowledge = tab.locator(f"[data-rule={CONFLICT_RULE}]").get_by_role("button", name="Acknowledge")
        expect(acknowledge).to_be_enabled()
        first.kill()
        expect_not_current(tab, "Connection lost")
        expect(acknowledge).to_be_disabled()
        picture(tab, "lost")
    with Process(*serve) as second, Relay(port, second.port):
        expect_live(tab)
        expect(acknowledge).to_be_enabled()


def test_a_link_that_hangs_and_a_tab_that_hangs_both_show_it(service, visit, picture):
    """Together, since each takes its ten seconds."""
    service.post(QUIET)
    port = free_port()
    with Relay(port, service.port) as link:
        tab, hung = visit(f"http://127.0.0.1:{port}/", refusals=True), visit(service.url, size=(640, 480))
        expect_live(tab)
        expect_live(hung)
        frames, screen = [], hung.context.new_cdp_session(hung)

        def keep(frame):
            frames.append((time.monotonic(), frame["data"]))
            screen.send("Page.screencastFrameAck", {"sessionId": frame["sessionId"]})

        screen.on("Page.screencastFrame", keep)
        screen.send("Page.startScreencast", {"format": "png"})
        link.cut(silently=True)
        hung.evaluate("() => { for (const end = Date.now() + 11000; Date.now() < end; ); }")
        woke = time.monotonic()
        expect_not_current(tab, "Connection lost")
        picture(tab, "hanging")
        link.mend()
        expect_live(tab)

    colours = [mean_colour(tab, data) for at, data in frames if at < woke]
    assert any(blue > red > green and green < 70 for red, green, blue in colours), "no dark violet veil was drawn"
    expect(hung.locator("#frozen")).to_have_css("opacity", "0")


def mean_colour(tab, png):
    average = """async (bytes) => {
        const image = await createImageBitmap(new Blob([new Uint8Array(bytes)]));
        const canvas = new OffscreenCanvas(image.width, image.height).getContext("2d");
        canvas.drawImage(image, 0, 0);
        const { data } = canvas.getImageData(0, 0, image.width, image.height);
        const total = (channel) => data.reduce((sum, value, i) => (i % 4 === channel ? sum + value : sum), 0);
        return [0, 1, 2].map((channel) => total(channel) / (data.length / 4));
    }"""
    return tab.evaluate(average, list(base64.b64decode(png)))


def test_a_worker_serves_the_page(plant_file, kafka, prefix, visit):  # noqa: F811
    with worker([plant_file()], kafka, prefix) as running:
        running.wait_until_ready()
        tab = visit(f"{running.url}/", refusals=True)
        assert Client(running.url).post(CONFLICT).status == 200
        tab.locator(f"[data-rule={CONFLICT_RULE}]").get_by_role("button", name="Acknowledge").click()
        tab.get_by_label("Who").fill("control room")
        tab.keyboard.press("Enter")
        expect(tab.locator(f"[data-rule={CONFLICT_RULE}]")).to_contain_text("Acknowledged by control room")
