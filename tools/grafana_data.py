"""What panels would show, worked out by Grafana's own @grafana/data, through npm and under Node.js."""

import json
import os
import shutil
import subprocess
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

GRAFANA_VERSION = "12.2.0"
JSDOM_VERSION = "26.1.0"
CACHE = Path(__file__).parent.parent / ".venv" / "grafana-data"


class NotInstalledError(Exception):
    """Node.js or npm is absent, or npm could not fetch the packages."""


def node_modules() -> Path:
    """@grafana/data and what it needs, installed once."""
    if not (shutil.which("node") and shutil.which("npm")):
        raise NotInstalledError("@grafana/data needs Node.js 20 or later and npm, which are not both installed")
    cached = CACHE / f"{GRAFANA_VERSION}-{JSDOM_VERSION}"
    if not cached.exists():
        CACHE.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=CACHE) as folder:
            options = ["--prefix", f"{folder}/new", "--no-package-lock", "--no-audit", "--ignore-scripts"]
            packages = [f"@grafana/data@{GRAFANA_VERSION}", f"jsdom@{JSDOM_VERSION}"]
            done = subprocess.run(["npm", "install", *options, *packages], capture_output=True)
            if done.returncode:
                raise NotInstalledError(f"npm failed:\n{done.stderr[-2000:].decode(errors='replace')}")
            if not cached.exists():  # Another test process may have been quicker.
                Path(folder, "new").rename(cached)
    return cached / "node_modules"


def displayed(panels: Sequence[tuple[Mapping[str, Any], Sequence[Mapping[str, Any]]]]) -> list[dict[str, Any]]:
    """For each panel with its data frames: its `tiles`, its `rows` of cells, or the `message` that stands for them.

    Numbers in the frames are text as Prometheus writes them, since JSON has no NaN. Times are shown in UTC.
    """
    done = subprocess.run(
        ["node", Path(__file__).with_suffix(".js")],
        input=json.dumps(panels),
        env={**os.environ, "NODE_PATH": str(node_modules())},
        capture_output=True,
        encoding="utf-8",
        timeout=180,
    )
    if done.returncode:
        raise RuntimeError(f"@grafana/data failed:\n{done.stderr[-3000:]}")
    shown: list[dict[str, Any]] = json.loads(done.stdout)
    return shown
