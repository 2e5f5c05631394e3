from tests.kafka.broker import kafka, prefix  # noqa: F401
