"""The product as a user gets it: built and installed, and run far from the checkout."""

import json
import os
import subprocess
import sys
import venv
import zipfile

import pytest

from tests.service.client import Client
from tests.surroundings import ROOT, eventually, program

pytestmark = [pytest.mark.services, pytest.mark.timeout(600)]
PACKAGES = ("barrierwatch", "streams", "risk_models", "schemas")
ENVIRONMENT = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, env=ENVIRONMENT, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def works_once_installed(requirement, folder):
    """In an environment that borrows nothing: its dependencies are what pip makes of pyproject.toml today."""
    venv.create(folder / "venv")
    python, command = folder / "venv" / "bin" / "python", folder / "venv" / "bin" / "barrierwatch"
    run(sys.executable, "-m", "pip", "--python", python, "install", "--no-compile", requirement)
    found = run(python, "-c", "import numpy, streams; print(numpy.__file__, streams.__file__)", cwd=folder)
    assert all(path.startswith(str(folder / "venv")) for path in found.split())

    demo = [command, "demo", "--listen", "127.0.0.1:0"]
    with subprocess.Popen(demo, cwd=folder, env=ENVIRONMENT, stdout=subprocess.PIPE, text=True) as process:
        try:
            served = Client(process.stdout.readline().split()[-1])
            assert served.get("/").status == 200
            eventually(lambda: b"\nbarrierwatch_area_risk_ratio{" in served.get("/metrics").body)
        finally:
            process.terminate()
    run(python, "-c", "from streams.kafka.private_names import *; require_private_names()", cwd=folder)
    run(command, "init", "site", "--example", cwd=folder)
    lines = run(command, "replay", "site/plant.yaml", "site/shift.jsonl", cwd=folder).splitlines()
    assert {json.loads(line)["type"] for line in lines} == {"risk", "alert"}


def test_a_wheel_holds_every_file_and_runs_the_demo(tmp_path):
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", tmp_path, ROOT)
    [wheel] = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        assert set(run(program("git"), "ls-files", *PACKAGES, cwd=ROOT).split()) <= set(archive.namelist())
    works_once_installed(wheel, tmp_path)


def test_an_install_from_a_git_url_runs_the_demo(tmp_path):
    program("git")
    works_once_installed(f"git+{ROOT.as_uri()}", tmp_path)
