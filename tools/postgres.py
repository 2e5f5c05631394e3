"""A fresh PostgreSQL on loopback, with passwords and logical decoding, for the length of a `with` block."""

import contextlib
import os
import secrets
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path
from typing import Any, Self

import psutil
import psycopg

from tools.kafka_broker import free_ports


class PostgresError(Exception):
    """PostgreSQL is not installed, or could not be started or stopped."""


class Postgres:
    def __init__(self) -> None:
        found = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
        if not found:
            raise PostgresError("PostgreSQL is not installed")
        self._programs = Path(found).resolve().parent
        self._user = "postgres" if os.geteuid() == 0 else None  # PostgreSQL refuses to run as root.
        self._frozen: list[psutil.Process] = []
        self.port = free_ports(1)[0]
        self.password = secrets.token_hex(12)
        self.url = f"postgresql+psycopg://site@127.0.0.1:{self.port}/postgres"

    def __enter__(self) -> Self:
        self._folder = Path(tempfile.mkdtemp(prefix="postgres-"))
        try:
            (self._folder / "password").write_text(self.password)
            if self._user:
                for path in (self._folder, self._folder / "password"):
                    shutil.chown(path, self._user)
            self._call("initdb", "-U", "site", "-A", "scram-sha-256", "--pwfile=password", "-E", "UTF8", "--no-sync")
            with open(self._folder / "data/postgresql.conf", "a") as settings:
                settings.write(f"listen_addresses='127.0.0.1'\nport={self.port}\nunix_socket_directories=''\n")
                settings.write("wal_level=logical\nfsync=off\ntimezone='UTC'\n")
            self.start()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *error: object) -> None:
        self.stop()
        shutil.rmtree(self._folder)

    def run(self, sql: str) -> list[tuple[Any, ...]]:
        address = f"host=127.0.0.1 port={self.port} user=site dbname=postgres connect_timeout=10"
        with psycopg.connect(address, password=self.password, autocommit=True) as connection:
            cursor = connection.execute(sql)
            return cursor.fetchall() if cursor.description else []

    def start(self) -> None:
        self._call("pg_ctl", "start", "--log=server.log")

    def stop(self) -> None:
        """Stop as in a crash, since an orderly stop waits for replication clients. What was committed is kept."""
        self.thaw()
        if (self._folder / "data/postmaster.pid").exists():
            self._call("pg_ctl", "stop", "--mode=immediate")

    def freeze(self) -> None:
        """Leave connections open and answer none of them."""
        postmaster = psutil.Process(int((self._folder / "data/postmaster.pid").read_text().split()[0]))
        postmaster.suspend()  # First, so that it forks no backend after they are listed.
        self._frozen = [*postmaster.children(), postmaster]
        self._signal(signal.SIGSTOP)

    def thaw(self) -> None:
        self._signal(signal.SIGCONT)
        self._frozen = []

    def _signal(self, how: signal.Signals) -> None:
        for process in self._frozen:
            with contextlib.suppress(psutil.NoSuchProcess):
                process.send_signal(how)

    def _call(self, program: str, *options: str) -> None:
        command = [str(self._programs / program), "--pgdata=data", *options]
        done = subprocess.run(command, cwd=self._folder, user=self._user, capture_output=True, text=True)
        if done.returncode:
            log = self._folder / "server.log"
            raise PostgresError(f"{program} failed:\n{done.stderr}{log.read_text()[-2000:] if log.exists() else ''}")
