"""The Kafka service: Faust agents from the input topics to the risk and alert topics."""

import argparse
from pathlib import Path

from barrierwatch.cli.kafka_options import add_kafka_arguments, add_layout_arguments, connection_from, extra_topics
from barrierwatch.cli.listening import add_listening_arguments, announce, listening_from, log_to_stderr, secret
from barrierwatch.serving import PAGE
from barrierwatch.version import __version__
from streams.kafka.registry import Registry
from streams.kafka.service import run_worker
from streams.kafka.settings import WorkerSettings
from streams.service.plants import Plants

_TIMES = {
    "tick_seconds": "how often time moves on",
    "stall_seconds": "a monitor with no tick for so long is stalled",
    "checkpoint_seconds": "how often state is saved",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("plants", nargs="+", type=Path, metavar="PLANT", help="the same files for every worker")
    add_layout_arguments(parser)
    parser.add_argument("--schema-registry", metavar="URL", help="where the schemas of Avro messages are")
    parser.add_argument(
        "--schema-registry-login-file",
        type=Path,
        metavar="FILE",
        help="its USER:PASSWORD (or set BARRIERWATCH_SCHEMA_REGISTRY_LOGIN)",
    )
    for name, meaning in _TIMES.items():
        flag, default = f"--{name.replace('_', '-')}", getattr(WorkerSettings, name)
        parser.add_argument(flag, type=float, default=default, metavar="S", help=f"{meaning}; default: {default:g}")
    add_kafka_arguments(parser)
    add_listening_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    log_to_stderr()
    settings = WorkerSettings(
        topic_prefix=arguments.topic_prefix,
        extra_topics=extra_topics(arguments),
        partitions=arguments.partitions,
        replicas=arguments.replicas,
        **{name: getattr(arguments, name) for name in _TIMES},
    )
    connection, listening = connection_from(arguments), listening_from(arguments)
    plants = Plants(arguments.plants)
    login = secret(arguments.schema_registry_login_file, "BARRIERWATCH_SCHEMA_REGISTRY_LOGIN")
    run_worker(
        plants,
        connection,
        listening,
        settings,
        version=__version__,
        page=PAGE,
        mappings=arguments.mapping,
        registry=Registry(arguments.schema_registry, login),
        announce=announce,
    )
    return 0
