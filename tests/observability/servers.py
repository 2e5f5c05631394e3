"""Prometheus and Alertmanager on loopback with the shipped configuration, and the subscribers that they call."""

import email
import email.policy
import json
import re
import shutil
import socketserver
import subprocess
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.error import HTTPError
from urllib.parse import urlencode
from urllib.request import ProxyHandler, Request, build_opener

import yaml

from tests.surroundings import ROOT, eventually, free_port, program

DEPLOY = ROOT / "deploy"


def fetch(url, body=None, headers=None):
    try:
        with build_opener(ProxyHandler({})).open(Request(url, body, headers or {}), timeout=10) as response:
            return response.read()
    except HTTPError as error:
        raise AssertionError(f"{url}: {error.code} {error.read().decode()}") from None


@contextmanager
def _running(command, folder):
    address = f"127.0.0.1:{free_port()}"
    with (folder / "log").open("w") as log:
        process = subprocess.Popen([*command, f"--web.listen-address={address}"], stdout=log, stderr=log)
    try:
        eventually(lambda: fetch(f"http://{address}/-/ready"), 30)
        yield address
    finally:
        process.kill()
        process.wait()


@contextmanager
def serving(server):
    """Runs a socketserver in a thread, and gives its address."""
    with server:
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        try:
            yield "{}:{}".format(*server.server_address)
        finally:
            server.shutdown()


class Prometheus:
    def __init__(self, address):
        self.address = address

    def ask(self, route, **parameters):
        url = f"http://{self.address}/api/v1/{route}?{urlencode(parameters)}"
        return json.loads(fetch(url))["data"]

    def query(self, expr, **parameters):
        return self.ask("query", query=expr, **parameters)["result"]


@contextmanager
def prometheus(folder, target, alertmanager=None, token="unused", seconds=1):
    """Scrapes every so many seconds, and its watchdog waits 2 s. Blocks already in `folder`/data are served too."""
    shutil.copytree(DEPLOY / "prometheus", folder, dirs_exist_ok=True)
    (folder / "token").write_text(token)
    config = yaml.safe_load((folder / "prometheus.yml").read_text())
    config["global"] = {"scrape_interval": f"{seconds}s", "evaluation_interval": f"{500 * seconds}ms"}
    [job] = config["scrape_configs"]
    job["static_configs"] = [{"targets": [target]}]
    job["authorization"]["credentials_file"] = "token"
    config["alerting"]["alertmanagers"][0]["static_configs"] = [{"targets": [alertmanager] if alertmanager else []}]
    (folder / "prometheus.yml").write_text(yaml.safe_dump(config))
    rules = folder / "rules.yml"
    rules.write_text(rules.read_text().replace("for: 30s", "for: 2s"))
    command = [
        program("prometheus"),
        f"--config.file={folder / 'prometheus.yml'}",
        f"--storage.tsdb.path={folder / 'data'}",
        f"--rules.alert.resend-delay={seconds}s",
    ]
    with _running(command, folder) as address:
        yield Prometheus(address)


class Subscribers:
    """What has arrived: webhook calls as (receiver, body), and e-mails."""

    def __init__(self):
        self.calls = []
        self.mails = []
        self.alertmanager = None

    def alerts(self, receiver, status, **labels):
        return [
            alert
            for name, body in list(self.calls)
            for alert in body["alerts"]
            if name == receiver and alert["status"] == status and labels.items() <= alert["labels"].items()
        ]


class _Webhook(BaseHTTPRequestHandler):
    def do_POST(self):
        body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        self.server.subscribers.calls.append((self.path.strip("/"), body))
        self.send_response(204)
        self.end_headers()

    def log_message(self, *arguments):
        pass


class _Mailbox(socketserver.StreamRequestHandler):
    def handle(self):
        self.wfile.write(b"220 ready\r\n")
        for line in self.rfile:
            if line.startswith(b"DATA"):
                self.wfile.write(b"354 go on\r\n")
                text = b"".join(iter(self.rfile.readline, b".\r\n"))
                self.server.subscribers.mails.append(email.message_from_bytes(text, policy=email.policy.default))
            self.wfile.write(b"221 bye\r\n" if line.startswith(b"QUIT") else b"250 ok\r\n")


@contextmanager
def alertmanager(folder, seconds=1):
    """Notifies within so many seconds, and has no cluster listener."""
    shutil.copytree(DEPLOY / "alertmanager", folder)
    subscribers = Subscribers()
    webhook = ThreadingHTTPServer(("127.0.0.1", 0), _Webhook)
    mailbox = socketserver.ThreadingTCPServer(("127.0.0.1", 0), _Mailbox)
    webhook.subscribers = mailbox.subscribers = subscribers
    with serving(webhook) as webhook_address, serving(mailbox) as mail_address:
        file = folder / "alertmanager.yml"
        config = yaml.safe_load(re.sub(r"http://[^/]+/", f"http://{webhook_address}/", file.read_text()))
        config["global"].update(smtp_smarthost=mail_address, smtp_require_tls=False)
        # As shipped, a group is sent halfway between two evaluations, and not while their alerts are arriving.
        config["route"].update(group_wait=f"{750 * seconds}ms", group_interval=f"{500 * seconds}ms")
        file.write_text(yaml.safe_dump(config))
        command = [
            program("prometheus-alertmanager", "alertmanager"),
            f"--config.file={file}",
            f"--storage.path={folder / 'data'}",
            "--cluster.listen-address=",
        ]
        with _running(command, folder) as subscribers.alertmanager:
            yield subscribers
