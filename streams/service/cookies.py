"""Signed cookies. The key follows from the settings alone, so every worker has it, and has it after a restart."""

import hashlib
import hmac
import json
import math
import time
from typing import Any
from urllib.parse import urlsplit

from aiohttp import web
from joserfc import jwt
from joserfc.jwk import OctKey

from streams.service.issuer import UNREADABLE
from streams.service.sign_in_settings import SignInSettings


class Cookies:
    def __init__(self, settings: SignInSettings) -> None:
        client = [settings.issuer, settings.client_id]
        # A role that was given under other rules must not outlive them.
        rules = json.dumps(["barrierwatch cookies", *client, settings.role_claim, sorted(settings.roles)])
        self._key = OctKey.import_key(hmac.digest(settings.client_secret.encode(), rules.encode(), "sha256"))
        self._secure = urlsplit(settings.public_url).scheme == "https"
        # Cookies ignore ports, so services on one host need names of their own. No other host can set a `__Host-` one.
        own = hashlib.sha256(json.dumps(client).encode()).hexdigest()[:8]
        self._prefix = f"{'__Host-' if self._secure else ''}barrierwatch-{own}-"

    def give(self, response: web.StreamResponse, name: str, fields: dict[str, Any], seconds: float) -> None:
        claims = fields | {"aud": name, "exp": time.time() + seconds}
        self._set(response, name, jwt.encode({"alg": "HS256"}, claims, self._key), math.ceil(seconds))

    def take_back(self, response: web.StreamResponse, name: str) -> None:
        self._set(response, name, "", 0)

    def read(self, request: web.Request, name: str) -> dict[str, Any] | None:
        """None if it is absent, altered or too old, or was given under another name."""
        try:
            claims = jwt.decode(request.cookies[self._prefix + name], self._key, ["HS256"]).claims
        except UNREADABLE:
            return None
        return claims if claims["aud"] == name and time.time() < claims["exp"] else None

    def names(self, request: web.Request) -> list[str]:
        """Browsers send the oldest first."""
        return [name.removeprefix(self._prefix) for name in request.cookies if name.startswith(self._prefix)]

    def _set(self, response: web.StreamResponse, name: str, value: str, seconds: int) -> None:
        # Under `Strict`, a browser would leave them out on its way back from the provider.
        response.set_cookie(
            self._prefix + name, value, max_age=seconds, httponly=True, samesite="Lax", secure=self._secure
        )
