"""The broker of a test run. Import the fixtures: `from tests.kafka.broker import kafka, prefix  # noqa: F401`."""

import atexit
import contextlib
import functools
import os
import shutil
import subprocess
import uuid

import pytest

from tests.surroundings import missing
from tools.kafka_broker import BrokerError, Cluster

IMAGE = "confluentinc/cp-kafka:7.9.0"


def docker_runs():
    return shutil.which("docker") and subprocess.run(["docker", "info"], capture_output=True).returncode == 0


@functools.cache
def shared_broker():
    """Cached here, since pytest makes a session fixture anew for each module that imports it."""
    if address := os.environ.get("BARRIERWATCH_TEST_KAFKA"):
        return address
    running = contextlib.ExitStack()
    atexit.register(running.close)
    if docker_runs():
        from testcontainers.kafka import KafkaContainer

        return running.enter_context(KafkaContainer(IMAGE).with_kraft()).get_bootstrap_server()
    return running.enter_context(Cluster()).address()


@pytest.fixture(scope="session")
def kafka():
    """HOST:PORT of the broker that BARRIERWATCH_TEST_KAFKA names, else of one in Docker, else of one from Maven."""
    try:
        return shared_broker()
    except BrokerError as error:
        missing(str(error))


def new_prefix():
    return f"test-{uuid.uuid4().hex[:10]}"


@pytest.fixture
def prefix():
    """A topic prefix that no other test has."""
    return new_prefix()
