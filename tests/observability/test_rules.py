import subprocess
from pathlib import Path

import pytest

from deploy.generate import generated_files
from tests.observability.servers import DEPLOY
from tests.surroundings import program


def test_the_rules_and_the_table_of_metrics_are_current():
    for path, text in generated_files().items():
        assert path.read_text(encoding="utf-8") == text, "run `python -m deploy.generate`"


@pytest.mark.services
@pytest.mark.parametrize(
    "command",
    [
        ["promtool", "check", "config", "--syntax-only", DEPLOY / "prometheus" / "prometheus.yml"],
        ["promtool", "check", "rules", "--lint-fatal", DEPLOY / "prometheus" / "rules.yml"],
        ["promtool", "test", "rules", Path(__file__).with_name("rules_test.yml")],
        ["amtool", "check-config", DEPLOY / "alertmanager" / "alertmanager.yml"],
    ],
    ids=["config", "rules", "rule-tests", "alertmanager"],
)
def test_the_tools_accept_what_is_shipped(command):
    done = subprocess.run([program(command[0]), *command[1:]], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
