"""What a shift does with the page. Each of the four tasks takes at most five clicks, counting those into a field."""

import os
import re
from datetime import timedelta
from pathlib import Path

import pytest
from playwright.sync_api import expect

from schemas.values import iso
from tests.service.in_process import CONFLICT, CONFLICT_RULE, START, event, permit

pytestmark = pytest.mark.services
LAPTOP = (1366, 768)
A4_PIXELS = 703
BROKEN_WORDS = """() => {
  const broken = [], texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  while (texts.nextNode()) for (const word of texts.currentNode.data.matchAll(/[A-Za-z]{4,}/g)) {
    const range = new Range();
    range.setStart(texts.currentNode, word.index);
    range.setEnd(texts.currentNode, word.index + word[0].length);
    const upright = getComputedStyle(texts.currentNode.parentElement).writingMode.startsWith("horizontal");
    if (new Set([...range.getClientRects()].map((box) => Math.round(upright ? box.top : box.left))).size > 1)
      broken.push(word[0]);
  }
  return document.documentElement.scrollWidth > innerWidth ? ["the page is too wide"] : broken;
}"""
COUNT_SOUNDS = """window.sounds = 0;
const start = OscillatorNode.prototype.start;
OscillatorNode.prototype.start = function () { window.sounds += 1; return start.call(this); };"""


@pytest.fixture
def task(visit):
    tabs = []

    def begin(service):
        tabs.append(tab := visit(service.url, LAPTOP))
        tab.evaluate("window.clicks = 0; addEventListener('mousedown', () => (window.clicks += 1), true)")
        return tab

    yield begin
    for tab in tabs:
        assert 0 < tab.evaluate("window.clicks") <= 5
        assert tab.evaluate(BROKEN_WORDS) == []


def typed(tab, text):
    """With the Tab key for each tab."""
    for place, words in enumerate(text.split("\t")):
        if place:
            tab.keyboard.press("Tab")
        tab.keyboard.type(words)


def later(hours):
    return iso(START + timedelta(hours=hours))


def test_a_handover_is_read_printed_whole_and_signed_off(service, task, picture, tmp_path):
    strays = [event("barrier", tag=f"XX-{number:03}", state="failed") for number in range(120)]
    inhibit = event("inhibit", inhibit="INH-1", status="active", tag="GD-101", until=later(3), reason="<b>Calibration")
    paused = permit("WP-3", "painting", status="suspended", title="Bracket " + "0123456789" * 15)
    service.post([*CONFLICT, paused, inhibit, *strays])
    service.tick()
    tab = task(service)
    tab.get_by_role("link", name="Handover").click()
    for name, words in {
        "work": "WP-2",
        "suspended": "WP-3Painting: Bracket",
        "set": "<b>Calibration",
        "falling": "INH-1",
    }.items():
        expect(tab.locator(f".panel.{name}")).to_contain_text(words)
    picture(tab, "handover")
    tab.emulate_media(media="print")
    clipped = "all => all.filter((each) => each.clientHeight && each.scrollHeight > each.clientHeight + 4).length"
    assert tab.eval_on_selector_all("main, main *", clipped) == 0
    tab.set_viewport_size({"width": A4_PIXELS, "height": LAPTOP[1]})
    assert tab.evaluate("document.documentElement.scrollWidth") <= A4_PIXELS
    tab.set_viewport_size(dict(zip(("width", "height"), LAPTOP, strict=True)))
    expect(tab.locator(".panel.open tbody tr", has_text="XX-")).to_have_count(120)
    printed = tab.pdf(
        path=Path(os.environ.get("PAGE_SCREENSHOTS", tmp_path), "handover.pdf"), prefer_css_page_size=True
    )
    assert len(re.findall(rb"/MediaBox \[0 0 59[45]\S* 84[12]", printed)) > 3
    tab.emulate_media(media="screen")
    tab.get_by_role("button", name="Sign off").click()
    typed(tab, "day shift\tnight shift\n")
    expect(tab.locator(".summary")).to_contain_text("by day shift to night shift")


def test_tuesday_at_ten_past_two_and_who_acknowledged(start, task, picture):
    service = start(stall_seconds=1e6)
    service.tick(31 * 3600)
    service.post(
        [permit(name, what, time=service.now) for name, what in (("WP-1", "hot_work_a"), ("WP-2", "hc_preparation"))]
    )
    service.tick(15 * 60)
    service.operate(action="acknowledge", alert=service.alerts()[CONFLICT_RULE]["id"], by="night shift")
    service.post([permit("WP-1", "hot_work_a", status="closed", time=service.now)])
    service.tick(48 * 3600)
    tab = task(service)
    tab.get_by_role("link", name="Look back").click()
    tab.get_by_label("Time (Europe/Oslo)").click()
    tab.get_by_label("Time (Europe/Oslo)").fill("2026-03-03T14:10")
    tab.get_by_role("button", name="Show that time").click()
    card = tab.locator(f"[data-rule={CONFLICT_RULE}]")
    expect(card).to_contain_text("WP-1")
    expect(tab.locator(".banner")).to_contain_text("The past: Tue 3 Mar 2026, 14:10:00")
    expect(tab.locator(".now")).to_contain_text("Live now")
    assert tab.title().startswith("THE PAST") and tab.locator("main").get_by_role("button").count() == 0
    picture(tab, "past")
    card.get_by_role("link", name="Trail").click()
    expect(tab.locator(".trail tr", has_text="Acknowledge")).to_contain_text(re.compile("14:15:00.*night shift"))
    picture(tab, "trail")
    tab.get_by_role("link", name="Back to now").click()
    expect(tab.locator("body")).to_have_attribute("data-trust", "good")
    expect(card).to_have_count(0)


def test_the_radio_says_that_a_fire_pump_is_out(service, task, picture):
    service.post([permit("WP-1", "hot_work_a"), event("barrier", tag="FWP-A", state="failed")])
    tab = task(service)
    tab.get_by_label("Find a tag or permit").click()
    tab.keyboard.type("fwp b")
    expect(tab.locator(".found tbody tr")).to_have_count(1)
    picture(tab, "search")
    tab.get_by_role("button", name="Record a fault").click()
    expect(tab.locator("dialog .verdict")).to_contain_text("Stop")
    assert "FWP-B" not in service.status()["tags"]
    typed(tab, "panel operator\tBy radio")
    picture(tab, "by-hand")
    tab.keyboard.press("Enter")
    expect(tab.locator(".impaired")).to_contain_text("Entered by panel operator: By radio")
    assert "hot-work-without-deluge" in service.alerts()
    tab.locator(".impaired").get_by_role("button", name="End the entry").click()
    expect(tab.locator("dialog")).to_contain_text("Clears:")
    expect(tab.get_by_label("Who", exact=True)).to_have_value("")
    typed(tab, "relief\tRunning again\n")
    expect(tab.locator(".found")).to_contain_text("no fault reported")


def test_a_permit_is_tried_as_requested(service, task, picture):
    hot = permit("WP-9", "hot_work_a", status="requested", start=later(26), end=later(30))
    service.post([hot, permit("WP-8", "hc_preparation", status="approved", start=later(25), end=later(28))])
    tab = task(service)
    tab.get_by_role("link", name="Lists").click()
    tab.locator(".panel.planned").get_by_role("link", name="WP-9").click()
    expect(tab.locator(".ahead")).to_contain_text("WP-8")
    picture(tab, "permit-ahead")
    tab.get_by_role("button", name="Try approving as requested").click()
    expect(tab.locator(".verdict")).to_contain_text("Stop")
    picture(tab, "approving")


def test_extending_a_permit_a_deviation_by_hand_drafts_and_a_yaml_worklist(service, visit, picture, tmp_path):
    service.post([permit("WP-1", "hot_work_a", end=later(1))])
    service.post([permit("WP-8", "hc_preparation", status="approved", start=later(3), end=later(4))])
    tab = visit(f"{service.url}#view=permit&permit=WP-1", LAPTOP)
    tab.get_by_role("button", name="Try extending").click()
    expect(tab.locator(".verdict")).to_contain_text("Stop")
    tab.get_by_label("Hours").fill("7")
    tab.get_by_role("link", name="Schedule").click()
    job = f"{{permit: =J-1, area: separation, activity: painting, hours: 1, earliest: {later(5)}, latest: {later(9)}}}"
    (worklist := tmp_path / "jobs.yaml").write_text(f"format: 1\njobs:\n  - {job}\n")
    tab.get_by_label("Or place a worklist").set_input_files(worklist)
    tab.get_by_role("link", name="Planning").click()
    expect(tab.get_by_label("Hours")).to_have_value("7")
    tab.get_by_role("link", name="Schedule").click()
    tab.get_by_role("button", name="Propose a schedule").click()
    with tab.expect_download() as saving:
        tab.get_by_role("button", name="Export CSV").click()
    assert '"\'=J-1","separation"' in saving.value.path().read_text()
    assert tab.evaluate(BROKEN_WORDS) == []
    tab.get_by_role("link", name="Lists").click()
    tab.get_by_role("button", name="Enter a deviation").click()
    typed(tab, "op\tFound on the round\tD-1\t\tClamp on the valve\t\tdv-101\t")
    expect(tab.locator("dialog .verdict")).to_contain_text("Stop")
    picture(tab, "deviation-form")
    tab.get_by_role("button", name="Enter it").click()
    expect(tab.locator(".deviations")).to_contain_text("DV-101")


def test_in_a_flood_stops_stay_on_top_and_cautions_are_acknowledged_together(service, visit, picture):
    service.post([*CONFLICT, *(event("barrier", tag=f"XX-{number:02}", state="failed") for number in range(30))])
    service.operate(action="shelve", alert=service.alerts()[CONFLICT_RULE]["id"], by="op", reason="x", hours=1)
    tab = visit(service.url, LAPTOP, refusals=True)
    stop = tab.locator(f"[data-rule={CONFLICT_RULE}]")
    expect(stop).to_be_in_viewport()
    expect(tab.locator(".alike > details > summary")).to_contain_text("Unknown tag: 30, 30 new")
    picture(tab, "flood")
    tab.get_by_label("Filter cautions").fill("xx-1")
    expect(stop).to_be_in_viewport()
    tab.get_by_role("button", name="Acknowledge 10 cautions").click()
    tab.keyboard.type("op\n")
    expect(tab.locator("dialog")).to_be_hidden()
    assert sorted(each["subjects"][0] for each in service.status()["alerts"] if each["acknowledged"]) == [
        f"XX-1{n}" for n in range(10)
    ]


def test_a_new_stop_and_a_lost_connection_sound_unless_muted_and_a_stop_that_cleared_waits_to_be_seen(service, visit):
    def sounds(number):
        tab.wait_for_function("(number) => window.sounds >= number", arg=number)
        assert tab.evaluate("window.sounds") == number

    service.post([permit("WP-1", "hot_work_a")])
    tab = visit(service.url, refusals=True)
    tab.evaluate(COUNT_SOUNDS + "null")
    tab.get_by_role("button", name=re.compile("Test sound|turn on")).click()
    sounds(1)
    service.post([permit("WP-2", "hc_preparation")])
    sounds(2)
    tab.get_by_role("button", name="Mute").click()
    service.tick()
    service.post([permit("WP-2", "hc_preparation", status="closed", time=service.now)])
    expect(tab.locator(".gone")).to_contain_text("Cleared unseen")
    service.post([permit("WP-3", "hc_preparation", time=service.now)])
    expect(tab.locator(f"[data-rule={CONFLICT_RULE}]")).to_contain_text("WP-3")
    sounds(2)
    tab.get_by_role("button", name="Seen").click()
    tab.keyboard.type("op\n")
    expect(tab.locator(".gone")).to_have_count(0)
    tab.get_by_role("button", name="Muted for 30 min").click()
    before = tab.evaluate("window.sounds")
    service.close()
    expect(tab.locator(".banner")).to_contain_text("Connection lost")
    assert tab.evaluate("window.sounds") > before


def with_decks(path, number, plotted=0):
    area = "leak_frequency: 0.01, functions: {detection: GD-201}, ignition_source: IGN-COMP, major_accident: comp_major"
    decks = [f"  deck_{n}: {{{area}{f', plot: [{n}, 0, 1, 1]' * (n < plotted)}}}\n" for n in range(number)]
    path.write_text(path.read_text().replace("areas:\n", "areas:\n" + "".join(decks)))
    return path


def test_a_new_stop_comes_before_those_that_are_acknowledged(start, plant_file, visit, picture):
    def conflict(deck):
        jobs = (permit(f"{what}-{deck}", what, time=service.now) for what in ("hot_work_a", "hc_preparation"))
        service.post([job | {"area": f"deck_{deck}"} for job in jobs])

    service = start(with_decks(plant_file(), 8))
    for deck in range(7):
        conflict(deck)
    for alert in service.status()["alerts"]:
        service.operate(action="acknowledge", alert=alert["id"], by="op")
    service.tick()
    conflict(7)
    tab = visit(service.url, LAPTOP)
    expect(tab.locator(".worst")).to_contain_text("deck_7")
    expect(tab.locator(".alert.fresh")).to_be_in_viewport()
    assert service.get("/api/v1/installations").json["installations"][0]["summary"]["most_urgent_area"] == "deck_7"
    picture(tab, "new-stop")


def test_a_stop_under_an_acknowledged_one_sounds_and_so_does_one_that_no_poll_saw(service, visit):
    service.post([permit("WP-1", "hot_work_a")])
    tab = visit(f"{service.url}#view=lists", LAPTOP)
    tab.evaluate(COUNT_SOUNDS + "null")
    tab.get_by_role("button", name=re.compile("Test sound|turn on")).click()
    service.post([permit("WP-2", "hc_preparation"), permit("WP-2", "hc_preparation", status="closed", sequence=1)])
    expect(tab.locator(".now")).to_contain_text("1 stop cleared unseen")
    assert tab.evaluate("window.sounds") >= 2
    service.tick()
    service.post([permit("WP-3", "hc_preparation", time=service.now)])
    service.operate(action="acknowledge", alert=service.alerts()[CONFLICT_RULE]["id"], by="op")
    expect(tab.locator(".now")).to_contain_text("1 stop alert")
    [red] = [alert for alert in service.status()["alerts"] if alert["level"] == "stop" and not alert["acknowledged"]]
    summary = service.get("/api/v1/installations").json["installations"][0]["summary"]
    assert red["superseded_by"] and summary["new_stops"] == [f"{red['id']} {red['since']}"]
    # One more may be from before the acknowledgement. The next is a repeat.
    tab.wait_for_function("(before) => window.sounds > before + 1", arg=tab.evaluate("window.sounds"))


@pytest.mark.parametrize("plotted", [0, 6])
def test_with_forty_areas_the_abnormal_ones_come_first(start, plant_file, visit, picture, plotted):
    service = start(with_decks(plant_file(), 38, plotted))
    service.post([event("barrier", tag="DV-101", state="failed"), permit("WP-1", "hot_work_a")])
    tab = visit(service.url, LAPTOP)
    for first in (tab.locator(".tile").first, tab.locator(".matrix tbody th").first):
        expect(first).to_contain_text("separation")
        expect(first).to_be_in_viewport()
    picture(tab, f"forty-areas-{plotted}")
    assert tab.evaluate(BROKEN_WORDS) == []


def test_an_earlier_trial_hides_no_conflict_and_the_handover_foresees_it(service, visit):
    hot = permit("WP-9", "hot_work_a", status="approved", start=later(2), end=later(3))
    service.post([permit("WP-8", "hc_preparation", end=later(9)), hot, hot | {"permit": "WP-7", "status": "requested"}])
    tab = visit(service.url, LAPTOP)
    for name, words in (("WP-8", "What if it ends?"), ("WP-7", "Try approving as requested")):
        tab.get_by_role("link", name="Lists").click()
        tab.locator(".panel.work, .panel.planned").get_by_role("link", name=name).click()
        tab.get_by_role("button", name=words).click()
    expect(tab.locator(".verdict")).to_contain_text("Stop")
    tab.get_by_role("link", name="Handover").click()
    expect(tab.locator(".summary")).to_contain_text("foreseen")
    tab.get_by_label("Find a tag or permit").fill("GD-101")
    expect(tab.locator(".work")).to_contain_text("Others may be open")


def test_a_form_follows_the_typing_and_takes_the_first_click(service, visit):
    service.post([event("barrier", tag="GD-101", state="ok")])
    tab = visit(f"{service.url}#view=lists", LAPTOP)
    tab.get_by_role("button", name="Enter a deviation").click()
    for label, words in {"Who": "op", "Why, and": "Radio", "Number": "D-1", "What it is": "Clamp"}.items():
        tab.get_by_label(label).fill(words)
    with tab.expect_response(lambda answer: "FWP-A" in (answer.request.post_data or "")):
        tab.get_by_label("Tag that it impairs").fill("FWP-A")
    expect(tab.locator("dialog .verdict")).to_be_visible()
    tab.get_by_role("button", name="Enter it").click()
    expect(tab.locator(".deviations")).to_contain_text("FWP-A")
    tab.locator(".deviations").get_by_role("button", name="Close it").click()
    expect(tab.locator("dialog .verdict")).to_be_visible()
    typed(tab, "op\tRepaired\n")
    expect(tab.locator(".deviations")).to_contain_text("Deviations: 0")
