"""The flags that say where a service listens and who may use it."""

import argparse
import logging
import os
from pathlib import Path

from risk_models.files.text_file import read_text
from schemas.errors import BarrierwatchError
from streams.service.listening import DEFAULT_PORT, Listening
from streams.service.sign_in_settings import SignInSettings

_CLIENT_SECRET = "BARRIERWATCH_OIDC_CLIENT_SECRET"


def add_listening_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("HTTP")
    group.add_argument(
        "--listen",
        metavar="HOST:PORT",
        type=_address,
        default=f"127.0.0.1:{DEFAULT_PORT}",
        help="default: %(default)s; port 0 takes any free port",
    )
    group.add_argument(
        "--token-file", type=Path, metavar="FILE", help="the token that writes need (or set BARRIERWATCH_TOKEN)"
    )
    group.add_argument(
        "--read-token-file",
        type=Path,
        metavar="FILE",
        help="make reads need this token or the other (or set BARRIERWATCH_READ_TOKEN)",
    )
    group.add_argument("--allow-anonymous-writes", action="store_true", help="listen off loopback with no token")
    group.add_argument(
        "--allowed-hosts", metavar="NAME,...", default="", help="the names that clients use, such as a proxy's"
    )
    group.add_argument("--https-certificate", type=Path, metavar="FILE", help="serve HTTPS with this PEM chain")
    group.add_argument("--https-key", type=Path, metavar="FILE", help="its key, if that is in a file of its own")
    _add_sign_in_arguments(parser)


def _add_sign_in_arguments(parser: argparse.ArgumentParser) -> None:
    add, usual = parser.add_argument_group("Sign-in").add_argument, SignInSettings
    add("--oidc-issuer", metavar="URL", help="have people sign in at this OpenID Connect provider")
    add("--oidc-client-id", metavar="ID", help="what the provider calls this service")
    add("--oidc-client-secret-file", type=Path, metavar="FILE", help=f"its secret (or set {_CLIENT_SECRET})")
    add("--public-url", metavar="URL", help="the page's address in a browser; register URL/auth/callback")
    add("--oidc-role-claim", metavar="CLAIM", help=f"the claim that gives roles; default: {usual.role_claim}")
    add(
        "--oidc-role",
        metavar="ROLE=VALUE",
        action="append",
        help="a value that makes a viewer, operator or approver; repeat it. Default: those three words",
    )
    add("--oidc-name-claim", metavar="CLAIM", help=f"the name for the journal; default: {usual.name_claim}")
    add("--oidc-scopes", metavar="'SCOPE ...'", help=f"default: {usual.scopes}")
    add("--oidc-audience", metavar="AUDIENCE", help="of people's bearer tokens; default: the client id")
    add("--oidc-session-hours", type=float, metavar="HOURS", help=f"default: {usual.session_hours}")


def listening_from(arguments: argparse.Namespace) -> Listening:
    host, port = arguments.listen
    return Listening(
        host=host,
        port=port,
        token=secret(arguments.token_file, "BARRIERWATCH_TOKEN"),
        read_token=secret(arguments.read_token_file, "BARRIERWATCH_READ_TOKEN"),
        allow_anonymous_writes=arguments.allow_anonymous_writes,
        allowed_hosts=tuple(arguments.allowed_hosts.lower().replace(",", " ").split()),
        https_certificate=arguments.https_certificate,
        https_key=arguments.https_key,
        sign_in=_sign_in_from(arguments),
    )


def _sign_in_from(arguments: argparse.Namespace) -> SignInSettings | None:
    optional = {
        "role_claim": arguments.oidc_role_claim,
        "roles": arguments.oidc_role and tuple(text.partition("=")[::2] for text in arguments.oidc_role),
        "name_claim": arguments.oidc_name_claim,
        "scopes": arguments.oidc_scopes,
        "audience": arguments.oidc_audience,
        "session_hours": arguments.oidc_session_hours,
    }
    given = {name: value for name, value in optional.items() if value is not None}
    needed = {
        "--oidc-issuer": arguments.oidc_issuer,
        "--oidc-client-id": arguments.oidc_client_id,
        "--public-url": arguments.public_url,
    }
    # An empty value, as from a variable that was not set, must not leave the service open.
    if not given and all(value is None for value in (*needed.values(), arguments.oidc_client_secret_file)):
        return None
    needed[f"--oidc-client-secret-file or {_CLIENT_SECRET}"] = secret(arguments.oidc_client_secret_file, _CLIENT_SECRET)
    if lacking := [flag for flag, value in needed.items() if not value]:
        raise BarrierwatchError(f"signing in also needs {', '.join(lacking)}")
    issuer, client_id, public_url, client_secret = needed.values()
    return SignInSettings(issuer, client_id, client_secret, public_url, **given)


def log_to_stderr() -> None:
    logging.basicConfig(level=logging.INFO, format="%(asctime)s %(levelname)s %(message)s")


def announce(url: str) -> None:
    print(f"Barrierwatch is at {url}", flush=True)


def _address(text: str) -> tuple[str, int]:
    host, _, port = text.rpartition(":")
    if not (port.isdecimal() and int(port) < 2**16):
        raise argparse.ArgumentTypeError(f"'{text}' is not HOST:PORT, such as 127.0.0.1:{DEFAULT_PORT}")
    return host.strip("[]") or "127.0.0.1", int(port)


def secret(file: Path | None, variable: str) -> str | None:
    # No flag takes the secret itself, since any user of the machine can read a command line.
    return read_text(file).strip() if file else os.environ.get(variable, "").strip() or None
