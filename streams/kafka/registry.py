"""Avro schemas from a registry with Confluent's interface. While it is away, messages wait and none is lost."""

import asyncio
import importlib.util
import json
import logging
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import urlsplit

import aiohttp

from schemas.errors import BarrierwatchError, EventError
from streams.records.envelopes import schema_id

MAX_SCHEMAS = 10_000
REQUEST_SECONDS = 10.0
RETRY_SECONDS = 2.0

log = logging.getLogger(__name__)


@dataclass
class Registry:
    url: str | None = None
    login: str | None = field(default=None, repr=False)
    """USER:PASSWORD"""
    _known: dict[int, Any] = field(default_factory=dict)
    """By id: the schema, or why there is none."""

    def __post_init__(self) -> None:
        if self.url is None:
            return
        if not self.url.startswith(("http://", "https://")) or "@" in urlsplit(self.url).netloc:
            raise BarrierwatchError("give --schema-registry as http(s)://HOST:PORT, and any login by its own flag")
        if importlib.util.find_spec("fastavro") is None:
            raise BarrierwatchError("reading Avro needs fastavro: install Barrierwatch with its extra `avro`")

    def schema(self, number: int) -> Any:
        """Raises EventError."""
        found = self._known.get(number, EventError("it is framed for a schema registry; give --schema-registry"))
        if isinstance(found, EventError):
            raise EventError(str(found))
        return found

    async def prepare(self, *parts: bytes | None) -> None:
        """Fetch the schemas of a message's key and value."""
        if self.url is None:
            return
        if len(self._known) > MAX_SCHEMAS:
            self._known.clear()
        for number in map(schema_id, parts):
            while number is not None and isinstance(self._known.get(number, EventError()), EventError):
                try:
                    self._known[number] = await self._fetch(number)
                    break
                except (aiohttp.ClientError, TimeoutError, ValueError, KeyError, TypeError) as error:
                    cause = f"status {error.status}" if isinstance(error, aiohttp.ClientResponseError) else repr(error)
                    log.warning("Input waits for schema %d from %s: %.200s", number, self.url, cause)
                    await asyncio.sleep(RETRY_SECONDS)

    async def _fetch(self, number: int) -> Any:
        headers = {"Authorization": aiohttp.encode_basic_auth(*self.login.partition(":")[::2])} if self.login else {}
        timeout = aiohttp.ClientTimeout(REQUEST_SECONDS)
        async with (
            aiohttp.ClientSession(timeout=timeout, headers=headers) as session,
            session.get(f"{str(self.url).rstrip('/')}/schemas/ids/{number}", allow_redirects=False) as response,
        ):
            if response.status == 404:
                return EventError(f"the registry has no schema {number}")
            response.raise_for_status()
            answer = json.loads(await response.read())
        schema = answer["schema"]
        if (form := answer.get("schemaType", "AVRO")) == "JSON":
            return EventError(f"schema {number} is for JSON, and the message is no JSON object")
        if form != "AVRO" or answer.get("references"):
            return EventError(f"schema {number} is {form!s:.20} or refers to others; only JSON and plain Avro are read")
        return json.loads(schema)
