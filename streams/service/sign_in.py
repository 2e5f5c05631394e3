"""Signing in and out: OpenID Connect's authorization-code flow, with PKCE."""

import base64
import hashlib
import html
import logging
import re
import secrets
import time
from typing import Any
from urllib.parse import quote, urlencode

from aiohttp import web

from streams.service.cookies import Cookies
from streams.service.issuer import CHALLENGE, CLOCK_SKEW_SECONDS, Issuer
from streams.service.people import SIGN_IN, SIGN_OUT, Person
from streams.service.replies import Refusal, reply
from streams.service.sign_in_settings import SignInSettings

ATTEMPT_SECONDS = 3600
# Together these keep the Cookie header within the 8 kB that servers take.
MAX_ATTEMPTS, _MAX_VIEW_CHARACTERS = 5, 600

_START, _CALLBACK, _SCRIPT = "auth/start", "auth/callback", "auth/forward.js"
ROUTES = tuple(f"/{path}" for path in (SIGN_IN, SIGN_OUT, _START, _CALLBACK, _SCRIPT))

_SESSION = "session"
_ATTEMPT = re.compile(r"attempt-[0-9a-f]{32}")
# Only a script can see the fragment, which says which view was asked for.
_FORWARD = f'location.replace("{SIGN_IN}?view=" + encodeURIComponent(location.hash.slice(1)));\n'

log = logging.getLogger(__name__)


class SignIn:
    def __init__(self, settings: SignInSettings) -> None:
        self._settings, self._issuer, self._cookies = settings, Issuer(settings), Cookies(settings)

    def routes(self) -> list[web.RouteDef]:
        return [
            web.get(f"/{_SCRIPT}", self._script),
            web.get(f"/{SIGN_IN}", self._to_public_url),
            web.get(f"/{_START}", self._start),
            web.get(f"/{_CALLBACK}", self._finish, allow_head=False),
            web.post(f"/{SIGN_OUT}", self._sign_out),
        ]

    def by_cookie(self, request: web.Request) -> tuple[Person, float] | None:
        """Who has signed in, and until when."""
        session = self._cookies.read(request, _SESSION)
        return (Person(session["name"], session["role"]), session["exp"]) if session else None

    async def by_token(self, token: str) -> tuple[Person, float]:
        claims = await self._issuer.verify(token, self._settings.audience or self._settings.client_id)
        return self._settings.person(claims), claims["exp"] + CLOCK_SKEW_SECONDS

    def forward(self) -> web.Response:
        """In place of the page, for a browser in which nobody has signed in."""
        return self._notice(401, "nobody is signed in", head=f'<script src="{_SCRIPT}"></script>')

    async def _script(self, request: web.Request) -> web.Response:
        return web.Response(text=_FORWARD, content_type="text/javascript")

    async def _to_public_url(self, request: web.Request) -> web.Response:
        """The attempt's cookie has to be set under the name to which the provider sends the browser back."""
        return _redirect(self._settings.url(f"{_START}?{urlencode({'view': _view(request)})}"))

    async def _start(self, request: web.Request) -> web.Response:
        try:
            endpoint = await self._issuer.authorization_endpoint()
        except Refusal as error:
            return self._notice(error.status, str(error), _view(request))
        state, nonce, verifier = secrets.token_hex(16), secrets.token_urlsafe(16), secrets.token_urlsafe(32)
        query = {
            "response_type": "code",
            "client_id": self._settings.client_id,
            "redirect_uri": self._settings.url(_CALLBACK),
            "scope": " ".join(dict.fromkeys(["openid", *self._settings.scopes.split()])),
            "state": state,
            "nonce": nonce,
            "code_challenge": base64.urlsafe_b64encode(hashlib.sha256(verifier.encode()).digest()).rstrip(b"="),
            "code_challenge_method": "S256",
            # On a shared screen the provider still remembers whoever signed out, or whose shift ran out.
            "prompt": "login",
            "max_age": "0",
        }
        response = _redirect(f"{endpoint}{'&' if '?' in endpoint else '?'}{urlencode(query)}")
        for name in self._attempts(request)[: 1 - MAX_ATTEMPTS]:
            self._cookies.take_back(response, name)
        attempt = {"nonce": nonce, "verifier": verifier, "view": _view(request), "began": time.time()}
        self._cookies.give(response, f"attempt-{state}", attempt, ATTEMPT_SECONDS)
        return response

    async def _finish(self, request: web.Request) -> web.Response:
        name = f"attempt-{request.query.get('state')}"
        if (attempt := self._cookies.read(request, name)) is None:
            return self._notice(400, "this sign-in took too long, or did not begin in this browser")
        try:
            person = await self._person(request, attempt)
        except Refusal as error:
            log.warning("a sign-in failed: %s", error)
            response = self._notice(error.status, str(error), attempt["view"])
        else:
            log.info("%s signed in as %s", person.name, person.role)
            response = _redirect(self._settings.url(attempt["view"] and f"#{attempt['view']}"))
            seconds = self._settings.session_hours * 3600
            self._cookies.give(response, _SESSION, {"name": person.name, "role": person.role}, seconds)
        self._cookies.take_back(response, name)
        return response

    async def _person(self, request: web.Request, attempt: dict[str, Any]) -> Person:
        if not (code := request.query.get("code")):
            raise Refusal(403, f"the sign-in provider refused: {request.query.get('error')!r:.100}")
        claims = await self._issuer.redeem(code, attempt["verifier"], attempt["nonce"], self._settings.url(_CALLBACK))
        # Whoever sits at the screen can take `prompt` out of the address.
        proved = claims.get("auth_time")
        if not (isinstance(proved, int | float) and proved >= attempt["began"] - CLOCK_SKEW_SECONDS):
            raise Refusal(401, "the sign-in provider did not ask anew who this is, or its ID token has no `auth_time`")
        return self._settings.person(claims)

    async def _sign_out(self, request: web.Request) -> web.Response:
        if known := self.by_cookie(request):
            log.info("%s signed out", known[0].name)
        response = reply({"ok": True})
        # An attempt from before this person signed in would take their `auth_time` for a new one.
        for name in (_SESSION, *self._attempts(request)):
            self._cookies.take_back(response, name)
        return response

    def _attempts(self, request: web.Request) -> list[str]:
        return list(filter(_ATTEMPT.fullmatch, self._cookies.names(request)))

    def _notice(self, status: int, cause: str, view: str = "", head: str = "") -> web.Response:
        again = html.escape(self._settings.url(f"{_START}?{urlencode({'view': view})}"))
        text = (
            f'<!doctype html><html lang="en"><title>Barrierwatch</title>{head}<h1>Barrierwatch shows nothing here</h1>'
            f'<p>Not signed in: {html.escape(cause)}.<p><a href="{again}">Sign in</a>'
        )
        headers = CHALLENGE if status == 401 else None
        return web.Response(status=status, text=text, content_type="text/html", headers=headers)


def _view(request: web.Request) -> str:
    """It only ever follows the `#` of the public URL, so it cannot lead anywhere else."""
    view = quote(request.query.get("view", ""), safe="%&=+*:/,;@!$'()?", errors="replace")
    return view if len(view) <= _MAX_VIEW_CHARACTERS else ""


def _redirect(url: str) -> web.Response:
    return web.Response(status=303, headers={"Location": url})
