"""The product as a user gets it: built and installed, and run far from the checkout."""

import json
import os
import subprocess
import sys
import sysconfig
import venv
import zipfile

import pytest

from tests.surroundings import ROOT, program

pytestmark = pytest.mark.services
PACKAGES = ("barrierwatch", "streams", "risk_models", "schemas")


def run(*command, **options):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, env=environment, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def replays_once_installed(requirement, folder):
    venv.create(folder / "venv")
    python, command = folder / "venv" / "bin" / "python", folder / "venv" / "bin" / "barrierwatch"
    run(sys.executable, "-m", "pip", "--python", python, "install", "--no-deps", requirement)
    # The dependencies are borrowed. A folder named in a .pth file has its own .pth files ignored, so not the checkout.
    [site] = (folder / "venv").glob("lib/*/site-packages")
    (site / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    assert run(python, "-c", "import streams; print(streams.__file__)", cwd=folder).startswith(str(site))

    run(command, "init", "site", "--example", cwd=folder)
    lines = run(command, "replay", "site/plant.yaml", "site/shift.jsonl", cwd=folder).splitlines()
    assert {json.loads(line)["type"] for line in lines} == {"risk", "alert"}


def test_a_wheel_holds_every_file_and_replays(tmp_path):
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", tmp_path, ROOT)
    [wheel] = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        assert set(run(program("git"), "ls-files", *PACKAGES, cwd=ROOT).split()) <= set(archive.namelist())
    replays_once_installed(wheel, tmp_path)


def test_an_install_from_a_git_url_replays(tmp_path):
    program("git")
    replays_once_installed(f"git+{ROOT.as_uri()}", tmp_path)
