"""The faults. Each leaves its cause removed and both workers started, and notes the times that it measures."""

import json
import random
import signal
import time

from kafka import KafkaAdminClient, KafkaProducer, TopicPartition

from chaos.onlooker import OLDEST_LIVE_SECONDS
from chaos.rig import Rig, until
from streams.kafka.checkpoint import decode_checkpoint
from streams.kafka.journal_reader import journal_doubts
from streams.kafka.placement import read_places
from streams.kafka.reading import offset_ranges, read_partition, read_topic
from tools.worker_process import HANG, WAKE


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


def hang_an_event_loop(rig: Rig, draw: random.Random) -> None:
    """Unlike a freeze, this leaves the thread running that sends the group's heartbeats."""
    victim, survivor = draw.sample(rig.workers, 2)
    victim.send(HANG)
    rig.seconds["failover after a hung event loop"].append(rig.taken_over_by(survivor))
    victim.send(WAKE)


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


def expire_the_offsets(rig: Rig, draw: random.Random) -> None:
    """As after a week with no worker: the group's commits are gone, and so is input of which some was never read."""
    with rig.quiet(), rig.connection.client(KafkaAdminClient) as admin:
        for worker in rig.workers:
            assert worker.stop() == 0, "a worker did not stop cleanly"
        topic, group = draw.choice(rig.topics.inputs), rig.topics.group
        with rig.connection.client(KafkaProducer) as producer:
            unread = producer.send(topic, b"never read").get()
        admin.delete_records({TopicPartition(topic, unread.partition): unread.offset + 1})
        until(lambda: admin.delete_groups([group]) and not admin.list_group_offsets(group)[group], "the group is gone")
    _start_both(rig)
    rig.recovered()
    rig.check(losses=True)


def leave_a_transaction_open(rig: Rig, draw: random.Random) -> None:
    event, committed = rig.traffic.event(), draw.random() < 0.5
    with rig.connection.client(KafkaProducer, transactional_id="open") as sender:
        sender.init_transactions()
        sender.begin_transaction()
        sender.send(rig.topics.for_kind[event["kind"]], json.dumps(event).encode()).get()
        waited = until(
            lambda: not any(worker.live() for worker in rig.workers), "nothing is live", OLDEST_LIVE_SECONDS + 2
        )
        rig.seconds["stalled after a transaction opened"].append(waited)
        assert all("open transaction" in worker.request("/readyz")[1] for worker in rig.workers), "no cause is given"
        sender.commit_transaction() if committed else sender.abort_transaction()
    (rig.traffic.acknowledged if committed else rig.traffic.aborted).add(event["id"])


def trim_the_journal(rig: Rig, draw: random.Random) -> None:
    """As far as retention safely can: up to the checkpoints, which are then all that a restart has to go by."""
    journal, places = rig.topics.journal, read_places(rig.connection, rig.topics)
    saved = {each.key.decode(): decode_checkpoint(each.value) for each in read_topic(rig.connection, rig.topics.state)}
    assert saved.keys() == places.keys(), "an installation has no checkpoint"
    rig.check()
    cuts: dict[TopicPartition, int] = {}
    for name, checkpoint in saved.items():
        partition = TopicPartition(journal, places[name].partition)
        cuts[partition] = min(checkpoint.position, cuts.get(partition, checkpoint.position))
    with rig.connection.client(KafkaAdminClient) as admin:
        admin.delete_records(cuts)
    assert journal_doubts(rig.connection, rig.topics.prefix), "a reader takes the journal as whole"
    _kill_both(rig)
    _start_both(rig)


def upgrade_from_the_release(rig: Rig, draw: random.Random) -> None:
    """One worker after the other. The new one may die in between, and leave the old one state that it cannot read."""
    first, second = draw.sample(rig.workers, 2)
    time.sleep(draw.uniform(5, 10))
    assert first.stop() == 0, "the release did not stop cleanly"
    first.environment.clear()
    first.start()
    rig.recovered()
    time.sleep(draw.uniform(6, 10))
    rig.check()
    if draw.random() < 0.5:
        first.stop(signal.SIGKILL)
        until(lambda: not second.running, "the release has stopped")
        assert "has format 2" in second.log(), second.log()[-2000:]
        first.start()
    second.stop()
    second.environment.clear()
    second.start()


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
