"""People sign in at the real oidc-provider, and the page and the journal know them."""

import json

import pytest
from playwright.sync_api import expect

from streams.service.listening import Listening
from streams.service.sign_in_settings import SignInSettings
from tests.service.in_process import CONFLICT, CONFLICT_RULE
from tests.surroundings import free_port, missing
from tools.oidc_provider import NotInstalledError, OidcProvider

pytestmark = pytest.mark.services

TOKEN = "a-write-token-for-this-test"
MACHINE = {"Authorization": f"Bearer {TOKEN}"}
ALPHA = "/api/v1/installations/alpha"
PEOPLE = {
    "vera": {"name": "Vera Vik", "groups": ["office"]},
    "ola": {"name": "Ola Ødegård", "groups": ["office", "control room"]},
    "anne": {"name": "Anne <b>Aas</b>", "groups": ["managers"]},
    "guest": {"name": "Gus Guest", "groups": ["approver"]},
}
ROLES = (("viewer", "office"), ("operator", "control room"), ("approver", "managers"))


@pytest.fixture
def url():
    return f"http://127.0.0.1:{free_port()}/"


@pytest.fixture
def provider(url):
    try:
        running = OidcProvider(f"{url}auth/callback", PEOPLE)
    except NotInstalledError as error:
        missing(str(error))
    with running:
        yield running


@pytest.fixture
def serve(start, provider, url):
    client = provider.issuer, provider.client_id, provider.client_secret
    settings = SignInSettings(*client, url, role_claim="groups", roles=ROLES, scopes="profile groups")
    return lambda: start(listening=Listening(token=TOKEN, sign_in=settings), port=int(url.rsplit(":")[-1].strip("/")))


@pytest.fixture
def service(serve):
    service = serve()
    assert service.post(CONFLICT, MACHINE).status == 200
    return service


@pytest.fixture
def tab(browser, provider, url):
    """Like `visit`, but free to go to the provider."""
    faults = []
    with browser.new_context(viewport={"width": 1920, "height": 1080}) as context:
        tab = context.new_page()
        tab.on("console", lambda note: note.text.startswith("Failed to load resource") or faults.append(note.text))
        tab.on("pageerror", lambda error: faults.append(error.stack))
        tab.on("request", lambda sent: sent.url.startswith((url, f"{provider.issuer}/")) or faults.append(sent.url))
        yield tab
    assert faults == []


def sign_in(tab, account, url=None):
    if url:
        tab.goto(url, wait_until="commit")
    tab.get_by_label("Account").fill(account)
    tab.keyboard.press("Enter")


def post(tab, path, body):
    send = "async ([path, body]) => (await fetch(path, { method: 'POST', body })).status"
    return tab.evaluate(send, [path, json.dumps(body)])


def acknowledge(tab):
    conflict = tab.locator(f"[data-rule={CONFLICT_RULE}]")
    conflict.get_by_role("button", name="Acknowledge").click()
    expect(tab.locator("dialog")).to_be_visible()
    expect(tab.get_by_label("Who")).to_have_count(0)
    tab.locator("dialog").get_by_role("button", name="Acknowledge").click()
    expect(conflict).to_contain_text("Acknowledged by")


def actions(service):
    service.tick()
    entries = service.get(f"{ALPHA}/trail?kind=action", MACHINE).json["entries"]
    return {(entry["what"], entry["by"], entry["verified"]) for entry in entries}


@pytest.mark.parametrize(("account", "role"), [("ola", "operator"), ("anne", "approver")])
def test_an_acknowledgement_is_journalled_under_the_verified_name(service, tab, url, account, role, picture):
    name = PEOPLE[account]["name"]
    sign_in(tab, account, url)
    expect(tab.get_by_text(f"{name}, {role}")).to_be_visible()
    acknowledge(tab)
    assert actions(service) == {("acknowledge", name, True)}
    assert tab.evaluate("document.cookie") == ""
    picture(tab, f"signed-in-{role}")


def test_a_viewer_comes_back_to_the_view_asked_for_and_cannot_act(service, tab, url):
    view = f"{url}#view=lists&find=WP-1+%C3%98%26"
    sign_in(tab, "vera", view)
    expect(tab.get_by_text("Vera Vik, viewer")).to_be_visible()
    assert tab.url == view
    tab.goto(f"{url}#")
    expect(tab.locator(f"[data-rule={CONFLICT_RULE}]")).to_be_visible()
    expect(tab.locator("button:enabled", has_text="Acknowledge")).to_have_count(0)
    alert = service.get(f"{ALPHA}/status", MACHINE).json["alerts"][0]["id"]
    assert post(tab, f"{ALPHA}/operator", {"action": "acknowledge", "alert": alert, "by": "Ola"}) == 403
    assert post(tab, "/api/v1/events", CONFLICT[0]) == 403
    assert actions(service) == set()


def test_on_a_shared_screen_signing_out_asks_who_is_next(service, tab, url):
    sign_in(tab, "ola", url)
    tab.get_by_role("button", name="Sign out").click()
    expect(tab.get_by_label("Account")).to_be_visible()
    assert tab.request.get(f"{url}{ALPHA[1:]}/status").status == 401
    sign_in(tab, "guest")
    expect(tab.locator("body")).to_contain_text("Gus Guest has no role here")
    assert tab.request.get(f"{url}{ALPHA[1:]}/status").status == 401
    tab.get_by_role("link", name="Sign in").click()
    sign_in(tab, "vera")
    expect(tab.get_by_text("Vera Vik, viewer")).to_be_visible()


def test_a_session_outlasts_the_provider_and_a_restart(service, serve, provider, tab, url):
    sign_in(tab, "ola", url)
    expect(tab.get_by_text("Ola Ødegård, operator")).to_be_visible()
    provider.kill()
    service.close()
    service = serve()
    tab.reload()
    expect(tab.get_by_text("Ola Ødegård, operator")).to_be_visible()
    acknowledge(tab)
    assert actions(service) == {("acknowledge", "Ola Ødegård", True)}
    tab.get_by_role("button", name="Sign out").click()
    expect(tab.locator("body")).to_contain_text("cannot be reached")
