"""Tokens and sign-ins that a real provider would never issue come from a stand-in, whose keys the tests hold."""

import argparse
import base64
import hashlib
import json
import os
import threading
import time
from dataclasses import replace
from http.cookies import SimpleCookie
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qsl, quote, urlsplit

import pytest
from joserfc import jwt
from joserfc.jwk import ECKey, KeySet, OctKey

from barrierwatch.cli.listening import add_listening_arguments, listening_from
from schemas.errors import BarrierwatchError
from streams.service.listening import Listening
from streams.service.people import Person
from streams.service.sign_in import MAX_ATTEMPTS
from streams.service.sign_in_settings import SignInSettings
from tests.service.client import Process
from tests.service.in_process import CONFLICT, CONFLICT_RULE
from tests.surroundings import eventually

WRITE, READ, SECRET = "write-token-for-tests", "read-token-for-tests", "client-secret-for-tests"
PUBLIC = "https://monitor.example/risk/"
ALPHA = "/api/v1/installations/alpha"
STATUS = f"{ALPHA}/status"


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


def new_key(kid):
    return ECKey.generate_key("P-256", {"kid": kid})


def encoded(data):
    return base64.urlsafe_b64encode(data).decode().rstrip("=")


class Provider(HTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), Answers)
        self.url, self.key, self.up = f"http://127.0.0.1:{self.server_port}", new_key("first"), True
        self.asked, self.metadata, self.userinfo, self.id_token, self.form = [], {}, {}, None, None
        self.settings = SignInSettings(self.url, "barrierwatch", SECRET, PUBLIC)

    def token(self, role="operator", key=None, alg="ES256", **changes):
        claims = {"iss": self.url, "aud": "barrierwatch", "sub": "u1", "name": "Kari Nes", "roles": [role]}
        claims |= {"exp": time.time() + 600, "auth_time": time.time()} | changes
        claims, key = {name: value for name, value in claims.items() if value is not None}, key or self.key
        return jwt.encode({"alg": alg, "kid": key.kid}, claims, key)

    def answer(self, path):
        self.asked.append(path)
        endpoints = {name: f"{self.url}/{name}" for name in ("authorization_endpoint", "token_endpoint", "jwks_uri")}
        return {
            "/jwks_uri": KeySet([self.key]).as_dict(),
            "/token_endpoint": {"id_token": self.id_token, "access_token": "opaque"},
            "/userinfo": self.userinfo,
        }.get(path, {"issuer": self.url, "userinfo_endpoint": f"{self.url}/userinfo", **endpoints, **self.metadata})


class Answers(BaseHTTPRequestHandler):
    def do_GET(self):
        if self.server.up:
            self.send_response_only(200)
            self.end_headers()
            self.wfile.write(json.dumps(self.server.answer(self.path)).encode())

    def do_POST(self):
        self.server.form = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        self.do_GET()


@pytest.fixture
def provider():
    with Provider() as running:
        threading.Thread(target=running.serve_forever, args=(0.01,), daemon=True).start()
        yield running
        running.shutdown()


@pytest.fixture
def serve(start, provider):
    def serve(token=WRITE, **changes):
        return start(listening=Listening(token=token, read_token=READ, sign_in=replace(provider.settings, **changes)))

    return serve


def cookies_in(answer):
    return SimpleCookie("\n".join(answer.headers.get_all("Set-Cookie", [])))


def kept(answer):
    return {"Cookie": "; ".join(f"{name}={each.value}" for name, each in cookies_in(answer).items() if each.value)}


def begin(served, view=""):
    answer = served.get(f"/auth/start?view={quote(view)}")
    return dict(parse_qsl(urlsplit(answer.headers["Location"]).query)), kept(answer)


def sign_in(served, provider, view="", **claims):
    query, cookie = begin(served, view)
    provider.id_token = provider.token(**{"nonce": query["nonce"]} | claims)
    return served.get(f"/auth/callback?code=c&state={query['state']}", cookie)


def acknowledge(served, headers):
    served.post(CONFLICT, bearer(WRITE))
    alert = next(each for each in served.get(STATUS, bearer(READ)).json["alerts"] if each["rule"] == CONFLICT_RULE)
    form = {"action": "acknowledge", "alert": alert["id"], "by": "someone else"}
    return served.request("POST", f"{ALPHA}/operator", json.dumps(form).encode(), headers)


def test_without_the_flags_nobody_signs_in(served):
    assert served.get("/api/v1/me").json == dict.fromkeys(["name", "role", "sign_in", "sign_out"])
    assert (served.get("/auth/sign-in").status, served.get(STATUS, bearer("a.b.c")).status) == (404, 200)


def test_reading_needs_a_person_or_a_token_and_machines_go_on(serve):
    served = serve()
    for path in ("/", "/page/main.js", "/metrics", "/api/v1/stream", STATUS, f"{ALPHA}/trail", "/auth/other"):
        answer = served.get(path)
        assert answer.status == 401 and answer.headers["WWW-Authenticate"].startswith("Bearer")
    assert served.request("POST", f"{ALPHA}/whatif", b"").status == 401
    assert served.get("/readyz").json == served.get("/healthz", bearer("a.b.c")).json == {"ok": True}
    assert list(served.get("/api/v1/me").json.values()) == [None, None, "auth/sign-in", "auth/sign-out"]
    assert served.get("/metrics", bearer(READ) | {"Host": "monitor.example"}).status == 200
    assert served.get("/metrics", bearer(READ) | {"Host": "rebound.example"}).status == 403
    assert [served.post(CONFLICT, each).status for each in ({}, bearer(READ), bearer(WRITE))] == [401, 401, 200]
    assert acknowledge(served, bearer(WRITE)).json["by"] == "someone else"


def test_with_no_write_token_no_machine_writes(serve):
    served = serve(token=None)
    assert [served.post(CONFLICT, each).status for each in ({}, bearer(""), bearer(READ))] == [401] * 3


def test_an_expired_forged_or_wrong_audience_token_lets_nobody_in(serve, provider):
    served, make = serve(), provider.token
    head, _, signature = make("viewer").split(".")
    claims = make("approver").split(".")[1]
    flaws = {
        "expired": {"exp": time.time() - 60},
        "endless": {"exp": None},
        "early": {"nbf": time.time() + 600},
        "another audience": {"aud": "barrierwatch-test"},
        "no audience": {"aud": None},
        "another issuer": {"iss": f"{provider.url}/other"},
        "nobody's": {"sub": None},
        "another key of that name": {"key": new_key("first")},
        "an unknown key": {"key": new_key("unknown")},
        "the client secret as a key": {"key": OctKey.import_key(SECRET, {"kid": "first"}), "alg": "HS256"},
    }
    tokens = {flaw: make(**changes) for flaw, changes in flaws.items()} | {
        "altered": f"{head}.{claims}.{signature}",
        "unsigned": f"{encoded(json.dumps({'alg': 'none'}).encode())}.{claims}.",
        "shapeless": f"{encoded(json.dumps(['alg']).encode())}.{claims}.{signature}",
        "noise": "æ.ø.å",
    }
    for flaw, token in tokens.items():
        assert (served.get(STATUS, bearer(token)).status, acknowledge(served, bearer(token)).status) == (401, 401), flaw
    for flaw, changes in flaws.items():
        answer = sign_in(served, provider, **changes)
        assert (answer.status, served.get(STATUS, kept(answer)).status) == (401, 401), flaw
    assert served.get(STATUS, bearer(make())).status == 200
    assert served.get(STATUS, kept(sign_in(served, provider))).status == 200


def test_a_key_that_is_published_for_hmac_signs_nothing(serve, provider):
    provider.key = OctKey.generate_key(256, {"kid": "shared"})
    provider.answer = lambda path, usual=provider.answer: usual(path) | {"keys": [provider.key.as_dict(private=True)]}
    assert serve().get(STATUS, bearer(provider.token(alg="HS256"))).status == 401


@pytest.mark.slow
def test_a_viewer_asks_but_cannot_act_and_no_person_posts_events(serve, provider):
    served, viewer = serve(), bearer(provider.token("viewer"))
    assert served.request("POST", f"{ALPHA}/whatif", json.dumps(CONFLICT).encode(), viewer).json["verdict"] == "stop"
    assert "nothing to schedule" in served.request("POST", f"{ALPHA}/schedule", b"", viewer).json["error"]
    assert served.post(CONFLICT, bearer(provider.token("approver"))).status == 403
    assert served.get(STATUS, viewer).json["permits"] == {}
    assert acknowledge(served, viewer).status == 403
    for route in ("entries", "handover"):
        assert served.request("POST", f"{ALPHA}/{route}", b"{}", viewer).status == 403
    assert served.get(STATUS, bearer(provider.token("cook"))).status == 403
    assert acknowledge(served, bearer(provider.token("operator"))).json["by"] == "Kari Nes"


def test_scripts_can_have_an_audience_of_their_own(serve, provider):
    served = serve(audience="api")
    assert [served.get(STATUS, bearer(provider.token(aud=aud))).status for aud in ("api", "barrierwatch")] == [200, 401]
    assert sign_in(served, provider).status == 303


def test_claims_give_the_highest_role_and_a_name_on_one_line(provider):
    settings = replace(provider.settings, role_claim="realm.roles", roles=(("approver", "a"), ("viewer", "view")))
    assert settings.person({"sub": "u1", "realm": {"roles": ["view", {}, "a"]}}) == Person("u1", "approver")
    assert settings.person({"sub": "u1", "name": " K\nN ", "realm.roles": "view"}) == Person("K N", "viewer")
    for realm in ({"roles": "a view"}, {"roles": ["approver"]}, {"roles": {"a": 1}}, "a", None):
        with pytest.raises(BarrierwatchError, match="has no role"):
            settings.person({"sub": "u1", "realm": realm})


def test_a_new_key_is_fetched_but_not_for_every_stranger(serve, provider, monkeypatch):
    served, old = serve(), bearer(provider.token())
    assert served.get(STATUS, old).status == 200
    for number in range(3):
        served.get(STATUS, bearer(provider.token(key=new_key(str(number)))))
    assert provider.asked.count("/jwks_uri") == 1
    provider.key = new_key("second")
    assert (sign_in(served, provider).status, served.get(STATUS, old).status) == (303, 401)
    monkeypatch.setattr("streams.service.issuer.RETRY_SECONDS", 0)
    provider.key = new_key("third")
    assert served.get(STATUS, withdrawn := bearer(provider.token())).status == 200
    monkeypatch.setattr("streams.service.issuer.KEYS_SECONDS", 0)
    provider.key, provider.up = new_key("fourth"), False
    assert served.get(STATUS, withdrawn).status == 200
    provider.up = True
    assert served.get(STATUS, withdrawn).status == 401


def test_the_service_starts_without_the_provider_and_finds_it_later(serve, provider, monkeypatch):
    monkeypatch.setattr("streams.service.issuer.RETRY_SECONDS", 0)
    provider.up, served = False, serve()
    assert served.post(CONFLICT, bearer(WRITE)).status == served.get("/readyz").status == 200
    assert served.get("/auth/start").status == served.get(STATUS, bearer(provider.token())).status == 503
    provider.up = True
    for metadata in ({"issuer": f"{provider.url}/"}, {"authorization_endpoint": "http://login.example"}):
        provider.metadata = metadata
        assert served.get("/auth/start").status == 503
    provider.metadata = {}
    assert sign_in(served, provider).status == 303


def test_a_sign_in_ends_only_in_the_browser_and_attempt_that_began_it(serve, provider):
    served = serve()
    (query, cookie), (_, other) = begin(served), begin(served)
    provider.id_token, back = provider.token(nonce=query["nonce"]), f"/auth/callback?code=c&state={query['state']}"
    assert [served.get(back, each).status for each in ({}, other, cookie)] == [400, 400, 303]
    assert encoded(hashlib.sha256(provider.form["code_verifier"].encode()).digest()) == query["code_challenge"]
    assert query["redirect_uri"] == f"{PUBLIC}auth/callback"
    refused = served.get(back.replace("code=c", "error=%3Cb%3E"), cookie)
    assert refused.status == 403 and b"&lt;b&gt;" in refused.body
    stale = time.time() - 300
    for flaw in ({"nonce": "x"}, {"nonce": None}, {"azp": "other"}, {"auth_time": stale}, {"auth_time": None}):
        answer = sign_in(served, provider, **flaw)
        assert (answer.status, kept(answer)) == (401, {"Cookie": ""}), flaw
    for subject, status in (("u2", 403), ("u1", 303)):
        provider.userinfo = {"sub": subject, "roles": ["viewer"]}
        assert sign_in(served, provider, roles=None).status == status
    assert sign_in(served, provider, "//a.example\r\nX: y").headers["Location"] == f"{PUBLIC}#//a.example%0D%0AX:%20y"


def test_attempts_that_are_never_finished_neither_pile_up_nor_outlast_signing_out(serve):
    served, jar = serve(), {}
    for _ in range(12):
        cookie = "; ".join(f"{name}={value}" for name, value in jar.items() if value)
        answer = served.get(f"/auth/start?view={'x' * 600}", {"Cookie": cookie})
        jar |= {name: each.value for name, each in cookies_in(answer).items()}
    assert sum(map(bool, jar.values())) == MAX_ATTEMPTS
    pending = {name: value for name, value in jar.items() if value}
    answer = served.request("POST", "/auth/sign-out", b"", {"Cookie": "; ".join(map("=".join, pending.items()))})
    assert set(pending) < {name for name, each in cookies_in(answer).items() if not each.value}


def test_a_cookie_is_guarded_and_does_not_let_another_origin_post(serve, provider):
    served = serve()
    answer = sign_in(served, provider)
    [(name, session)], cookie = [each for each in cookies_in(answer).items() if each[1].value], kept(answer)
    assert name.startswith("__Host-") and session["httponly"] and session["secure"]
    assert (session["samesite"], session["max-age"]) == ("Lax", str(13 * 3600))
    for foreign in ({"Origin": "https://other.example"}, {"Sec-Fetch-Site": "same-site"}):
        assert acknowledge(served, cookie | foreign).status == 403
        assert served.request("POST", "/auth/sign-out", b"", cookie | foreign).status == 403
    assert acknowledge(served, cookie | bearer(WRITE) | {"Sec-Fetch-Site": "same-origin"}).json["by"] == "Kari Nes"
    head, _, signature = session.value.split(".")
    raised = encoded(json.dumps({"name": "K", "role": "approver", "aud": "session", "exp": 1e10}).encode())
    for value in (f"{head}.{raised}.{signature}", begin(served)[1]["Cookie"].partition("=")[2], "noise"):
        assert served.get(STATUS, {"Cookie": f"{name}={value}"}).status == 401


def test_a_session_holds_wherever_the_secret_and_the_roles_are_the_same(serve, provider):
    served = serve()
    cookie, provider.up = kept(sign_in(served, provider)), False
    for changes, status in (({}, 200), ({"client_secret": SECRET * 2}, 401), ({"roles": (("viewer", "x"),)}, 401)):
        served.close()
        served = serve(**changes)
        assert served.get(STATUS, cookie).status == status


@pytest.mark.slow
def test_a_session_runs_out_and_its_event_stream_with_it(serve, provider):
    served = serve(session_hours=2 / 3600)
    cookie = kept(sign_in(served, provider))
    with served.connect() as connection:
        connection.request("GET", "/api/v1/stream", headers=cookie)
        with connection.getresponse() as response:
            assert response.status == 200
            eventually(lambda: not response.fp.read1(), seconds=10)
    eventually(lambda: served.get(STATUS, cookie).status == 401, seconds=1)


FLAGS = "--oidc-issuer https://login.example --oidc-client-id barrierwatch --public-url https://monitor.example"


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--oidc-role viewer=staff", "also needs --oidc-issuer, --oidc-client-id, --public-url"),
        ("--oidc-issuer=", "also needs --oidc-issuer"),
        (f"{FLAGS} --oidc-issuer http://login.example", "--oidc-issuer should be"),
        (f"{FLAGS} --public-url monitor.example", "--public-url should be"),
        (f"{FLAGS} --oidc-role operater=staff", "not one of viewer, operator, approver"),
        (f"{FLAGS} --oidc-role operator", "operator=VALUE"),
        (f"{FLAGS} --oidc-session-hours nan", "above 0"),
        (f"{FLAGS} --allow-anonymous-writes", "bypass the roles"),
    ],
)
def test_flags_that_would_not_protect_are_refused(flags, cause, monkeypatch):
    monkeypatch.setenv("BARRIERWATCH_OIDC_CLIENT_SECRET", SECRET)
    add_listening_arguments(parser := argparse.ArgumentParser())
    assert SECRET not in repr(listening_from(parser.parse_args([*FLAGS.split(), "--listen", "0.0.0.0:0"])))
    with pytest.raises(BarrierwatchError, match=cause):
        listening_from(parser.parse_args(flags.split()))


@pytest.mark.slow
@pytest.mark.parametrize("command", ["serve", "demo"])
def test_a_command_signs_people_in_and_logs_no_secret(command, plant, provider, tmp_path):
    flags = [*FLAGS.split(), "--oidc-issuer", provider.url, "--oidc-role", "approver=CN=Managers,DC=example"]
    flags += [plant, "--data", tmp_path / "data"] if command == "serve" else ["--speed", "0"]
    with Process(command, *flags, env=os.environ | {"BARRIERWATCH_OIDC_CLIENT_SECRET": SECRET}) as served:
        cookie = kept(sign_in(served, provider, role="CN=Managers,DC=example"))
        assert served.get("/api/v1/me", cookie).json["role"] == "approver"
        assert [served.get("/api/v1/installations", each).status for each in ({}, cookie)] == [401, 200]
        log = served.stop()
    assert not any(secret in log for secret in (SECRET, provider.id_token, cookie["Cookie"].partition("=")[2]))
