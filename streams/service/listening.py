"""Where a service listens and who may use it."""

import ssl
from dataclasses import dataclass, field
from pathlib import Path

from schemas.errors import BarrierwatchError
from streams.service.addresses import is_loopback
from streams.service.sign_in_settings import SignInSettings

DEFAULT_PORT = 8080
MIN_TOKEN_CHARACTERS = 16


@dataclass(frozen=True)
class Listening:
    """Port 0 takes any free port. Raises BarrierwatchError for settings that would expose writes by accident."""

    host: str = "127.0.0.1"
    port: int = DEFAULT_PORT
    token: str | None = field(default=None, repr=False)
    """Needed to write, if set. It also reads."""
    read_token: str | None = field(default=None, repr=False)
    """If set, reading needs this or `token`."""
    allow_anonymous_writes: bool = False
    allowed_hosts: tuple[str, ...] = ()
    https_certificate: Path | None = None
    https_key: Path | None = None
    sign_in: SignInSettings | None = None
    """If set, everything but the probes needs a person or a token."""

    def __post_init__(self) -> None:
        for token in (self.token, self.read_token):
            if token is not None and not (len(token) >= MIN_TOKEN_CHARACTERS and all("!" <= c <= "~" for c in token)):
                raise BarrierwatchError(f"a token is at least {MIN_TOKEN_CHARACTERS} ASCII characters, with no spaces")
        if self.read_token and not (self.token or self.sign_in):
            raise BarrierwatchError("a read token needs a write token too: give --token-file or BARRIERWATCH_TOKEN")
        if self.sign_in and self.allow_anonymous_writes:
            raise BarrierwatchError("--allow-anonymous-writes would bypass the roles that --oidc-issuer gives people")
        if not (self.on_loopback or self.token or self.sign_in or self.allow_anonymous_writes):
            raise BarrierwatchError(
                f"refusing to listen on {self.host} with no token: anyone who can reach it could close permits and "
                "shelve alerts. Give --token-file or BARRIERWATCH_TOKEN, or else --allow-anonymous-writes"
            )
        if self.https_key and not self.https_certificate:
            raise BarrierwatchError("--https-key needs --https-certificate")

    @property
    def on_loopback(self) -> bool:
        return is_loopback(self.host)

    def url(self, port: int) -> str:
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"{'https' if self.https_certificate else 'http'}://{host}:{port}/"

    def tls(self) -> ssl.SSLContext | None:
        if self.https_certificate is None:
            return None
        context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
        try:
            # With no password OpenSSL would wait at the terminal for one.
            context.load_cert_chain(self.https_certificate, self.https_key, password="")
        except OSError as error:
            raise BarrierwatchError(
                f"{self.https_certificate}: needs a PEM certificate and its unencrypted key: {error.strerror}"
            ) from None
        return context
