"""The flags that say where a service listens and who may use it."""

import argparse
import logging
import os
from pathlib import Path

from risk_models.files.text_file import read_text
from streams.service.listening import DEFAULT_PORT, Listening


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
    )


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
