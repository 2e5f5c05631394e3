"""The faults. Each leaves its cause removed and both workers started, and notes the times that it measures."""

import random
import signal
import time
from collections.abc import Callable

from kafka import KafkaAdminClient

from chaos.rig import Rig, until
from streams.kafka.reading import offset_ranges, read_partition


def kill_a_worker(rig: Rig, draw: random.Random) -> None:
    victim, survivor = draw.sample(rig.workers, 2)
    victim.stop(signal.SIGKILL)
    rig.seconds["failover after kill -9"].append(rig.taken_over_by(survivor))
    victim.start()


def remove_and_add_a_worker(rig: Rig, draw: random.Random) -> None:
    leaver, stayer = draw.sample(rig.workers, 2)
    began = time.monotonic()
    assert leaver.stop() == 0, "a worker did not stop cleanly"
    rig.taken_over_by(stayer)
    rig.seconds["handover after SIGTERM"].append(time.monotonic() - began)
    leaver.start()


def freeze_a_worker(rig: Rig, draw: random.Random) -> None:
    """It wakes believing that it still owns its partitions."""
    victim, survivor = draw.sample(rig.workers, 2)
    victim.send(signal.SIGSTOP)
    rig.seconds["failover after a freeze"].append(rig.taken_over_by(survivor))
    victim.send(signal.SIGCONT)


def cut_a_link(rig: Rig, draw: random.Random) -> None:
    victim, silently = draw.randrange(2), draw.random() < 0.5
    for relay in rig.links[victim]:
        relay.cut(silently)
    rig.seconds["failover after a cut link"].append(rig.taken_over_by(rig.workers[1 - victim]))
    assert rig.workers[victim].request("/healthz")[0] == 503, "a worker that is cut off says that it is healthy"
    time.sleep(draw.choice((0, 2, 15)))
    for relay in rig.links[victim]:
        relay.mend()


def restart_the_broker(rig: Rig, draw: random.Random) -> None:
    for broker in rig.cluster.brokers:
        broker.stop(draw.choice((signal.SIGKILL, signal.SIGTERM)))
    until(lambda: all(worker.request("/healthz")[0] != 200 for worker in rig.workers), "the workers say so")
    for broker in rig.cluster.brokers:
        broker.start()
    for broker in rig.cluster.brokers:
        broker.wait_until_ready()
    rig.seconds["live again after the broker is back"].append(rig.recovered())


def fail_a_send(rig: Rig, draw: random.Random) -> None:
    """The broker refuses every message for one topic, for good: no retry can help."""
    topics = rig.topics
    topic = draw.choice((topics.alerts, topics.alerts, topics.journal, topics.risk, topics.state, topics.dead_letter))
    rig.configure(topic, {"max.message.bytes": "70"})
    until(lambda: not any(worker.running for worker in rig.workers), "both workers have stopped")
    for worker in rig.workers:
        assert worker.stop() == 2 and f"did not take a message for {topic}" in worker.log(), worker.log()[-2000:]
    rig.configure(topic, {"max.message.bytes": "1048588"})
    _start_both(rig)


def recover_from_a_compacted_changelog(rig: Rig, draw: random.Random) -> None:
    state = rig.topics.state
    before = offset_ranges(rig.connection, state)[0].stop

    def compacted() -> bool:
        latest = range(before, before + 1)
        written = offset_ranges(rig.connection, state)[0].stop > before
        return written and not list(read_partition(rig.connection, state, 0, latest))

    rig.configure(state, {"segment.ms": "1000", "min.cleanable.dirty.ratio": "0.01"})
    until(compacted, "the cleaner has removed a checkpoint")
    _kill_both(rig)
    _start_both(rig)


def delete_local_state(rig: Rig, draw: random.Random) -> None:
    for worker in rig.workers:
        worker.delete_local_files()
    time.sleep(draw.uniform(0, 3))
    _kill_both(rig)
    _start_both(rig)


def delete_the_changelog(rig: Rig, draw: random.Random) -> None:
    """Nothing is left but the journal."""
    _kill_both(rig)
    with rig.connection.client(KafkaAdminClient) as admin:
        admin.delete_topics([rig.topics.state])
        until(lambda: rig.topics.state not in admin.list_topics(), "the topic is gone")
    _start_both(rig)


def lose_one_broker_of_three(rig: Rig, draw: random.Random) -> None:
    broker = draw.choice(rig.cluster.brokers)
    broker.stop()
    began, sent = time.monotonic(), rig.traffic.acknowledged
    until(lambda: _in_sync(rig) == {2}, "the cluster has noticed")
    so_far = len(sent)
    until(lambda: len(sent) > so_far + 50, "events flow again")
    rig.recovered()
    rig.check()
    rig.seconds["audit passed on two brokers of three"].append(time.monotonic() - began)
    broker.start()
    broker.wait_until_ready()
    until(lambda: _in_sync(rig) == {3}, "the broker has caught up")


def _in_sync(rig: Rig) -> set[int]:
    servers = [f"127.0.0.1:{broker.ports['PLAINTEXT']}" for broker in rig.cluster.brokers if broker.process]
    with KafkaAdminClient(bootstrap_servers=servers) as admin:
        return {len(partition["isr_nodes"]) for topic in admin.describe_topics() for partition in topic["partitions"]}


def _kill_both(rig: Rig) -> None:
    for worker in rig.workers:
        worker.stop(signal.SIGKILL)


def _start_both(rig: Rig) -> None:
    for worker in rig.workers:
        worker.start()


Fault = Callable[[Rig, random.Random], None]

FAULTS_BY_BROKERS: dict[int, tuple[Fault, ...]] = {
    1: (
        kill_a_worker,
        remove_and_add_a_worker,
        freeze_a_worker,
        cut_a_link,
        restart_the_broker,
        fail_a_send,
        recover_from_a_compacted_changelog,
        delete_local_state,
        delete_the_changelog,
    ),
    3: (lose_one_broker_of_three,),
}
