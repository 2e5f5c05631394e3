"""A plain HTTP client for a service on loopback, and `serve` or `demo` as a child process."""

import contextlib
import http.client
import json
import subprocess
import threading
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Self
from urllib.parse import urlsplit

from tests.surroundings import COMMAND

Headers = dict[str, str] | None


@dataclass
class Answer:
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def json(self) -> Any:
        assert self.headers["Content-Type"] == "application/json", self.body
        return json.loads(self.body)


@dataclass
class Frame:
    event: str
    id: str | None
    data: dict[str, Any]


class Client:
    def __init__(self, url: str) -> None:
        self.url, self.port = url, urlsplit(url).port

    def connect(self) -> contextlib.closing[http.client.HTTPConnection]:
        return contextlib.closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=60))

    def request(self, method: str, path: str, body: bytes | None = None, headers: Headers = None) -> Answer:
        with self.connect() as connection:
            # A service that refuses a body unread may close while it is still being sent.
            with contextlib.suppress(BrokenPipeError):
                connection.request(method, path, body, headers or {})
            response = connection.getresponse()
            return Answer(response.status, response.headers, response.read())

    def get(self, path: str, headers: Headers = None) -> Answer:
        return self.request("GET", path, None, headers)

    def post(self, body: bytes | list[Any], headers: Headers = None) -> Answer:
        """Bytes as they are, or a list of events as JSON Lines."""
        body = body if isinstance(body, bytes) else "\n".join(map(json.dumps, body)).encode()
        return self.request("POST", "/api/v1/events", body, headers)

    def operate(self, **fields: Any) -> Answer:
        return self.request("POST", "/api/v1/installations/alpha/operator", json.dumps(fields).encode())

    def status(self, installation: str = "alpha") -> Any:
        answer = self.get(f"/api/v1/installations/{installation}/status")
        assert answer.status == 200, answer.body
        return answer.json

    def alerts(self, installation: str = "alpha") -> Any:
        return {alert["rule"]: alert for alert in self.status(installation)["alerts"]}

    @contextlib.contextmanager
    def stream(self, query: str = "", last_id: str | None = None) -> Iterator[Iterator[Frame]]:
        with self.connect() as connection:
            connection.request("GET", f"/api/v1/stream?{query}", headers={"Last-Event-ID": last_id} if last_id else {})
            with connection.getresponse() as response:
                assert (response.status, response.headers["Content-Type"]) == (200, "text/event-stream")
                yield _frames(response)


def _frames(response: Iterable[bytes]) -> Iterator[Frame]:
    fields = {}
    for line in response:
        name, _, value = line.decode().rstrip("\n").partition(": ")
        if name:
            fields[name] = value
            continue
        if "data" in fields:
            yield Frame(fields["event"], fields.get("id"), json.loads(fields["data"]))
        fields = {}


def until_heartbeat(frames: Iterator[Frame]) -> tuple[list[Frame], Frame]:
    """The frames before the next heartbeat, and that heartbeat."""
    before: list[Frame] = []
    for frame in frames:
        if frame.event == "heartbeat":
            return before, frame
        before.append(frame)
    raise AssertionError("the stream ended")


class Process(Client):
    """Listening on a free port by the time it is constructed. Leaving the block kills it."""

    def __init__(self, *arguments: object, **options: Any) -> None:
        command = [*COMMAND, *map(str, arguments), "--listen", "127.0.0.1:0"]
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **options)
        assert self.process.stdout and self.process.stderr
        self._pipes = self.process.stdout, self.process.stderr
        self._log: list[str] = []
        self._reader = threading.Thread(target=self._log.extend, args=(self.process.stderr,), daemon=True)
        self._reader.start()
        if not (line := self.process.stdout.readline()):
            raise AssertionError(f"the service did not start: {self.kill()}")
        super().__init__(line.split()[-1])

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.kill()

    def kill(self) -> str:
        self.process.kill()
        return self._ended()

    def stop(self) -> str:
        self.process.terminate()
        log = self._ended()
        assert self.process.returncode == 0, log
        return log

    def _ended(self) -> str:
        self.process.wait(30)
        self._reader.join(30)
        assert not self._reader.is_alive(), "a child process outlived the service"
        for pipe in self._pipes:
            pipe.close()
        log = "".join(self._log)
        assert "Traceback" not in log, log
        return log
