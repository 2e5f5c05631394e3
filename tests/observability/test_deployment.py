"""What can be checked of deploy/ without a container engine or a running systemd."""

import re
import shlex
import subprocess
import sys
import tomllib
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest
import yaml

from barrierwatch.cli.main import _parser
from deploy.demo_feed import retimed
from schemas.events import decode_event
from tests.observability.servers import DEPLOY
from tests.surroundings import ACCEPTANCE, ROOT, program

COMPOSE = yaml.safe_load(re.sub(r"\$\{\w+:-([^}]*)}", r"\1", (DEPLOY / "compose.yml").read_text()))
SERVICES = COMPOSE["services"]
DOCKERFILE = (DEPLOY / "Dockerfile").read_text()
UNIT = (DEPLOY / "barrierwatch.service").read_text()
COMMANDS = [SERVICES["worker"]["command"]]
COMMANDS += [shlex.split(line)[1:] for line in re.findall(r"^#?ExecStart=(.*)", UNIT, re.MULTILINE)]


def on_the_host(service, path):
    """The file that a container sees at this path, through its bind mounts."""
    for source, target, *_ in (volume.split(":") for volume in service["volumes"]):
        if source.startswith(".") and Path(path).is_relative_to(target):
            return DEPLOY / source / Path(path).relative_to(target)
    return None


@pytest.mark.parametrize("words", COMMANDS, ids=[words[0] for words in COMMANDS])
def test_the_command_line_takes_what_the_deployment_gives_it(words):
    assert _parser(words[0]).parse_args(words).run.__module__ == f"barrierwatch.cli.{words[0]}"


@pytest.mark.parametrize("name", SERVICES)
def test_a_service_is_pinned_checked_and_on_loopback(name):
    service = SERVICES[name]
    if "image" in service:
        assert re.fullmatch(r"\w+/\w+:v?\d+\.\d+\.\d+", service["image"])
        assert service["healthcheck"]["test"]
        assert any(volume.split(":")[0] in COMPOSE["volumes"] for volume in service["volumes"])
    assert all(port.startswith("127.0.0.1:") for port in service.get("ports", []))


@pytest.mark.parametrize("name", SERVICES)
def test_every_file_that_a_service_names_is_mounted(name):
    service = SERVICES[name]
    settings = " ".join(
        [*service.get("command", service.get("entrypoint", [])), *service.get("environment", {}).values()]
    )
    if name == "prometheus":
        settings += (DEPLOY / "prometheus" / "prometheus.yml").read_text()
    assert set(re.findall(r"/run/secrets/(\w+)", settings)) == set(service.get("secrets", []))
    for path in re.findall(r"/[\w/-]+\.(?:ya?ml|json|py)\b", settings):
        assert on_the_host(service, path).is_file()


def test_services_call_each_other_on_the_ports_they_serve():
    files = [DEPLOY / "prometheus" / "prometheus.yml", ROOT / "grafana/provisioning/datasources/prometheus.yml"]
    calls = re.findall(r"(\w+):(\d{4})\b", "".join(file.read_text() for file in files))
    assert {name for name, _ in calls} == {"worker", "alertmanager", "prometheus"}
    assert all(SERVICES[name]["ports"][0].endswith(f":{port}") for name, port in calls)


def test_no_password_has_a_default():
    settings = {name for service in SERVICES.values() for name in service.get("environment", {})}
    assert [name for name in settings if re.search("PASSWORD|TOKEN", name)] == ["GF_SECURITY_ADMIN_PASSWORD__FILE"]
    assert all(secret["file"].startswith("./secrets/") for secret in COMPOSE["secrets"].values())
    assert "/secrets/" in (DEPLOY / ".gitignore").read_text().split()


def test_the_image_is_pinned_unprivileged_and_built_from_the_wheels_sources_alone():
    assert all(re.match(r"python:\d+\.\d+\.\d+-", image) for image in re.findall(r"^FROM (\S+)", DOCKERFILE, re.M))
    assert re.findall(r"^USER (\S+)", DOCKERFILE, re.M) == ["10001"]
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    needed = {*project["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"], project["project"]["readme"]}
    needed |= {"LICENSE", "pyproject.toml", "requirements.txt"}
    assert set(re.findall(r"^!(.*)", (ROOT / ".dockerignore").read_text(), re.M)) == needed
    assert [name for name in needed if not (ROOT / name).exists()] == []


@pytest.mark.skipif(sys.platform != "linux", reason="systemd runs on Linux only")
def test_systemd_accepts_the_unit(tmp_path):
    unit = tmp_path / "barrierwatch.service"
    unit.write_text(UNIT.replace("/opt/barrierwatch/bin/barrierwatch", sys.executable))
    done = subprocess.run([program("systemd-analyze"), "verify", unit], capture_output=True, text=True)
    assert (done.returncode, re.findall(r".*barrierwatch.*", done.stderr)) == (0, [])


def test_the_demo_feed_moves_planned_times_along_with_the_events():
    shift = [decode_event(line) for line in (ACCEPTANCE / "events.jsonl").read_text().splitlines()]
    now = datetime(2030, 1, 1, tzinfo=UTC)
    failure, approval, *_ = retimed(shift[::-1], now, 30)
    assert failure.time == now
    assert (approval.time, approval.start, approval.end) == tuple(now + timedelta(minutes=m) for m in (1, 2, 18))
