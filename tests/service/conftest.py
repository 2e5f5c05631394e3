import pytest

from tests.service.in_process import InProcess
from tests.surroundings import ACCEPTANCE


@pytest.fixture
def plant(tmp_path):
    path = tmp_path / "alpha.yaml"
    path.write_text((ACCEPTANCE / "plant.yaml").read_text())
    return path


@pytest.fixture
def fleet(plant):
    second = plant.with_name("bravo.yaml")
    second.write_text(plant.read_text().replace("installation: alpha", "installation: bravo"))
    return [plant, second]


@pytest.fixture
def start(plant, tmp_path):
    started = []

    def start(plants=(plant,), **options):
        started.append(InProcess(plants, tmp_path / "data", **options))
        return started[-1]

    yield start
    for each in started:
        each.close()


@pytest.fixture
def served(start):
    return start()
