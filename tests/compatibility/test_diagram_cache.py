"""A compiled module that was stored in format 1 still opens, and still means the same."""

import shutil
from pathlib import Path

import pytest

from risk_models.trees.cache import Cache
from risk_models.trees.graph import Graph, Vote
from risk_models.trees.program import generate_program

TWO_OF_THREE = Graph(3, (Vote(2, (2, 4, 6)),), (8,))


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(Path(__file__).parent / "fixtures" / "diagram-cache-1", tmp_path / "stored")


def test_format_1_opens(folder):
    module = Cache(folder).load(TWO_OF_THREE)
    assert generate_program(3, [module])([0.1, 0.2, 0.3]) == pytest.approx([0.098])


def test_a_newer_format_is_a_miss(folder):
    [path] = folder.iterdir()
    path.write_bytes(path.read_bytes().replace(b"format: 1", b"format: 2"))
    assert Cache(folder).load(TWO_OF_THREE) is None
