"""Access tokens for SASL OAUTHBEARER: from a file that something else renews, or by OAuth 2's client credentials."""

import asyncio
import base64
import json
import logging
import math
import re
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from http.client import HTTPException
from pathlib import Path
from typing import Any
from urllib.error import HTTPError
from urllib.parse import quote, urlencode, urlsplit
from urllib.request import HTTPRedirectHandler, ProxyHandler, Request, build_opener

from risk_models.files.text_file import read_text
from schemas.errors import BarrierwatchError
from streams.service.addresses import is_loopback, is_protected

ANSWER_SECONDS = 5.0
_MAX_ANSWER_BYTES = 2**20
_ASSUMED_LIFE_SECONDS = 60.0
_TOKEN = re.compile(r"[A-Za-z0-9._~+/-]+=*")
"""RFC 6750, section 2.1."""

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class TokenFile:
    path: Path

    def token(self) -> str:
        if not _TOKEN.fullmatch(token := read_text(self.path).strip()):
            raise BarrierwatchError(f"{self.path}: it should hold one access token and nothing else")
        return token


@dataclass
class TokenEndpoint:
    """RFC 6749, section 4.4. A token is renewed at half its life, and serves to its end if the provider is away."""

    url: str
    client_id: str
    secret: str = field(repr=False)
    scope: str | None = None
    _held: tuple[str, float, float] = field(default=("", -math.inf, -math.inf), repr=False)

    def __post_init__(self) -> None:
        if not is_protected(self.url) or "@" in urlsplit(self.url).netloc:
            raise BarrierwatchError("--kafka-token-url should be a plain https:// address; http:// only on loopback")

    def token(self) -> str:
        (token, renew_at, ends_at), now = self._held, time.time()
        if now < renew_at:
            return token
        try:
            token, life = self._ask()
        except BarrierwatchError:
            if time.time() >= ends_at:
                raise
        else:
            self._held = token, now + life / 2, now + life
        return token

    def _ask(self) -> tuple[str, float]:
        form = {"grant_type": "client_credentials"} | ({"scope": self.scope} if self.scope else {})
        pair = base64.b64encode(f"{quote(self.client_id, safe='')}:{quote(self.secret, safe='')}".encode())
        request = Request(self.url, urlencode(form).encode(), {"Authorization": f"Basic {pair.decode()}"})
        proxies = ProxyHandler({} if is_loopback(urlsplit(self.url).hostname or "") else None)
        where = f"the token provider at {self.url.partition('?')[0]}"
        try:
            try:
                response = build_opener(proxies, _NoRedirects).open(request, timeout=ANSWER_SECONDS)
            except HTTPError as refusal:
                response = refusal
            with response:
                body = response.read(_MAX_ANSWER_BYTES)
        except HTTPException:
            raise BarrierwatchError(f"{where} cannot be reached: no whole HTTP answer came") from None
        except (OSError, ValueError) as error:
            raise BarrierwatchError(f"{where} cannot be reached: {getattr(error, 'reason', error)}") from None
        try:
            answer = json.loads(body)
            if "error" in answer:
                cause = str(answer["error"]).replace(self.secret, "...")
                raise BarrierwatchError(f"{where} refused the client {self.client_id}: {cause!r:.100}")
            if _TOKEN.fullmatch(answer["access_token"]):
                return answer["access_token"], float(answer.get("expires_in") or _ASSUMED_LIFE_SECONDS)
        except (ValueError, TypeError, KeyError, RecursionError):
            pass
        raise BarrierwatchError(f"{where} answered {response.status}, and not with an access token")


class _NoRedirects(HTTPRedirectHandler):
    """The secret would follow one."""

    def redirect_request(self, *details: Any) -> None:
        return None


def provider(fetch: Callable[[], str], extensions: dict[str, str], asynchronous: bool) -> Any:
    """In the form that aiokafka or kafka-python asks for. To either, no token is a broker that cannot be reached."""
    if asynchronous:
        from aiokafka.abc import AbstractTokenProvider  # noqa: PLC0415
        from aiokafka.errors import KafkaConnectionError  # noqa: PLC0415
    else:
        from kafka.errors import KafkaConnectionError
        from kafka.net.sasl.oauth import AbstractTokenProvider

    def token() -> str:
        try:
            return fetch()
        except BarrierwatchError as error:
            log.warning("No token for Kafka: %s", error)
            raise KafkaConnectionError(str(error)) from None

    class Provider(AbstractTokenProvider):  # type: ignore[misc]
        def token(self) -> Any:
            return asyncio.to_thread(token) if asynchronous else token()

        def extensions(self) -> dict[str, str]:
            return extensions

    return Provider()
