"""The flags that say how to reach Kafka, and what its topics are."""

import argparse
import os
from pathlib import Path

from risk_models.files.text_file import read_text
from schemas.errors import BarrierwatchError
from streams.kafka.connection import SASL_MECHANISMS, Connection, Tokens
from streams.kafka.topics import DEFAULT_PARTITIONS, DEFAULT_PREFIX


def add_kafka_arguments(parser: argparse.ArgumentParser, required: bool = True) -> None:
    group = parser.add_argument_group("Kafka")
    group.add_argument("--kafka", required=required, metavar="HOST:PORT", help="a broker, or several with commas")
    group.add_argument("--topic-prefix", default=DEFAULT_PREFIX, metavar="NAME", help="default: %(default)s")
    group.add_argument("--kafka-tls", action="store_true", help="use TLS, trusting the system's authorities")
    group.add_argument("--kafka-ca", type=Path, metavar="FILE", help="use TLS, trusting this PEM file instead")
    group.add_argument("--kafka-certificate", type=Path, metavar="FILE", help="use TLS, with this client certificate")
    group.add_argument("--kafka-key", type=Path, metavar="FILE", help="its key, if that is in a file of its own")
    group.add_argument("--kafka-username", metavar="NAME", help="log in by SASL")
    group.add_argument(
        "--kafka-password-file", type=Path, metavar="FILE", help="its password (or set BARRIERWATCH_KAFKA_PASSWORD)"
    )
    group.add_argument(
        "--kafka-sasl-mechanism",
        choices=SASL_MECHANISMS,
        help=f"default: {Connection.mechanism}, or with a token OAUTHBEARER",
    )
    group.add_argument("--kafka-token-file", type=Path, metavar="FILE", help="log in with the access token in it")
    group.add_argument("--kafka-token-url", metavar="URL", help="or with one from here, for that name and password")
    group.add_argument("--kafka-token-scope", metavar="SCOPE", help="to ask for there")
    group.add_argument(
        "--kafka-sasl-extension", action="append", default=[], metavar="KEY=VALUE,...", help="sent with the token"
    )


def add_layout_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--mapping", action="append", default=[], metavar="FILE", help="for a site's own JSON records")
    parser.add_argument("--extra-topics", default="", metavar="NAME,...", help="further input topics, which must exist")
    parser.add_argument("--partitions", type=int, metavar="N", help=f"of a new journal; default: {DEFAULT_PARTITIONS}")
    parser.add_argument("--replicas", type=int, metavar="N", help="of new topics; default: one per broker, up to 3")


def extra_topics(arguments: argparse.Namespace) -> tuple[str, ...]:
    return tuple(arguments.extra_topics.replace(",", " ").split())


def connection_from(arguments: argparse.Namespace) -> Connection:
    file = arguments.kafka_password_file
    password = read_text(file).rstrip("\r\n") if file else os.environ.get("BARRIERWATCH_KAFKA_PASSWORD")
    tokens = _tokens(arguments, password)
    return Connection(
        arguments.kafka,
        tls=arguments.kafka_tls,
        ca_file=arguments.kafka_ca,
        certificate_file=arguments.kafka_certificate,
        key_file=arguments.kafka_key,
        username=None if tokens else arguments.kafka_username,
        password=None if tokens else password or None,
        mechanism=arguments.kafka_sasl_mechanism or ("OAUTHBEARER" if tokens else Connection.mechanism),
        tokens=tokens,
        extensions=tuple(each.strip() for given in arguments.kafka_sasl_extension for each in given.split(",")),
    )


def _tokens(arguments: argparse.Namespace, password: str | None) -> Tokens | None:
    file, url, name = arguments.kafka_token_file, arguments.kafka_token_url, arguments.kafka_username
    # Every command that reads logs has these flags, and would otherwise wait for an HTTP client to load.
    from streams.kafka.tokens import TokenEndpoint, TokenFile  # noqa: PLC0415

    if file and (url or name):
        raise BarrierwatchError("--kafka-token-file goes with neither --kafka-token-url nor --kafka-username")
    if not url:
        return TokenFile(file) if file else None
    if not (name and password):
        raise BarrierwatchError(
            "--kafka-token-url needs the client's id as --kafka-username, and its secret as the password"
        )
    return TokenEndpoint(url, name, password, arguments.kafka_token_scope)
