"""Another maker's OPC UA server to test the client against: node-opcua through npm, run on loopback."""

import json
import os
import select
import shutil
import signal
import subprocess
import tempfile
from collections.abc import Mapping
from ipaddress import ip_address
from pathlib import Path
from typing import Any, Self

from asyncua.crypto import cert_gen
from cryptography import x509
from cryptography.hazmat.primitives.serialization import Encoding
from cryptography.x509.oid import ExtendedKeyUsageOID

from tools.kafka_broker import free_ports

NODE_OPCUA_VERSION = "2.186.4"
CACHE = Path(__file__).parent.parent / ".opcua"
ANSWER_SECONDS = 180

Value = bool | int | float | str
_TYPES = {bool: "Boolean", int: "Int32", float: "Double", str: "String"}
_QUIET = dict.fromkeys(["active", "suppressed", "shelved", "out_of_service"], False)
_NEW_ALARM = {**_QUIET, "enabled": True, "quality": "Good", "severity": 500}


class OpcUaError(Exception):
    """node-opcua could not be fetched or started, or refused a change."""


def node_modules() -> Path:
    """node-opcua and what it needs, installed once."""
    if not (shutil.which("node") and shutil.which("npm")):
        raise OpcUaError("the OPC UA server needs Node.js 20.19 or later and npm, which are not both installed")
    cached = CACHE / NODE_OPCUA_VERSION
    if not cached.exists():
        CACHE.mkdir(exist_ok=True)
        with tempfile.TemporaryDirectory(dir=CACHE) as folder:
            options = ["--prefix", f"{folder}/new", "--no-package-lock", "--no-audit", "--ignore-scripts"]
            done = subprocess.run(["npm", "install", *options, f"node-opcua@{NODE_OPCUA_VERSION}"], capture_output=True)
            if done.returncode:
                raise OpcUaError(f"npm failed:\n{done.stderr[-2000:].decode(errors='replace')}")
            if not cached.exists():  # Another test process may have been quicker.
                Path(folder, "new").rename(cached)
    return cached / "node_modules"


def _certify(stem: Path, uri: str) -> tuple[Path, Path]:
    key = cert_gen.generate_private_key()
    names = [x509.UniformResourceIdentifier(uri), x509.IPAddress(ip_address("127.0.0.1"))]
    uses = [ExtendedKeyUsageOID.CLIENT_AUTH, ExtendedKeyUsageOID.SERVER_AUTH]
    certificate = cert_gen.generate_self_signed_app_certificate(key, stem.name, {}, names, uses)
    stem.with_suffix(".pem").write_bytes(certificate.public_bytes(Encoding.PEM))
    stem.with_suffix(".key.pem").write_bytes(cert_gen.dump_private_key_as_pem(key))
    return stem.with_suffix(".pem"), stem.with_suffix(".key.pem")


class OpcUaServer:
    """A server for the length of a `with` block. Changes made while it is killed or frozen show when it is back."""

    namespace = "urn:barrierwatch:test:server"
    client_uri = "urn:barrierwatch:test:client"
    user, password = "reader", "only-for-tests"

    def __init__(
        self,
        values: Mapping[str, Value] | None = None,
        alarms: Mapping[str, Mapping[str, Any]] | None = None,
        secure: bool = False,
        refuse_refresh: bool = False,
        max_nodes_per_read: int | None = None,
    ) -> None:
        self._modules = node_modules()
        self._process: subprocess.Popen[str] | None = None
        self._held: list[Mapping[str, object]] | None = None
        self._values: dict[str, object] = {}
        self._alarms: dict[str, dict[str, object]] = {}
        self._state = "Running"
        for name, value in (values or {}).items():
            self.set(name, value)
        for name, keywords in (alarms or {}).items():
            self.alarm(name, **keywords)
        [port] = free_ports(1)
        self.url = f"opc.tcp://127.0.0.1:{port}"
        self._settings = {"port": port, "uri": self.namespace, "user": self.user, "password": self.password}
        self._settings |= {"secure": secure, "refuse_refresh": refuse_refresh, "max_nodes_per_read": max_nodes_per_read}
        self._folder = Path(tempfile.mkdtemp(prefix="opcua-"))
        self.certificate, _ = _certify(self._folder / "server", self.namespace)
        self.client_certificate, self.client_key = _certify(self._folder / "client", self.client_uri)
        self.user_certificate, self.user_key = _certify(self._folder / "user", "urn:barrierwatch:test:user")
        (self._folder / "writes").touch()

    def set(self, name: str, value: Value, quality: str = "Good") -> None:
        """A variable keeps the type of its first value."""
        # A float goes as text, since JSON has no NaN or infinity.
        sent = json.dumps(value) if isinstance(value, float) else value
        wanted = {"type": _TYPES[type(value)], "value": sent, "quality": quality}
        self._send({"values": {name: wanted}})
        self._values[name] = wanted

    def alarm(
        self,
        name: str,
        *,
        active: bool | None = None,
        suppressed: bool | None = None,
        shelved: bool | None = None,
        out_of_service: bool | None = None,
        enabled: bool | None = None,
        quality: str | None = None,
        severity: int | None = None,
    ) -> None:
        """Raise an event of "SOURCE/CONDITION". What is not given stays as it was."""
        given = {"active": active, "suppressed": suppressed, "shelved": shelved, "out_of_service": out_of_service}
        changes = {**given, "enabled": enabled, "quality": quality, "severity": severity}
        wanted = self._alarms.get(name, _NEW_ALARM) | {key: new for key, new in changes.items() if new is not None}
        self._send({"alarms": {name: wanted}})
        self._alarms[name] = wanted

    def forget(self, name: str) -> None:
        """It starts next without this alarm."""
        del self._alarms[name]

    def set_state(self, name: str) -> None:
        self._send({"state": name})
        self._state = name

    def writes(self) -> int:
        """Write requests, and calls of methods other than the two that refresh conditions, over all restarts."""
        return (self._folder / "writes").stat().st_size

    def _send(self, message: Mapping[str, object]) -> None:
        if self._held is not None:
            self._held.append(message)
        elif self._process is not None:
            assert self._process.stdin and self._process.stdout
            if self._process.poll() is None:
                print(json.dumps(message), file=self._process.stdin, flush=True)
            answered = select.select([self._process.stdout], [], [], ANSWER_SECONDS)[0]
            if not (line := answered and self._process.stdout.readline()):
                log = (self._folder / "server.log").read_text(errors="replace")
                raise OpcUaError(f"the server did not answer:\n{log[-3000:]}")
            if problem := json.loads(line):
                raise OpcUaError(problem)

    def start(self) -> None:
        self.kill()
        with open(self._folder / "server.log", "wb") as log:
            self._process = subprocess.Popen(
                ["node", Path(__file__).with_suffix(".js")],
                cwd=self._folder,
                env={**os.environ, "NODE_PATH": str(self._modules)},
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                encoding="utf-8",
            )
        self._send({"settings": self._settings, "values": self._values, "alarms": self._alarms, "state": self._state})

    def freeze(self) -> None:
        assert self._process is not None
        self._process.send_signal(signal.SIGSTOP)
        self._held = self._held or []

    def thaw(self) -> None:
        assert self._process is not None
        self._process.send_signal(signal.SIGCONT)
        held, self._held = self._held or [], None
        for message in held:
            self._send(message)

    def kill(self) -> None:
        if self._process is not None:
            self._process.kill()
            self._process.communicate()
        self._process = self._held = None

    def __enter__(self) -> Self:
        try:
            self.start()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *error: object) -> None:
        self.kill()
        shutil.rmtree(self._folder)
