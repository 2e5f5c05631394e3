"""A worker as a child process, seen from outside as an operator would see it."""

import http.client
import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
import urllib.error
import urllib.request
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Self

import psutil
from prometheus_client.parser import text_string_to_metric_families

from tools.kafka_broker import free_ports

_DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))

# Python runs a signal's handler in the main thread, and so holds up the event loop alone.
_HANGABLE = """
import runpy, signal, threading
woken = threading.Event()
signal.signal(signal.SIGUSR1, lambda *_: (woken.clear(), woken.wait()))
signal.signal(signal.SIGUSR2, lambda *_: woken.set())
runpy.run_module("barrierwatch", run_name="__main__", alter_sys=True)
"""
HANG, WAKE = signal.SIGUSR1, signal.SIGUSR2


class WorkerProcess:
    """Runs for the length of a `with` block, in a fresh directory each time it starts, and keeps its port."""

    def __init__(
        self,
        plants: Sequence[Path],
        kafka: str,
        prefix: str,
        *flags: object,
        environment: Mapping[str, str] | None = None,
        hangable: bool = False,
    ) -> None:
        address = f"127.0.0.1:{free_ports(1)[0]}"
        self.url = f"http://{address}"
        words = ["worker", *plants, "--kafka", kafka, "--topic-prefix", prefix, "--listen", address, *flags]
        self.command = [sys.executable, *(("-c", _HANGABLE) if hangable else ("-m", "barrierwatch")), *map(str, words)]
        self.process: subprocess.Popen[bytes] | None = None
        self.environment = dict(environment or {})
        self._folder = tempfile.TemporaryDirectory(prefix="worker-")
        self._log = Path(self._folder.name, "log")

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, failure: object, *details: object) -> None:
        self.stop(signal.SIGKILL)
        if failure:
            print(self.log()[-6000:], file=sys.stderr)
        self._folder.cleanup()

    @property
    def running(self) -> bool:
        return self.process is not None and self.process.poll() is None

    def start(self) -> None:
        home = tempfile.mkdtemp(dir=self._folder.name)
        environment = {**os.environ, "TMPDIR": home, **self.environment}
        with open(self._log, "ab") as log:
            self.process = subprocess.Popen(self.command, cwd=home, env=environment, stdout=log, stderr=log)

    def stop(self, how: signal.Signals = signal.SIGTERM) -> int | None:
        if self.process is None:
            return None
        self.process.send_signal(how)
        return self.process.wait(60)

    def send(self, how: signal.Signals) -> None:
        assert self.process is not None
        self.process.send_signal(how)

    def delete_local_files(self) -> None:
        """Everything that it has written, in its working directory or as temporary files."""
        for path in Path(self._folder.name).glob("*/*"):
            shutil.rmtree(path)

    def megabytes(self) -> float:
        """Resident memory, with that of its children."""
        assert self.process is not None
        process = psutil.Process(self.process.pid)
        return float(sum(each.memory_info().rss for each in [process, *process.children(recursive=True)])) / 1e6

    def log(self) -> str:
        return self._log.read_text(errors="replace")

    def request(self, path: str, body: bytes | None = None, seconds: float = 20) -> tuple[int, str]:
        """The status code and text; a POST if there is a body. The code is 0 if nothing answers."""
        request = urllib.request.Request(self.url + path, body, {"Content-Type": "application/json"})
        try:
            with _DIRECT.open(request, timeout=seconds) as response:
                return response.status, response.read().decode()
        except urllib.error.HTTPError as error:
            with error:
                return error.code, error.read().decode()
        except (OSError, http.client.HTTPException) as error:
            return 0, str(error)

    def health(self, seconds: float = 20) -> dict[str, str]:
        """The state of each installation; empty if nothing answers."""
        code, text = self.request("/readyz", seconds=seconds)
        return {name: each["state"] for name, each in json.loads(text)["installations"].items()} if code else {}

    def live(self, seconds: float = 20) -> set[str]:
        return {name for name, state in self.health(seconds).items() if state == "live"}

    def status(self, installation: str, seconds: float = 20) -> Any:
        """None unless the installation is live here."""
        code, text = self.request(f"/api/v1/installations/{installation}/status", seconds=seconds)
        return json.loads(text) if code == 200 else None

    def series(self, name: str) -> list[tuple[dict[str, str], float]]:
        """The labels and value of each series of one metric."""
        code, text = self.request("/metrics")
        lines = [line for line in text.splitlines(keepends=True) if code == 200 and line.startswith(name + "{")]
        families = text_string_to_metric_families("".join(lines))
        return [(sample.labels, sample.value) for family in families for sample in family.samples]

    def wait_until_ready(self, seconds: float = 120) -> Self:
        deadline = time.monotonic() + seconds
        while (answer := self.request("/readyz"))[0] != 200:
            if not self.running or time.monotonic() > deadline:
                raise TimeoutError(f"the worker is not ready: {answer}\n{self.log()[-3000:]}")
            time.sleep(0.1)
        return self
