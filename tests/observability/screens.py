"""What every tile and table would show in each state of the monitor, from a real Prometheus and @grafana/data."""

import json
import subprocess
import time
from contextlib import contextmanager
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace
from unittest.mock import patch

from deploy import rules
from grafana.appearance import QUIET
from grafana.generate import DASHBOARDS
from schemas.journal import Tick
from schemas.plant_settings import Bands
from streams.metrics.backfill import write_backfill
from streams.metrics.exposition import CONTENT_TYPE
from streams.metrics.observation import Observation
from streams.metrics.samples import LIMITS
from streams.metrics.service import ServiceMetrics
from tests.observability import data_source
from tests.observability.servers import prometheus, serving
from tests.observability.situations import AREA, INSTALLATION, area, forecast, metrics_of, observation, status
from tests.surroundings import eventually, free_port, missing, program
from tools import grafana_data

BOARDS = {
    path.stem.removeprefix("barrierwatch-"): json.loads(path.read_text(encoding="utf-8"))
    for path in sorted(DASHBOARDS.glob("*.json"))
}
PANELS = {
    (uid, panel["title"]): panel
    for uid, board in BOARDS.items()
    for panel in board["panels"]
    if panel["type"] not in ("timeseries", "state-timeline")
}
NEIGHBOUR = "neighbour"
STEP = timedelta(minutes=5)
_TODAY = datetime.now(UTC).replace(minute=0, second=0, microsecond=0)
PAST = {
    state: _TODAY - timedelta(days=2 * place)
    for place, state in enumerate(["zoomed", "flood", "long dead", "retired", "before anything"], start=1)
}


def calm(at, installation=INSTALLATION, doubts=(), sources=("sas",)):
    quiet = {"alerts": [], "permits": {}, "inhibits": {}, "tags": {}, "deviations": {}, "urgency": "normal"}
    health = dict.fromkeys(["overdue", "deferred", "failed", "repeat_faults", "bypassed", "no_record"], 0)
    heard = {name: {"last_heard": at - timedelta(seconds=5), "silent": False} for name in sources}
    quality = {"level": "good", "doubts": [], "not_assessed": [], "sources": heard, "last_event": at, "rejected": 0}
    areas = {AREA: area(urgency="normal")}
    now = status(at, **quiet, installation=installation, areas=areas, health={"deluge": health}, data_quality=quality)
    flat = {"time": at + timedelta(hours=2), "frequency": 1 / 1024, "relative": 1, "band": "green"}
    planned = {AREA: {"curve": [flat], "peak": flat, "accumulated": 0}}
    return Observation(now, Bands(), {}, forecast(at, areas=planned, conflicts=[], doubts=list(doubts)))


class _Worker(BaseHTTPRequestHandler):
    def do_GET(self):
        observations, service = self.server.observations, ServiceMetrics()
        for name in filter(observations.get, observations):
            service.processed(Tick(installation=name, at=_TODAY))
        self.send_response(200)
        self.send_header("Content-Type", CONTENT_TYPE)
        self.end_headers()
        self.wfile.write(metrics_of(observations, service))

    def log_message(self, *arguments):
        pass


def _store_the_past(folder):
    def backfill(name, seen):
        with (folder / f"{name}.txt").open("w", encoding="utf-8") as file:
            write_backfill([replace(seen, forecast=None)], STEP, file)

    def sample(name, series, value, at):
        (folder / f"{name}.txt").write_text(f"{series} {value} {at.timestamp()}\n# EOF\n", encoding="utf-8")

    backfill("zoomed", calm(PAST["zoomed"]))
    sample("scraped", 'up{job="barrierwatch",instance="then"}', 1, PAST["zoomed"])
    with patch.dict(LIMITS, dict.fromkeys(LIMITS, 0)):
        backfill("flood", observation(PAST["flood"]))
    for state in ("long dead", "retired"):
        backfill(state, calm(PAST[state], NEIGHBOUR))
    ours = f"{{installation={json.dumps(INSTALLATION, ensure_ascii=False)}}}"
    sample("watchdog", rules.MONITOR_UP + ours, 0, PAST["long dead"])
    backfill("removed", calm(PAST["retired"] - timedelta(hours=3)))
    sample("listed", rules.RETIRED + ours, 1, PAST["retired"] - timedelta(hours=2))
    for path in folder.glob("*.txt"):
        command = [program("promtool"), "tsdb", "create-blocks-from", "openmetrics", path, folder / "data"]
        subprocess.run(command, check=True, capture_output=True)


def _frames(server, at, area=AREA):
    def ask(target):
        expr = target["expr"].replace("${installation:raw}", INSTALLATION).replace("${area:raw}", area)
        return server.query(expr, time=at)

    return {key: data_source.frames(p["targets"], list(map(ask, p["targets"]))) for key, p in PANELS.items()}


@contextmanager
def _scraping(server, address):
    """A worker for the length of a `with` block, and a function that gives the frames once it has been scraped."""
    worker = ThreadingHTTPServer(address, _Worker)
    worker.observations = {}

    def scrape(observations, area=AREA):
        worker.observations, changed = observations, time.time()
        eventually(lambda: server.query(f"up == 1 and timestamp(up) > {changed}"))
        return _frames(server, time.time(), area)

    with serving(worker):
        yield scrape


def _installations_on_offer(server, at):
    """The drop-down list of each board that has one, for its default time range."""
    window = {"start": at - 12 * 3600, "end": at}
    return {
        uid: server.ask("label/installation/values", **window, **{"match[]": selector.removeprefix("label_values(")})
        for uid, board in BOARDS.items()
        for variable in board["templating"]["list"]
        if variable["name"] == "installation"
        for selector in [variable["query"].removesuffix(", installation)")]
    }


def _answers(folder):
    """Each state's frames by panel, and the installations on offer when one is long dead."""
    _store_the_past(folder)
    now = datetime.now(UTC)
    alone = {
        "calm": {INSTALLATION: calm(now)},
        "forecast in doubt": {INSTALLATION: calm(now, doubts=["A permit has no area."])},
        "stop": {INSTALLATION: observation(now)},
        "stalled": {INSTALLATION: None},
    }
    beside = {
        "stalled beside calm": {INSTALLATION: None, NEIGHBOUR: calm(now, NEIGHBOUR, sources=())},
        "stalled beside stop": {INSTALLATION: None, NEIGHBOUR: observation(now, installation=NEIGHBOUR)},
    }
    address, found = ("127.0.0.1", free_port()), {}
    with prometheus(folder, "{}:{}".format(*address)) as server:
        with _scraping(server, address) as scrape:
            found |= {state: scrape(observations) for state, observations in alone.items()}
            found["unknown area"] = scrape(alone["calm"], area="no such area")
        eventually(lambda: server.query("up == 0"))
        found["dead"] = _frames(server, time.time())
        with _scraping(server, address) as scrape:
            found |= {state: scrape(observations) for state, observations in beside.items()}
        found |= {state: _frames(server, at.timestamp() + 60) for state, at in PAST.items()}
        found["a minute ago"] = _frames(server, now.timestamp() - 60)
        found["no series"] = _frames(server, (now + timedelta(days=30)).timestamp())
        # A query that fails gives its panel no frames.
        found["no Prometheus"] = {key: [] for key in PANELS}
        return found, _installations_on_offer(server, PAST["long dead"].timestamp() + 60)


def _words(shown):
    colour = "grey" if shown["colour"] == QUIET else shown["colour"]
    return f"{shown['text']} [{colour}]" if colour else shown["text"]


def _read(shown):
    """Tiles as "name: text [colour]", rows as {heading: "text [colour]"}, or the message of a table with no rows."""
    if "tiles" in shown:
        return [f"{tile['name']}: {_words(tile)}" if tile["name"] else _words(tile) for tile in shown["tiles"]]
    return shown.get("message") or [{cell["heading"]: _words(cell) for cell in row} for row in shown["rows"]]


def record(folder):
    try:
        grafana_data.node_modules()
    except grafana_data.NotInstalledError as error:
        missing(str(error))
    frames, on_offer = _answers(folder)
    shown = iter(grafana_data.displayed([(PANELS[key], each[key]) for each in frames.values() for key in PANELS]))
    cells = {state: {key: next(shown) for key in PANELS} for state in frames}
    read = {state: {key: _read(each) for key, each in panels.items()} for state, panels in cells.items()}
    return SimpleNamespace(read=read, cells=cells, on_offer=on_offer)
