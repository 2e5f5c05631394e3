"""Who may make a request, and what a browser may do with the answer."""

import base64
import hmac
import ipaddress
from urllib.parse import urlsplit

from aiohttp import web
from aiohttp.typedefs import Handler, Middleware

from streams.service.listening import Listening
from streams.service.replies import Refusal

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
            raise Refusal(401, message, {"WWW-Authenticate": 'Bearer realm="barrierwatch"'})
        if not request[MAY_READ] and request.path not in PROBES:
            message = "this needs a token, as `Authorization: Bearer TOKEN` or as the password of any user name"
            raise Refusal(401, message, {"WWW-Authenticate": 'Basic realm="barrierwatch"'})
        return await handler(request)

    return check


async def add_browser_headers(request: web.Request, response: web.StreamResponse) -> None:
    response.headers.update(_BROWSER_HEADERS)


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
        if name not in ("localhost", *listening.allowed_hosts):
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
