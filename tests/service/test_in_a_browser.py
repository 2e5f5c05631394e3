"""The guards rest on what browsers send, so a real one is asked."""

import functools
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from playwright.sync_api import sync_playwright

from streams.service.listening import Listening
from tests.surroundings import program
from tools.screenshot import CHROMIUM_FLAGS

pytestmark = pytest.mark.services

FAILURE = '{"kind":"barrier","installation":"alpha","time":"2026-03-02T06:00:00Z","tag":"FWP-A","state":"failed"}'
POST = "([url, body]) => fetch(url + 'api/v1/events', {method: 'POST', mode: 'no-cors', body}).catch(() => {})"


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program("chromium"), args=CHROMIUM_FLAGS)


@pytest.fixture
def page_files(tmp_path):
    (tmp_path / "page").mkdir()
    (tmp_path / "page" / "index.html").write_text("<title>quiet</title><script>document.title = 'ran'</script>")
    return tmp_path / "page"


def test_the_same_page_can_post_from_the_service_and_not_from_another_origin(browser, start, page_files):
    served, tab = start(page=page_files), browser.new_page()
    handler = functools.partial(SimpleHTTPRequestHandler, directory=page_files)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as other:
        threading.Thread(target=other.serve_forever, daemon=True).start()
        tab.goto(f"http://127.0.0.1:{other.server_port}/")
        other.shutdown()
    tab.evaluate(POST, [served.url, FAILURE])
    assert (tab.title(), list(served.status()["tags"])) == ("ran", [])
    tab.goto(served.url)
    tab.evaluate(POST, [served.url, FAILURE])
    assert (tab.title(), list(served.status()["tags"])) == ("quiet", ["FWP-A"])


def test_a_read_token_given_as_a_password_opens_the_event_stream(browser, start, page_files):
    served = start(page=page_files, listening=Listening(token="w" * 16, read_token="r" * 16))
    tab = browser.new_page(http_credentials={"username": "wall", "password": "r" * 16})
    tab.goto(served.url)
    first_risk = "new Promise(done => new EventSource('api/v1/stream').addEventListener('risk', e => done(e.data)))"
    assert '"band":"green"' in tab.evaluate(f"() => {first_risk}")
