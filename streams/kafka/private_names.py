"""The names inside Faust and aiokafka that faust_app.py leans on. Either may drop one in any release.

Assigning to a name that has gone, or overriding it, would raise nothing, and a guarantee would go with it.
"""

import pkgutil
from importlib.metadata import version

from streams.kafka.connection import KafkaFailure

_DRIVER = "faust.transport.drivers.aiokafka"
LEANT_ON = {
    f"{_DRIVER}:AIOKafkaConsumerThread": "_create_worker_consumer _ensure_consumer _fetch_records thread_loop",
    f"{_DRIVER}:Consumer": "_getmany _new_consumer_thread _read_offset _thread on_buffer_full on_partitions_revoked "
    "perform_seek verify_event_path",
    f"{_DRIVER}:Producer": "_ensure_producer _new_producer _settings_extra",
    f"{_DRIVER}:Transport": "Consumer Producer",
    "aiokafka:AIOKafkaConsumer": "_client _coordinator _fetch_max_wait_ms _fetcher _isolation_level _subscription",
    "aiokafka:AIOKafkaProducer": "_message_accumulator",
    "aiokafka.client:": "MetadataRequest",
    "aiokafka.consumer.consumer:": "GroupCoordinator",
    "aiokafka.consumer.fetcher:Fetcher": "_isolation_level end_offsets",
    "aiokafka.consumer.group_coordinator:GroupCoordinator": "_send_req coordinator_dead fetch_committed_offsets",
    "aiokafka.consumer.subscription_state:SubscriptionState": "_last_fetch_ended",
    "aiokafka.producer.message_accumulator:MessageAccumulator": "_batch_ttl",
}


def require_private_names() -> None:
    if gone := [
        f"{name} in {home}" for home, names in LEANT_ON.items() for name in names.split() if not _has(home, name)
    ]:
        raise KafkaFailure(
            f"faust-streaming {version('faust-streaming')} with aiokafka {version('aiokafka')} lacks {gone[0]}, "
            "without which a worker could lose records; install the versions in Barrierwatch's requirements.txt"
        )


def _has(home: str, name: str) -> bool:
    """As its own, or as something that its constructor names."""
    try:
        owner = pkgutil.resolve_name(home)
    except (ImportError, AttributeError):
        return False
    constructors = (getattr(vars(kind).get("__init__"), "__code__", None) for kind in getattr(owner, "__mro__", ()))
    return hasattr(owner, name) or any(code and name in code.co_names for code in constructors)
