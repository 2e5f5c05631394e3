"""Another maker's OpenID Connect provider to sign in at: oidc-provider through npm, run on loopback."""

import json
import os
import shutil
import subprocess
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Self

OIDC_PROVIDER_VERSION = "9.16.1"
CACHE = Path(__file__).parent.parent / ".venv" / "oidc-provider"


class NotInstalledError(Exception):
    """Node.js or npm is absent, or npm could not fetch the packages."""


def node_modules() -> Path:
    """oidc-provider and what it needs, installed once."""
    if not (shutil.which("node") and shutil.which("npm")):
        raise NotInstalledError("oidc-provider needs Node.js 20.19 or later and npm, which are not both installed")
    cached = CACHE / OIDC_PROVIDER_VERSION
    if not cached.exists():
        CACHE.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=CACHE) as folder:
            options = ["--prefix", f"{folder}/new", "--no-package-lock", "--no-audit", "--ignore-scripts"]
            package = f"oidc-provider@{OIDC_PROVIDER_VERSION}"
            done = subprocess.run(["npm", "install", *options, package], capture_output=True)
            if done.returncode:
                raise NotInstalledError(f"npm failed:\n{done.stderr[-2000:].decode(errors='replace')}")
            if not cached.exists():  # Another test process may have been quicker.
                Path(folder, "new").rename(cached)
    return cached / "node_modules"


class OidcProvider:
    """Listening by the time it is constructed. `people` gives each account's `name` and `groups`."""

    client_id, client_secret = "barrierwatch", "only for tests: 100% + more"
    machine_id, token_seconds = "monitor", 10
    """With the same secret, it gets tokens for the audience `kafka` that last so long."""

    def __init__(self, redirect_uri: str, people: Mapping[str, Mapping[str, object]]) -> None:
        client = {"client_id": self.client_id, "client_secret": self.client_secret, "redirect_uris": [redirect_uri]}
        machine = client | {"client_id": self.machine_id, "grant_types": ["client_credentials"], "response_types": []}
        settings = {"client": client, "machine": machine, "people": people, "seconds": self.token_seconds}
        self._process = subprocess.Popen(
            ["node", Path(__file__).with_suffix(".js"), json.dumps(settings)],
            env={**os.environ, "NODE_PATH": str(node_modules())},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            encoding="utf-8",
        )
        assert self._process.stdout
        self.issuer = self._process.stdout.readline().strip()
        if not self.issuer:
            self.kill()
            raise RuntimeError("oidc-provider did not start; its standard error says why")

    def kill(self) -> None:
        with self._process:
            self._process.kill()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.kill()
