"""Exported networks carry the names that their format cannot hold in a versioned property."""

from pathlib import Path

import pytest

from risk_models.formats.network_file.exchange import read_network
from schemas.errors import InputError

FIXTURES = Path(__file__).parent / "fixtures" / "network-names-1"


@pytest.mark.parametrize("name", ["gas.bif", "gas.net", "gas.xdsl"])
def test_format_1_opens(name):
    marginals = read_network(FIXTURES / name).marginals({"Gass på dekk": "svært mye"})
    assert marginals["alarm"]["on"] == pytest.approx(0.9)


def test_a_newer_format_is_refused(tmp_path):
    newer = tmp_path / "gas.net"
    newer.write_bytes((FIXTURES / "gas.net").read_bytes().replace(b"format=1", b"format=2"))
    with pytest.raises(InputError, match="newer Barrierwatch"):
        read_network(newer)
