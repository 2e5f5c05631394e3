"""What an operator sees and does, on a small plant that the tests feed."""

import re
from datetime import timedelta

import pytest
from playwright.sync_api import expect

from streams.service.listening import Listening
from tests.service.in_process import CONFLICT, CONFLICT_RULE, START, event, permit

pytestmark = pytest.mark.services

TITLE = """<img src=x onerror="alert(1)"> <b>Weld</b> "A" & 'B' i Område Øst"""
TOKEN = "a-write-token-for-this-test"
PUMPS_OUT = [
    event("barrier", tag="FWP-A", state="failed"),
    event("inhibit", inhibit="INH-1", status="active", tag="FWP-B", compensation=0.2),
]
RED = [permit("WP-1", "hot_work_a"), *PUMPS_OUT]


def test_a_quiet_plant_is_grey_and_trouble_appears_without_a_reload(service, visit, picture):
    service.post([permit("WP-0", "painting")])
    tab = visit(service.url)
    expect(tab.locator(".worst")).to_contain_text("All areas normal")
    expect(tab.locator(".clock time")).to_have_text("07:00:00")
    expect(tab.locator("footer")).to_contain_text("advisory")
    colours = tab.eval_on_selector_all(
        "#page *", "all => all.flatMap(each => [getComputedStyle(each).color, getComputedStyle(each).backgroundColor])"
    )
    channels = [[int(part) for part in re.findall(r"\d+", colour)[:3]] for colour in set(colours)]
    assert max(max(colour) - min(colour) for colour in channels) < 25
    picture(tab, "quiet")

    service.tick(1800)
    service.post(PUMPS_OUT)
    name, worst = max(service.status()["areas"].items(), key=lambda item: item[1]["relative"])
    expect(tab.locator(".worst .area")).to_have_text(worst["name"])
    expect(tab.locator(".worst .figure")).to_have_text(f"{worst['relative']:.0f}×")
    expect(tab.locator(".worst")).to_contain_text(worst["band"].capitalize())
    expect(tab.locator(".why li")).to_have_text([re.compile("^FWP-A failed"), re.compile("^INH-1 inhibits FWP-B")])
    top = service.get(f"/api/v1/installations/alpha/explain?area={name}").json["areas"][name]["contributions"][0]
    expect(tab.locator(".first .action")).to_contain_text(top["name"])
    expect(tab.locator(".lane")).to_contain_text([re.compile("Transient.*from 07:30"), "FWP-A", "INH-1"])
    expect(tab.get_by_label(re.compile("Deluge: unavailable"))).to_have_count(2)
    picture(tab, "raised")


def test_a_yellow_area_with_no_alert_is_not_given_an_order(service, visit, picture):
    service.post([event("barrier", tag="DV-201", state="degraded"), event("barrier", tag="ESV-201", state="degraded")])
    assert (service.status()["areas"]["compression"]["band"], service.alerts()) == ("yellow", {})
    tab = visit(service.url)
    expect(tab.locator(".first h2")).to_have_text("No alert stands. To lower it:")
    picture(tab, "yellow")


def test_causes_that_hide_each_other_are_to_be_removed_together(service, visit, picture):
    service.post([event("inhibit", inhibit=f"INH-{n}", status="active", tag=f"GD-10{n}") for n in "123"])
    tab = visit(service.url)
    expect(tab.locator(".first .action")).to_have_text(re.compile(r"^Remove INH-\d, INH-\d together$"))
    picture(tab, "hidden-causes")


def test_a_spike_between_two_polls_stays_on_the_curve(service, visit):
    tab = visit(service.url)
    expect(tab.locator(".curve")).to_be_visible()
    service.tick(600)
    service.post([event("barrier", service.now, tag="ESV-201", state="failed")])
    peak = service.status()["areas"]["compression"]["relative"]
    service.tick(1)
    service.post([event("barrier", service.now, tag="ESV-201", state="ok")])
    service.tick(600)
    tab.select_option("[name=curve]", "compression")
    expect(tab.locator(".lane")).to_have_text([re.compile("Transient ESV-201.*07:10 to 07:10")])
    expect(tab.locator(".peak")).to_contain_text(f"{peak:.0f}×")


def test_a_title_with_markup_appears_as_typed_and_any_name_can_be_linked_to(service, visit, picture):
    name = "constructor&view=#/<i>"
    service.post([permit(name, "hot_work_a", title=TITLE), permit("constructor", "hc_preparation")])
    tab = visit(service.url)
    alert = tab.locator(f"[data-rule={CONFLICT_RULE}]")
    expect(alert.locator(".message")).to_contain_text(TITLE)
    expect(tab.locator(".why")).to_contain_text(TITLE)
    alert.get_by_role("link", name=name).click()
    tab.reload()
    expect(tab.locator(".subject")).to_have_text(name)
    expect(tab.locator(".permit-facts dd").first).to_have_text(TITLE)
    expect(tab.locator("img, i")).to_have_count(0)
    picture(tab, "markup")
    tab.get_by_role("link", name="Planning").click()
    expect(tab.locator(".conflicts")).to_contain_text(TITLE)
    expect(tab.locator("img, i")).to_have_count(0)
    tab.goto(f"{service.url}#view=permit&permit=toString")
    expect(tab.locator(".detail")).to_contain_text("No open permit has this name")


def test_alerts_are_folded_acknowledged_and_shelved_while_events_arrive(service, visit, picture):
    service.post(RED)
    tab = visit(service.url)
    red = tab.locator("[data-rule=hot-work-without-deluge]")
    expect(red.locator(".superseded li")).to_contain_text(["stop: risk red", "caution: risk orange"])
    expect(tab.locator("[data-rule^=risk-]").filter(has_text="separation")).to_have_count(0)
    red.get_by_role("button", name="Shelve").click()
    tab.get_by_label("Who").fill("control room")
    tab.get_by_label("Why").press_sequentially("pump on")
    service.tick(60)
    service.post([permit("WP-2", "hc_preparation")])
    expect(tab.locator(f"[data-rule={CONFLICT_RULE}]")).to_be_visible()
    tab.keyboard.type(" test")
    picture(tab, "shelving")
    tab.keyboard.press("Enter")

    expect(red).to_contain_text("Shelved by control room until 09:01: pump on test")
    expect(tab.locator(".tally")).to_contain_text("1 shelved")
    expect(tab.locator(".worst")).to_contain_text("Red")
    shelved = {alert["rule"]: alert["shelved"]["until"] for alert in service.status()["alerts"] if alert["shelved"]}
    assert shelved == {"hot-work-without-deluge": "2026-03-02T08:01:00Z"}
    picture(tab, "shelved")

    conflict = tab.locator(f"[data-rule={CONFLICT_RULE}]")
    conflict.get_by_role("button", name="Acknowledge").click()
    expect(tab.get_by_label("Who")).to_have_value("")
    tab.keyboard.type("control room\n")
    expect(conflict).to_contain_text("Acknowledged by control room at 07:01")
    expect(conflict.locator(".new")).to_have_count(0)
    red.get_by_role("button", name="Unshelve").click()
    tab.keyboard.type("control room\n")
    expect(tab.locator(".tally")).to_contain_text("0 shelved")


def test_acknowledging_goes_for_the_group_and_shelving_hides_nothing_that_outlasts_the_leader(service, visit):
    service.post(RED)
    leader = service.alerts()["hot-work-without-deluge"]["id"]
    group = {alert["id"] for alert in service.status()["alerts"] if leader in (alert["id"], alert["superseded_by"])}
    tab = visit(service.url)
    card = tab.locator("[data-rule=hot-work-without-deluge]")
    card.get_by_role("button", name="Acknowledge").click()
    expect(tab.locator("dialog")).to_contain_text("the 2 alerts under it too")
    tab.get_by_label("Who").fill("control room")
    tab.keyboard.press("Enter")
    expect(card.locator(".new")).to_have_count(0)
    assert {alert["id"] for alert in service.status()["alerts"] if alert["acknowledged"]} == group

    card.get_by_role("button", name="Shelve").click()
    tab.get_by_label("Who").fill("control room")
    tab.get_by_label("Why").fill("welder on his way down")
    tab.keyboard.press("Enter")
    expect(tab.locator(".tally")).to_contain_text("1 shelved")
    service.tick(60)
    service.post([permit("WP-1", "hot_work_a", status="closed", time=service.now)])
    service.tick(3600)
    expect(tab.locator("[data-rule=risk-orange]:not(.muted)").filter(has_text="separation")).to_be_visible()
    expect(tab.locator(".tally")).to_contain_text("0 shelved")


def test_a_say_is_retired_with_a_reason_and_a_warning_and_no_other_with_it(service, visit, picture):
    service.post([event("barrier", tag=tag, state="failed", source="<i>panel") for tag in ("ESV-201", "GD-101")])
    service.tick(60)
    service.post([event("barrier", service.now, tag=tag, state="ok", source="cmms") for tag in ("ESV-201", "GD-101")])
    tab = visit(service.url)
    expect(tab.get_by_role("button", name="Retire")).to_have_count(2)
    disputes = tab.locator("[data-rule=sources-disagree]")
    disputes.filter(has_text="ESV-201").get_by_role("button", name="Retire").click()
    expect(tab.locator("dialog")).to_contain_text(
        re.compile("drops what <i>panel says about .*ESV-201.*LOWER the risk")
    )
    expect(tab.get_by_label("Why")).to_have_attribute("required", "")
    tab.get_by_label("Who").fill("control room")
    tab.get_by_label("Why").fill("stroked on site")
    picture(tab, "retire")
    tab.keyboard.press("Enter")
    expect(disputes.filter(has_text="ESV-201")).to_contain_text("The cause has gone")
    expect(disputes.filter(has=tab.get_by_role("button", name="Retire"))).to_have_text([re.compile("GD-101")])
    assert [tag for tag, state in service.status()["tags"].items() if state["out"]] == ["GD-101"]


def test_every_area_of_a_permit_and_every_tag_of_an_inhibit_shows_it(service, visit, picture):
    inhibit = event("inhibit", inhibit="INH-1", status="active", tags=["GD-101", "GD-201"])
    service.post([permit("WP-1", ["painting", "hc_preparation"], ["separation", "compression"]), inhibit])
    tab = visit(service.url)
    expect(tab.locator(".tile .permits")).to_have_text(["1 permit"] * 2)
    expect(tab.locator(".why")).to_contain_text("GD-201")
    for area, tag in (("separation", "GD-101"), ("compression", "GD-201")):
        tab.goto(f"{service.url}#view=area&area={area}")
        expect(tab.locator(".subject")).to_have_text(area, ignore_case=True)
        work = tab.locator(".work tbody tr")
        expect(work).to_contain_text([re.compile("WP-1(?=.*Painting)(?=.*Hc preparation)"), "GD-101, GD-201"])
        tab.goto(f"{service.url}#view=tag&tag={tag}")
        expect(tab.locator(".inhibits")).to_contain_text("INH-1")
    tab.goto(f"{service.url}#view=permit&permit=WP-1")
    expect(tab.locator(".permit-facts dd p")).to_have_count(4)
    expect(tab.locator(".tornado:has(.swing)")).to_have_count(2)
    picture(tab, "tasks")


def test_a_renewed_permit_with_its_valve_still_off_shows_as_counted(start, plant_file, visit):
    plant = plant_file()
    valve = "activities:\n  valve_off: {counts_while_suspended: true, effects: [{leak: 0.0002, hours: 6}]}\n"
    plant.write_text(plant.read_text().replace("activities:\n", valve))
    service = start(plant)
    service.post([permit("WP-1", "valve_off", status="suspended")])
    service.tick(600)
    tomorrow = (START + timedelta(days=1)).isoformat()
    service.post([permit("WP-1", "valve_off", status="approved", time=service.now, start=tomorrow)])
    tab = visit(service.url)
    expect(tab.locator(".tile", has_text="separation")).to_contain_text("1 permit")
    tab.goto(f"{service.url}#view=permit&permit=WP-1")
    expect(tab.locator(".heading")).to_contain_text("Approved, still counts")
    expect(tab.locator(".permit-facts")).to_contain_text("Began07:00")
    tab.get_by_role("link", name="Planning").click()
    expect(tab.locator(".forecast .lane")).to_contain_text("approved, still counts")
    expect(tab.locator(".bar.planned")).to_have_count(0)


def test_an_open_alert_is_never_headed_all_normal(start, plant_file, visit, picture):
    service = start(plant_file(more="general_alarm: {suspends: all}"))
    service.post([event("condition", condition="general_alarm", value=True)])
    tab = visit(service.url)
    alert = service.alerts()["general-alarm"]
    expect(tab.locator(".first")).to_contain_text(alert["advice"])
    expect(tab.locator(".worst.tone-red")).to_contain_text("■StopAll areas")
    expect(tab.locator(".tile.tone-red .urgency")).to_have_text(["■Stop"] * 2)
    expect(tab.locator(".why")).to_contain_text(alert["message"])
    assert {area["band"] for area in service.status()["areas"].values()} == {"green"}
    picture(tab, "alarm")


def test_tokens_are_asked_for_when_the_service_wants_them(start, visit, picture):
    service = start(listening=Listening(token=TOKEN, read_token="a-read-token-for-this-test"))
    writer = {"Authorization": f"Bearer {TOKEN}"}
    service.post(CONFLICT, writer)
    tab = visit(
        service.url, refusals=True, http_credentials={"username": "x", "password": "a-read-token-for-this-test"}
    )
    conflict = tab.locator(f"[data-rule={CONFLICT_RULE}]")
    conflict.get_by_role("button", name="Acknowledge").click()
    tab.get_by_label("Who").fill("control room")
    tab.keyboard.press("Enter")
    tab.get_by_label("Write token").fill("mistyped")
    tab.keyboard.press("Enter")
    expect(tab.locator("dialog")).to_contain_text("That token was refused")
    picture(tab, "token")
    tab.get_by_label("Write token").fill(TOKEN)
    tab.keyboard.press("Enter")
    expect(conflict).to_contain_text("Acknowledged by control room")


def test_the_keyboard_drills_from_the_matrix_to_a_tag(service, visit, picture):
    until = (START + timedelta(hours=3)).isoformat()
    inhibit = event("inhibit", inhibit="INH-2", status="active", tag="GD-101", until=until, reason="calibration")
    service.post([inhibit, event("barrier", tag="GD-102", state="failed")])
    tab = visit(service.url)
    tab.locator(".matrix tbody th a").last.focus()
    for key in ("ArrowRight", "ArrowUp", "Enter"):
        tab.keyboard.press(key)
    expect(tab.locator(".subject")).to_have_text("Detection")
    expect(tab.locator(".subject")).to_be_focused()
    expect(tab.locator(".gate.failed")).to_contain_text("fails if 2 of these 3 do")
    expect(tab.locator(".element.tone-red")).to_contain_text(["inhibited by INH-2", "failed"])
    tab.keyboard.press("Tab")
    tab.keyboard.press("Enter")
    expect(tab.locator(".subject")).to_have_text("GD-101")
    expect(tab.locator(".inhibits")).to_contain_text(re.compile("07:00 to 10:00.*calibration"))
    picture(tab, "tag")
