"""A Faust pipeline over the worker's topics that computes nothing: input to journal, journal to risk.

python -m benchmarks.worker_peer HOST:PORT PREFIX
"""

import sys
from typing import Any

import faust

from streams.kafka.topics import Topics


def main(kafka: str, prefix: str) -> None:
    topics = Topics(prefix)
    app = faust.App(
        topics.group,
        broker=f"kafka://{kafka}",
        key_serializer="raw",
        value_serializer="raw",
        topic_allow_declare=False,
        topic_disable_leader=True,
        web_enabled=False,
    )
    journal, risk = app.topic(topics.journal), app.topic(topics.risk)

    async def intake(stream: Any) -> None:
        async for key, value in stream.items():
            await journal.send(key=key, value=value)

    async def monitor(stream: Any) -> None:
        async for key, value in stream.items():
            await risk.send(key=key, value=value)

    app.agent(app.topic(*topics.inputs))(intake)
    app.agent(journal)(monitor)
    faust.Worker(app, loglevel="error", quiet=True).execute_from_commandline()


if __name__ == "__main__":
    main(*sys.argv[1:])
