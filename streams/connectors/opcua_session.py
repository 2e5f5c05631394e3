"""A session with an OPC UA server, with one subscription. Whatever goes wrong, both are made anew."""

import asyncio
import contextlib
import logging
from datetime import UTC, datetime
from typing import Any

from asyncua import Client, ua
from asyncua.common.subscription import Subscription
from asyncua.crypto import security_policies
from cryptography import x509
from cryptography.hazmat.primitives import serialization

from schemas.connectors import Security
from schemas.errors import BarrierwatchError
from streams.connectors.source import Source, SourceFailure

PUBLISH_MS = 250
KEEPALIVE_COUNT = 20
SESSION_MS = 60_000
CLOSE_SECONDS = 2


class OpcUaSource(Source):
    """It reads, subscribes and calls ConditionRefresh, and asks for no other service."""

    def prepare(self) -> None:
        assert self.spec.opcua
        self.opcua = self.spec.opcua
        self._client: Client | None = None
        self._subscription: Subscription | None = None
        self._number: int | None = None
        # Its errors come back here, and its log would add tracebacks and whole requests.
        logging.getLogger("asyncua").setLevel(logging.CRITICAL + 1)
        if isinstance(security := self.opcua.security, Security):
            self.password(security)
            for name in filter(None, (security.server_certificate, security.certificate, security.user_certificate)):
                self._certificate(name)
            for name in filter(None, (security.key, security.user_key)):
                self._key(name)

    async def subscribe(self, client: Client, subscription: Subscription) -> None:
        raise NotImplementedError

    def handler(self) -> Any:
        """A new one for each session, since one that has been given up may still deliver."""
        raise NotImplementedError

    async def session(self) -> tuple[Client, Subscription]:
        """Returns only after the server has said that it is running."""
        fresh = self._client is None
        client = self._client = self._client or await self._connect()
        state = await client.nodes.server_state.read_value()
        if state != ua.ServerState.Running:
            raise SourceFailure(f"the server's state is {ua.ServerState(state).name}")
        if fresh or self._subscription is None:
            wishes = ua.CreateSubscriptionParameters(PUBLISH_MS, 10 * KEEPALIVE_COUNT, KEEPALIVE_COUNT, 5000, True)
            self._subscription = await client.create_subscription(wishes, self.handler())
            self._number = self._subscription.subscription_id
            await self.subscribe(client, self._subscription)
        # asyncua replaces a subscription that has gone quiet, and says nothing of what was missed.
        if self._subscription.subscription_id != self._number or self._subscription.is_stale(2):
            raise SourceFailure("the server stopped publishing")
        return client, self._subscription

    async def close(self) -> None:
        client, self._client, self._subscription = self._client, None, None
        if client:
            with contextlib.suppress(Exception):
                await asyncio.wait_for(client.disconnect(), CLOSE_SECONDS)
            with contextlib.suppress(Exception):
                client.disconnect_socket()

    async def _connect(self) -> Client:
        seconds = self.spec.timeout_seconds
        client = Client(self.opcua.url, seconds, watchdog_intervall=seconds)
        client.name = client.description = "Barrierwatch"
        client.session_timeout = SESSION_MS
        client.connection_lost_callback = self._lost
        if isinstance(self.opcua.security, Security):
            await self._secure(client, self.opcua.security)
        self._client = client
        try:
            await client.connect()
        except (AssertionError, ua.UaError, ConnectionResetError) as error:
            hint = "check `security`, that `server_certificate` is the server's, and that it trusts `certificate`"
            raise SourceFailure(f"the server did not let us in ({str(error) or 'it hung up'}); {hint}") from None
        except TimeoutError:
            raise
        except OSError as error:
            raise SourceFailure(f"cannot reach {self.opcua.url}: {error}") from None
        return client

    async def _lost(self, error: Exception) -> None:
        self.changed.set()

    async def _secure(self, client: Client, security: Security) -> None:
        server, own = self._certificate(security.server_certificate), self._certificate(security.certificate)
        if not server.not_valid_before_utc <= datetime.now(UTC) <= server.not_valid_after_utc:
            raise SourceFailure(f"{security.server_certificate} has expired, or is not yet valid")
        with contextlib.suppress(x509.ExtensionNotFound, IndexError):
            names = own.extensions.get_extension_for_class(x509.SubjectAlternativeName).value
            client.application_uri = names.get_values_for_type(x509.UniformResourceIdentifier)[0]
        # Given no certificate for the server, asyncua would trust whichever one it was offered.
        policy, mode = (
            getattr(security_policies, f"SecurityPolicy{security.policy}"),
            ua.MessageSecurityMode[security.mode],
        )
        client.security_policy = policy(server, own, self._key(security.key), mode)
        client.uaclient.set_security(client.security_policy)
        if security.user:
            client.set_user(security.user)
            client.set_password(self.password(security) or "")
        if security.user_certificate and security.user_key:
            client.user_certificate = self._certificate(security.user_certificate)
            client.user_private_key = self._key(security.user_key)

    def _certificate(self, name: str) -> x509.Certificate:
        data = (self.folder / name).read_bytes()
        try:
            return (x509.load_pem_x509_certificate if b"-----BEGIN" in data else x509.load_der_x509_certificate)(data)
        except ValueError:
            raise BarrierwatchError(f"{name} is not a certificate in PEM or DER") from None

    def _key(self, name: str) -> Any:
        data = (self.folder / name).read_bytes()
        load = serialization.load_pem_private_key if b"-----BEGIN" in data else serialization.load_der_private_key
        try:
            return load(data, None)
        except (ValueError, TypeError):
            raise BarrierwatchError(f"{name} is not an unencrypted private key in PEM or DER") from None
