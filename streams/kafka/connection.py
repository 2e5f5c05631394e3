"""Where Kafka is, how to prove who we are, and what to say when that fails."""

import contextlib
import re
import socket
import ssl
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol

from schemas.errors import BarrierwatchError

SASL_MECHANISMS = ("PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512", "OAUTHBEARER")
DEFAULT_PORT = 9092
CONNECT_SECONDS = 15


class KafkaFailure(BarrierwatchError):
    """Kafka could not be reached, or refused."""


class Tokens(Protocol):
    def token(self) -> str:
        """Asked for at each new connection. Raises BarrierwatchError, which never holds a secret."""


@dataclass(frozen=True)
class Connection:
    """`servers` is HOST:PORT, or several with commas. Naming any certificate file turns TLS on."""

    servers: str
    tls: bool = False
    ca_file: Path | None = None
    certificate_file: Path | None = None
    key_file: Path | None = None
    username: str | None = None
    password: str | None = field(default=None, repr=False)
    mechanism: str = "SCRAM-SHA-512"
    tokens: Tokens | None = None
    extensions: tuple[str, ...] = ()
    """Of OAUTHBEARER, each as KEY=VALUE."""

    def __post_init__(self) -> None:
        self.addresses()
        if (self.username is None) != (self.password is None):
            raise KafkaFailure(
                "SASL needs both --kafka-username and a password, "
                "from --kafka-password-file or BARRIERWATCH_KAFKA_PASSWORD"
            )
        if self.key_file and not self.certificate_file:
            raise KafkaFailure("--kafka-key needs --kafka-certificate")
        if self.username and self.mechanism == "PLAIN" and not self.encrypted:
            raise KafkaFailure("SASL PLAIN would send the password unencrypted; add --kafka-tls, or use SCRAM")
        if (self.mechanism == "OAUTHBEARER") != bool(self.tokens) or (self.extensions and not self.tokens):
            raise KafkaFailure("OAUTHBEARER and its extensions go with --kafka-token-file or --kafka-token-url")
        if self.tokens and not self.encrypted:
            raise KafkaFailure("OAUTHBEARER would send the token unencrypted; add --kafka-tls")
        # RFC 7628, section 3.1.
        if not all(re.fullmatch(r"(?!auth=)[A-Za-z]+=[ -~]+", each) for each in self.extensions):
            raise KafkaFailure("give --kafka-sasl-extension as KEY=VALUE, with only letters in KEY")

    @property
    def encrypted(self) -> bool:
        return bool(self.tls or self.ca_file or self.certificate_file)

    def addresses(self) -> list[tuple[str, int]]:
        return [_address(server.strip()) for server in self.servers.split(",")]

    def bootstrap(self) -> list[str]:
        return [f"[{host}]:{port}" if ":" in host else f"{host}:{port}" for host, port in self.addresses()]

    def tls_context(self) -> ssl.SSLContext | None:
        if not self.encrypted:
            return None
        reading = self.ca_file
        try:
            context = ssl.create_default_context(cafile=self.ca_file)
            if reading := self.certificate_file:
                # An empty password keeps OpenSSL from waiting at a prompt that a service has nobody to answer.
                context.load_cert_chain(self.certificate_file, self.key_file, password="")
        except ssl.SSLError:
            raise KafkaFailure(f"{reading}: not a PEM certificate, or its key is absent or encrypted") from None
        except OSError as error:
            raise KafkaFailure(f"{reading}: {error.strerror}") from None
        return context

    def security(self, asynchronous: bool = False) -> dict[str, Any]:
        """The options of a client: kafka-python's, or if `asynchronous` aiokafka's."""
        protocol = "SSL" if self.encrypted else "PLAINTEXT"
        options = {"security_protocol": protocol, "ssl_context": self.tls_context()}
        sasl = options | {"security_protocol": f"SASL_{protocol}", "sasl_mechanism": self.mechanism}
        if self.tokens:
            from streams.kafka.tokens import provider  # noqa: PLC0415 - it is slow to load

            extensions = dict(each.split("=", 1) for each in self.extensions)
            return sasl | {"sasl_oauth_token_provider": provider(self.tokens.token, extensions, asynchronous)}
        if self.username is None:
            return options
        return sasl | {"sasl_plain_username": self.username, "sasl_plain_password": self.password}

    @contextlib.contextmanager
    def client(self, kind: type, **options: Any) -> Iterator[Any]:
        """A kafka-python client for the length of a block, in which Kafka's errors become KafkaFailure."""
        from kafka.errors import KafkaError

        self._knock()
        try:
            client = kind(
                bootstrap_servers=self.bootstrap(),
                bootstrap_timeout_ms=CONNECT_SECONDS * 1000,
                reconnect_backoff_max_ms=1000,
                **self.security(),
                **options,
            )
        except KafkaError as error:
            check = "its TLS and SASL settings" + ", and the token's expiry, issuer and audience" * bool(self.tokens)
            raise KafkaFailure(f"Kafka at {self.servers} did not let us in ({error}); check {check}") from None
        try:
            yield client
        except KafkaError as error:
            raise KafkaFailure(f"Kafka at {self.servers}: {error}") from None
        finally:
            client.close()

    def _knock(self) -> None:
        """The clients report a closed port, a bad certificate and the lack of a token alike, as a timeout."""
        if self.tokens:
            try:
                self.tokens.token()
            except BarrierwatchError as error:
                raise KafkaFailure(str(error)) from None
        context, causes = self.tls_context(), []
        for host, port in self.addresses():
            try:
                with socket.create_connection((host, port), CONNECT_SECONDS) as link:
                    if context:
                        context.wrap_socket(link, server_hostname=host).close()
                return
            except ssl.SSLCertVerificationError as error:
                causes.append(f"{host}:{port}: its certificate is not trusted ({error.verify_message}); see --kafka-ca")
            except ssl.SSLError as error:
                causes.append(f"{host}:{port}: the TLS handshake failed ({error.reason}); does this port speak TLS?")
            except (OSError, UnicodeError) as error:
                causes.append(f"{host}:{port}: {getattr(error, 'strerror', None) or error}")
        raise KafkaFailure(f"cannot reach Kafka at {'; '.join(causes)}")


def _address(server: str) -> tuple[str, int]:
    host, colon, port = server.rpartition(":")
    if not colon:
        host, port = server, str(DEFAULT_PORT)
    if not host or set(host) & set("/@ ") or not port.isdecimal() or not 0 < int(port) < 2**16:
        # The text is not repeated, since a mistaken URL may hold a password.
        raise KafkaFailure(f"give Kafka's address as HOST:PORT, such as 127.0.0.1:{DEFAULT_PORT}")
    return host.strip("[]"), int(port)
