"""The rights that `barrierwatch topics` prints, against Kafka's own authorizer."""

import json
import os

import pytest
from kafka import KafkaAdminClient
from kafka.admin import ACL, ACLOperation, ACLPermissionType, ResourcePattern, ResourceType

from streams.kafka.connection import Connection
from tests.kafka.situations import AT_NOON, PLANT, agrees, status_now
from tests.kafka.worker import consume, produce, worker
from tests.surroundings import barrierwatch, eventually, program
from tools.kafka_broker import Cluster, Listener

pytestmark = pytest.mark.services
PASSWORD = {"BARRIERWATCH_KAFKA_PASSWORD": "the-same-for-all"}


@pytest.fixture(scope="module")
def cluster():
    """Its plain listener is the administrator's."""
    program("java")
    login = "org.apache.kafka.common.security.scram.ScramLoginModule required;"
    settings = {
        "authorizer.class.name": "org.apache.kafka.metadata.authorizer.StandardAuthorizer",
        "super.users": "User:ANONYMOUS",
        "sasl.enabled.mechanisms": "SCRAM-SHA-512",
        "listener.name.login.scram-sha-512.sasl.jaas.config": login,
    }
    users = [
        f"--add-scram=SCRAM-SHA-512=[name={name},password=the-same-for-all]" for name in ("worker", "sender", "reader")
    ]
    with Cluster(listeners=[Listener("LOGIN", "SASL_PLAINTEXT")], settings=settings, format_options=users) as running:
        yield running


def grant(cluster, rights):
    acls = [
        ACL(
            f"User:{right['role']}",
            "*",
            ACLOperation[operation],
            ACLPermissionType.ALLOW,
            ResourcePattern(ResourceType[right["resource"].upper()], right["name"]),
        )
        for right in rights
        for operation in right["operations"]
    ]
    with Connection(cluster.address()).client(KafkaAdminClient) as admin:
        assert not admin.create_acls(acls)["failed"]


def test_the_printed_rights_are_enough_and_what_is_lacking_is_named(cluster, prefix):
    def run(role, *words, **options):
        flags = ["--kafka", cluster.address("LOGIN"), "--topic-prefix", prefix, "--kafka-username", role]
        return barrierwatch(*words, *flags, env=os.environ | PASSWORD, **options)

    def flaws(role):
        done = run(role, "topics", "--role", role)
        found = [f"{flaw['name']} {flaw['cause']}" for flaw in json.loads(done.stdout)["flaws"]]
        assert done.returncode == bool(found)
        return found

    refused = run("worker", "worker", PLANT)
    assert refused.returncode == 2 and "`barrierwatch topics` prints" in refused.stderr
    made = barrierwatch("topics", "--kafka", cluster.address(), "--topic-prefix", prefix, "--create", "--partitions", 1)
    group, *rights = json.loads(made.stdout)["rights"]
    assert len(flaws("sender")) == 6

    grant(
        cluster, [right | {"operations": ["READ"]} if right["name"].endswith(".trail") else right for right in rights]
    )
    assert flaws("worker") == [
        f"{prefix}.workers does not grant READ to this user",
        f"{prefix}.trail does not grant WRITE, DESCRIBE_CONFIGS to this user",
        f"{prefix}.trail does not show its settings to this user, so they are not verified",
    ]
    grant(cluster, [group, *rights])
    assert [flaws(role) for role in ("worker", "sender", "reader")] == [[], [], []]

    with worker(
        [PLANT], cluster.address("LOGIN"), prefix, "--kafka-username", "worker", environment=PASSWORD
    ) as running:
        running.wait_until_ready()
        assert run("sender", "publish", "-", input=b"\n".join(AT_NOON).decode()).returncode == 0
        shown = agrees(running, status_now(AT_NOON))
        assert running.request(f"/api/v1/installations/alpha/status?at={shown['time']}")[0] == 200
        produce(cluster.address(), f"{prefix}.permits", [b"{"])
        eventually(lambda: consume(cluster.address(), f"{prefix}.dead-letter"))
        assert running.stop() == 0
    assert json.loads(run("reader", "status", PLANT, "kafka:").stdout)["permits"].keys() == shown["permits"].keys()
