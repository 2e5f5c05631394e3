import contextlib

import pytest

from tests.connectors.site import PLANT
from tests.kafka.broker import kafka, prefix  # noqa: F401
from tests.service.client import Process
from tests.surroundings import missing
from tools.opcua_server import OpcUaError, OpcUaServer
from tools.postgres import Postgres, PostgresError


@pytest.fixture
def service(tmp_path):
    with Process("serve", PLANT, "--data", tmp_path / "data") as running:
        yield running


@pytest.fixture
def postgres():
    try:
        server = Postgres()
    except PostgresError as error:
        missing(str(error))
    with server:
        yield server


@pytest.fixture
def opcua():
    def start(**options):
        try:
            server = OpcUaServer(**options)
        except OpcUaError as error:
            missing(str(error))
        return servers.enter_context(server)

    with contextlib.ExitStack() as servers:
        yield start
