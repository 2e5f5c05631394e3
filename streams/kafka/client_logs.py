"""The Kafka clients log every retry, thousands in one outage. Each kind of line gets through once a minute."""

import logging
import time

REPEAT_SECONDS = 60.0
_CLIENTS = ("aiokafka", "faust", "mode", "kafka")


class Sparing(logging.Filter):
    def __init__(self) -> None:
        super().__init__()
        self._passed: dict[tuple[str, int], float] = {}

    def filter(self, record: logging.LogRecord) -> bool:
        if record.name.partition(".")[0] not in _CLIENTS:
            return True
        line, now = (record.pathname, record.lineno), time.monotonic()
        if now - self._passed.get(line, -REPEAT_SECONDS) < REPEAT_SECONDS:
            return False
        self._passed[line] = now
        return True


def quieten_clients() -> None:
    for name in _CLIENTS:
        logging.getLogger(name).setLevel(logging.ERROR)
    # Whatever makes kafka-python fail is raised, and reported once with its remedy.
    logging.getLogger("kafka").setLevel(logging.CRITICAL)
    for handler in logging.getLogger().handlers:
        handler.addFilter(Sparing())
