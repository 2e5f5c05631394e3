"""`barrierwatch topics`: what an administrator must set up on Kafka and, given a broker, whether it is so."""

import argparse
from itertools import groupby

from barrierwatch.cli.kafka_options import add_kafka_arguments, add_layout_arguments, connection_from, extra_topics
from barrierwatch.cli.output import add_format, plain, print_json, print_table
from schemas.errors import BarrierwatchError
from streams.kafka.layout import MOST_REPLICAS, ROLES, Layout, plan_rights, plan_topics
from streams.kafka.provisioning import survey
from streams.kafka.settings import WorkerSettings
from streams.kafka.topics import DEFAULT_PARTITIONS, Topics
from streams.records.mapping import read_mapping


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_layout_arguments(parser)
    parser.add_argument("--role", choices=ROLES, default="worker", help="whose needs to check; default: %(default)s")
    parser.add_argument("--create", action="store_true", help="first create the topics that are missing")
    add_format(parser)
    add_kafka_arguments(parser, required=False)


def run(arguments: argparse.Namespace) -> int:
    topics, wanted = (
        Topics(arguments.topic_prefix),
        WorkerSettings(partitions=arguments.partitions, replicas=arguments.replicas),
    )
    mapped = (name for path in arguments.mapping for name in read_mapping(path).topics)
    extra = topics.beside_ours([*extra_topics(arguments), *mapped])
    if arguments.kafka is not None:
        connection = connection_from(arguments)
        layout = survey(connection, topics, wanted.partitions, wanted.replicas, extra, arguments.role, arguments.create)
    elif arguments.create:
        raise BarrierwatchError("--create needs --kafka HOST:PORT")
    else:
        plans = plan_topics(topics, wanted.partitions or DEFAULT_PARTITIONS, wanted.replicas or MOST_REPLICAS)
        layout = Layout(topics=plans, rights=plan_rights(topics, extra))
    if arguments.format == "json":
        print_json(layout)
    else:
        _print(layout, arguments.role)
    return 1 if layout.flaws else 0


def _print(layout: Layout, role: str) -> None:
    print("Wanted:\n")
    print_table(
        ["Topic", "Partitions", "Replicas", "Settings"],
        ([t.name, t.partitions, t.replicas, " ".join(map("=".join, t.settings.items()))] for t in layout.topics),
    )
    print()
    print_table(
        ["Role", "Needs", "On"],
        (
            [*(["", ""] if number else [who, ", ".join(operations)]), f"{right.resource} {right.name}"]
            for (who, operations), rights in groupby(layout.rights, lambda right: (right.role, right.operations))
            for number, right in enumerate(rights)
        ),
    )
    if layout.flaws is None:
        print("\nNothing was checked: give --kafka HOST:PORT for that.")
    elif not layout.flaws:
        print(f"\nThe cluster has all that a {role} needs, and this user has a {role}'s rights.")
        if role != "worker":
            print("The topics' settings were not checked: --role worker does that.")
    else:
        print(f"\nFound, for this user as a {role}:")
        for flaw in layout.flaws:
            print(plain(f"  {'ERROR' if flaw.fatal else 'WARNING':9}{flaw}"))
