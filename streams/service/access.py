"""Who may make a request, and what a browser may do with the answer."""

import asyncio
import base64
import hmac
import ipaddress
import time
from urllib.parse import urlsplit

from aiohttp import web
from aiohttp.typedefs import Handler, Middleware

from streams.service.issuer import CHALLENGE
from streams.service.listening import Listening
from streams.service.people import PERSON, require
from streams.service.replies import Refusal
from streams.service.sign_in import ROUTES, SignIn

PROBES = ("/healthz", "/readyz")
MAY_READ = web.RequestKey("may_read", bool)

_BROWSER_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
    "Server": "barrierwatch",
}


def guard(listening: Listening) -> Middleware:
    @web.middleware
    async def check(request: web.Request, handler: Handler) -> web.StreamResponse:
        _check_host(request, listening)
        token = _token_of(request)
        writer = _same(token, listening.token)
        request[MAY_READ] = writer or listening.read_token is None or _same(token, listening.read_token)
        posts = request.method not in ("GET", "HEAD")
        if posts:
            _check_origin(request)
        if posts and listening.token and not writer and not _only_asks(request):
            # No Basic challenge, so that the page can ask for the token in its own form.
            message = "this needs the write token, as `Authorization: Bearer TOKEN`"
            raise Refusal(401, message, CHALLENGE)
        if not request[MAY_READ] and request.path not in PROBES:
            message = "this needs a token, as `Authorization: Bearer TOKEN` or as the password of any user name"
            raise Refusal(401, message, {"WWW-Authenticate": 'Basic realm="barrierwatch"'})
        return await handler(request)

    return check


def guard_with_sign_in(listening: Listening, sign_in: SignIn) -> Middleware:
    """No refusal carries a Basic challenge, which would put a password box over a page whose session has run out."""

    @web.middleware
    async def check(request: web.Request, handler: Handler) -> web.StreamResponse:
        _check_host(request, listening)
        posts = request.method not in ("GET", "HEAD")
        if posts:
            _check_origin(request)
        token = _token_of(request)
        writer = _same(token, listening.token)
        machine = writer or _same(token, listening.read_token)
        needs_nobody = request.path in (*PROBES, *ROUTES)
        # A browser may remember a machine's token as a password, so a person's cookie goes before that.
        known = sign_in.by_cookie(request)
        if token.count(b".") == 2 and not (machine or needs_nobody):
            known = await sign_in.by_token(token.decode(errors="replace"))
        request[MAY_READ] = machine or known is not None
        if needs_nobody:
            return await handler(request)
        changes = posts and not _only_asks(request)
        if known:
            request[PERSON], until = known
            if changes and request.path == "/api/v1/events":
                raise Refusal(403, "events come from machines, with the write token; a person makes an entry by hand")
            require(request, "operator" if changes else "viewer")
            return await _no_longer_than(until, request, handler)
        if writer or (not changes and (machine or request.path == "/api/v1/me")):
            return await handler(request)
        if request.path == "/" and not posts:
            return sign_in.forward()
        needed = "the write token" if changes else "a token"
        raise Refusal(401, f"this needs a person who has signed in, or {needed} as `Authorization: Bearer`", CHALLENGE)

    return check


async def add_browser_headers(request: web.Request, response: web.StreamResponse) -> None:
    response.headers.update(_BROWSER_HEADERS)


async def _no_longer_than(until: float, request: web.Request, handler: Handler) -> web.StreamResponse:
    """The event stream would otherwise go on after the session or token that opened it."""
    if request.path != "/api/v1/stream" or request.transport is None:
        return await handler(request)
    ending = asyncio.get_running_loop().call_later(until - time.time(), request.transport.close)
    try:
        return await handler(request)
    finally:
        ending.cancel()


def _only_asks(request: web.Request) -> bool:
    """Trying a change or a schedule is posted for the sake of its body, and changes nothing."""
    resource = request.match_info.route.resource
    return resource is not None and resource.canonical.endswith(("/whatif", "/schedule"))


def _check_host(request: web.Request, listening: Listening) -> None:
    """Another site can point its own name at this address, and a browser then treats the two as one origin."""
    header = request.headers.get("Host")
    if header is None or not (listening.on_loopback or listening.allowed_hosts):
        return
    try:
        name = urlsplit(f"//{header}").hostname or ""
        public = listening.sign_in and urlsplit(listening.sign_in.public_url).hostname
        if name not in ("localhost", public, *listening.allowed_hosts):
            ipaddress.ip_address(name)
    except ValueError:
        raise Refusal(403, f"the host {header!a:.100} is not one of --allowed-hosts") from None


def _check_origin(request: web.Request) -> None:
    """Browsers say where a request comes from, and pages cannot alter that. Other clients send neither header."""
    site, origin = request.headers.get("Sec-Fetch-Site"), request.headers.get("Origin")
    if site is not None:
        allowed = site == "same-origin"
    else:
        allowed = origin is None or origin.partition("://")[2].lower() == request.host.lower()
    if not allowed:
        raise Refusal(403, "a page on another origin may not post here")


def _token_of(request: web.Request) -> bytes:
    scheme, _, value = request.headers.get("Authorization", "").partition(" ")
    try:
        if scheme.lower() == "basic":
            return base64.b64decode(value).partition(b":")[2]
        return value.strip().encode() if scheme.lower() == "bearer" else b""
    except ValueError:
        return b""


def _same(given: bytes, token: str | None) -> bool:
    return token is not None and hmac.compare_digest(given, token.encode())
