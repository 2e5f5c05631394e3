"""Where a connector's messages go: either service over HTTP, or the input topics."""

import asyncio
import contextlib
import json
import logging
import ssl
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple, Protocol
from urllib.parse import urlsplit

import aiohttp

from schemas.errors import BarrierwatchError
from streams.connectors.messages import Message
from streams.kafka.client_logs import quieten_clients
from streams.kafka.connection import Connection
from streams.kafka.provisioning import ensure_inputs
from streams.kafka.topics import Topics

SEND_SECONDS = 90
_ROUTE = "/api/v1/events"

log = logging.getLogger(__name__)


class Receipt(NamedTuple):
    rejected: bool = False
    out_of_step: Sequence[str] = ()
    """The sources of which the receiver lacks something."""


class Receiver(Protocol):
    async def send(self, messages: Sequence[Message]) -> Receipt:
        """Returns once they are durable. Raises BarrierwatchError."""

    async def close(self) -> None: ...


class HttpReceiver:
    def __init__(self, url: str, token: str | None = None, ca_file: Path | None = None) -> None:
        if not url.startswith(("http://", "https://")) or "@" in url or not urlsplit(url).netloc:
            raise BarrierwatchError("give --to as http(s)://HOST:PORT, and any token by --token-file")
        if token and not (token.isascii() and token.isprintable()):
            raise BarrierwatchError("the token should be one line of plain ASCII")
        self._url = url.rstrip("/").removesuffix(_ROUTE) + _ROUTE
        self._headers = {"Authorization": f"Bearer {token}"} if token else {}
        try:
            self._tls = ssl.create_default_context(cafile=ca_file)
        except OSError as error:
            raise BarrierwatchError(f"{ca_file}: not a PEM certificate that can be read ({error.strerror})") from None

    async def send(self, messages: Sequence[Message]) -> Receipt:
        body = b"\n".join(message.data for message in messages)
        try:
            async with (
                aiohttp.ClientSession(timeout=aiohttp.ClientTimeout(SEND_SECONDS, sock_connect=10)) as session,
                session.post(
                    self._url, data=body, headers=self._headers, ssl=self._tls, allow_redirects=False
                ) as reply,
            ):
                content = await reply.read()
        except (aiohttp.ClientError, TimeoutError) as error:
            raise BarrierwatchError(f"{self._url}: {str(error) or 'no answer'}") from None
        outcome: Any = None
        with contextlib.suppress(ValueError):
            outcome = json.loads(content)
        outcome = outcome if isinstance(outcome, dict) else {}
        # A proxy's own page can come with any status.
        if reply.status not in (200, 207, 422) or "accepted" not in outcome:
            raise BarrierwatchError(
                f"{self._url}: status {reply.status}, {outcome.get('error', 'and no receipt')!s:.200}"
            )
        if rejected := outcome.get("rejected"):
            log.error("The service rejected %d messages, and shows that as a doubt: %.400s", len(rejected), rejected[0])
        return Receipt(bool(rejected), outcome.get("out_of_step", ()))

    async def close(self) -> None:
        pass


class KafkaReceiver:
    def __init__(self, connection: Connection, prefix: str, installation: str) -> None:
        self._connection, self._topics, self._key = connection, Topics(prefix), installation.encode()
        self._producer: Any = None
        connection.tls_context()
        quieten_clients()

    async def send(self, messages: Sequence[Message]) -> Receipt:
        from aiokafka import AIOKafkaProducer  # noqa: PLC0415
        from aiokafka.errors import KafkaError  # noqa: PLC0415

        try:
            async with asyncio.timeout(SEND_SECONDS):
                if self._producer is None:
                    await asyncio.to_thread(ensure_inputs, self._connection, self._topics)
                    self._producer = AIOKafkaProducer(
                        bootstrap_servers=self._connection.bootstrap(),
                        enable_idempotence=True,
                        request_timeout_ms=15_000,
                        **self._connection.security(asynchronous=True),
                    )
                    await self._producer.start()
                sent = [
                    await self._producer.send(self._topics.for_kind[kind], data, self._key) for kind, data in messages
                ]
                if errors := [
                    each for each in await asyncio.gather(*sent, return_exceptions=True) if isinstance(each, Exception)
                ]:
                    raise errors[0]
        except (KafkaError, OSError) as error:
            await self.close()
            raise BarrierwatchError(f"Kafka at {self._connection.servers}: {str(error) or 'no answer'}") from None
        return Receipt()

    async def close(self) -> None:
        producer, self._producer = self._producer, None
        if producer:
            with contextlib.suppress(Exception):
                await asyncio.wait_for(producer.stop(), 3)
