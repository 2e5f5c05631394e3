"""The OpenID Connect provider: its endpoints, its keys, and whether a token is its own.

It is asked nothing until someone signs in or shows a token, so monitoring never waits for it.
"""

import asyncio
import base64
import json
import logging
import math
import time
from typing import Any
from urllib.parse import quote, urlsplit

import aiohttp
from joserfc import jwt
from joserfc.errors import InvalidKeyIdError, JoseError
from joserfc.jwk import KeySet
from joserfc.jws import JWSRegistry

from streams.service.addresses import is_loopback, is_protected
from streams.service.replies import Refusal
from streams.service.sign_in_settings import SignInSettings

ALGORITHMS = ("RS256", "RS384", "RS512", "PS256", "PS384", "PS512", "ES256", "ES384", "ES512", "Ed25519")
"""No HMAC, under which a public key or the client secret could sign."""
CLOCK_SKEW_SECONDS = 30
ANSWER_SECONDS = 5.0
KEYS_SECONDS = 600.0
"""A key that the provider has withdrawn is trusted for so long, or until the provider answers again."""
RETRY_SECONDS = 10.0
"""Anyone can show a token with an unknown key, and must not be able to flood the provider that way."""
CHALLENGE = {"WWW-Authenticate": 'Bearer realm="barrierwatch"'}
UNREADABLE = (JoseError, ValueError, TypeError, KeyError, AttributeError, RecursionError)
"""What joserfc may raise for a token or key that is not even of the right shape."""

_MAX_ANSWER_BYTES = 1024 * 1024
_ENDPOINTS = ("authorization_endpoint", "token_endpoint", "jwks_uri")
# RFC 7515, section 4: headers that are not understood, and not marked critical, are ignored.
_REGISTRY = JWSRegistry(algorithms=ALGORITHMS, strict_check_header=False)

log = logging.getLogger(__name__)


class Issuer:
    def __init__(self, settings: SignInSettings) -> None:
        self._settings = settings
        self._known: tuple[dict[str, Any], KeySet] | None = None
        self._asking = asyncio.Lock()
        self._tried = self._learned = -math.inf
        self._trouble = ""

    async def authorization_endpoint(self) -> str:
        return str((await self._facts())[0]["authorization_endpoint"])

    async def verify(self, token: str, audience: str, retry_seconds: float | None = None) -> dict[str, Any]:
        """The token's claims, or a 401."""
        try:
            try:
                claims = jwt.decode(token, (await self._facts())[1], registry=_REGISTRY).claims
            except InvalidKeyIdError:
                await self._learn(RETRY_SECONDS if retry_seconds is None else retry_seconds)
                claims = jwt.decode(token, (await self._facts())[1], registry=_REGISTRY).claims
            jwt.JWTClaimsRegistry(
                leeway=CLOCK_SKEW_SECONDS,
                iss={"essential": True, "value": self._settings.issuer},
                aud={"essential": True, "value": audience},
                sub={"essential": True},
                exp={"essential": True},
            ).validate(claims)
        except UNREADABLE as error:
            cause = error if isinstance(error, JoseError) else "it cannot be read"
            raise Refusal(401, f"the token is refused: {cause!s:.200}".rstrip(": "), CHALLENGE) from None
        return claims

    async def redeem(self, code: str, verifier: str, nonce: str, redirect_uri: str) -> dict[str, Any]:
        """The verified claims about whoever was given this authorization code."""
        settings, (metadata, _) = self._settings, await self._facts()
        form = {"grant_type": "authorization_code", "code": code, "code_verifier": verifier}
        form["redirect_uri"], headers = redirect_uri, {}
        if "client_secret_basic" in (metadata.get("token_endpoint_auth_methods_supported") or ["client_secret_basic"]):
            # RFC 6749, section 2.3.1.
            pair = f"{quote(settings.client_id, safe='')}:{quote(settings.client_secret, safe='')}"
            headers["Authorization"] = f"Basic {base64.b64encode(pair.encode()).decode()}"
        else:
            form |= {"client_id": settings.client_id, "client_secret": settings.client_secret}
        tokens = await _ask(metadata["token_endpoint"], headers, form)
        claims = await self.verify(str(tokens.get("id_token")), settings.client_id, retry_seconds=0)
        if claims.get("nonce") != nonce or claims.get("azp", settings.client_id) != settings.client_id:
            raise Refusal(401, "the token is refused: it was issued for another sign-in", CHALLENGE)
        # OpenID Connect Core, section 5.4: with this flow, a provider may keep a scope's claims out of the ID token.
        if not settings.is_complete(claims) and is_protected(url := str(metadata.get("userinfo_endpoint"))):
            more = await _ask(url, {"Authorization": f"Bearer {tokens.get('access_token')}"})
            if more.get("sub") == claims["sub"]:
                return more | claims
        return claims

    async def _facts(self) -> tuple[dict[str, Any], KeySet]:
        if self._known is None or (time.monotonic() - self._learned > KEYS_SECONDS and not self._asking.locked()):
            await self._learn(RETRY_SECONDS)
        if self._known is None:
            raise Refusal(503, self._trouble, {"Retry-After": f"{RETRY_SECONDS:.0f}"})
        return self._known

    async def _learn(self, retry_seconds: float) -> None:
        """What was known stays, if the provider does not answer."""
        async with self._asking:
            if time.monotonic() - self._tried < retry_seconds:
                return
            try:
                self._known, self._learned = await _discover(self._settings.issuer), time.monotonic()
            except Refusal as error:
                self._trouble = str(error)
                log.warning("%s", error)
            self._tried = time.monotonic()


async def _discover(issuer: str) -> tuple[dict[str, Any], KeySet]:
    metadata = await _ask(f"{issuer.rstrip('/')}/.well-known/openid-configuration")
    if metadata.get("issuer") != issuer:
        raise Refusal(503, f"the sign-in provider calls itself {metadata.get('issuer')!r:.200}, and not {issuer!r}")
    for name in _ENDPOINTS:
        if not is_protected(str(metadata.get(name))):
            raise Refusal(503, f"the sign-in provider gives no https:// address as its {name}")
    keys: Any = await _ask(metadata["jwks_uri"])
    try:
        return metadata, KeySet.import_key_set(keys)
    except UNREADABLE:
        raise Refusal(503, f"the sign-in provider's keys at {metadata['jwks_uri']} cannot be read") from None


async def _ask(url: str, headers: dict[str, str] | None = None, form: dict[str, str] | None = None) -> dict[str, Any]:
    where, timeout = f"the sign-in provider at {url}", aiohttp.ClientTimeout(ANSWER_SECONDS)
    by_proxy, body = not is_loopback(urlsplit(url).hostname or ""), b""
    try:
        async with (
            aiohttp.ClientSession(headers=headers, timeout=timeout, trust_env=by_proxy) as session,
            session.request("POST" if form else "GET", url, data=form, allow_redirects=False) as response,
        ):
            while len(body) < _MAX_ANSWER_BYTES and (more := await response.content.readany()):
                body += more
    except (aiohttp.ClientError, OSError, ValueError) as error:
        # Other errors may quote a header, or the address of a proxy with its password.
        cause = error if isinstance(error, aiohttp.ClientConnectorError) else type(error).__name__
        raise Refusal(503, f"{where} cannot be reached: {cause}") from None
    try:
        answer = json.loads(body)
    except (ValueError, RecursionError):
        answer = None
    if not isinstance(answer, dict):
        raise Refusal(503, f"{where} answered {response.status}, and not with a JSON object")
    if response.status != 200:
        raise Refusal(503, f"{where} answered {response.status}: {answer.get('error')!r:.100}")
    return answer
