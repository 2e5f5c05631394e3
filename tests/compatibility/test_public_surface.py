"""What programs may rely on. A line of public-surface.txt is never removed; a new name is added to it on purpose.

`python -m tests.compatibility.test_public_surface` adds the new lines. Metric names are in the golden scrape.
"""

import inspect
import json
from pathlib import Path
from unittest.mock import Mock

import barrierwatch
from barrierwatch.cli.main import COMMANDS, _parser
from schemas.results import BUILT_IN_RULES
from streams.kafka.topics import Topics
from streams.service.app import build_app
from streams.service.listening import Listening
from tests.surroundings import ROOT

RECORD = Path(__file__).with_name("public-surface.txt")
MONITOR = ("apply", "advance", "reject", "status", "history", "current", "fork", "snapshot", "restore")


def python_names():
    public = {name: getattr(barrierwatch, name) for name in barrierwatch.__all__}
    public |= {f"Monitor.{name}": getattr(barrierwatch.Monitor, name) for name in MONITOR}
    for name, thing in public.items():
        yield f"python {name}"
        if callable(thing) and not name.endswith("Error"):
            for place, parameter in enumerate(inspect.signature(thing).parameters.values()):
                how = "by keyword" if parameter.kind is parameter.KEYWORD_ONLY else f"at {place}"
                yield f"python {name} takes {parameter.name} {how}"
                if parameter.default is not parameter.empty:
                    yield f"python {name} does without {parameter.name}"


def flags():
    for command in COMMANDS:
        for action in _parser(command)._subparsers._group_actions[0].choices[command]._actions:
            for flag in set(action.option_strings or [action.metavar or action.dest]) - {"-h", "--help"}:
                yield f"command {command} {flag}"
                yield from (f"command {command} {flag} {choice}" for choice in action.choices or ())


def routes_and_topics():
    app = build_app(Mock(), Listening(), page=ROOT)
    yield from (f"route {route.method} {route.resource.canonical}" for route in app.router.routes())
    yield from (f"topic {topic}" for topic in (*Topics().inputs, *Topics().written))
    yield from (f"rule {rule}" for rule in BUILT_IN_RULES)


def fields():
    for path in (ROOT / "docs" / "schema").glob("*.json"):
        schema = json.loads(path.read_text(encoding="utf-8"))
        for name, model in {path.name.partition(".")[0]: schema, **schema.get("$defs", {})}.items():
            yield from (f"field {name}.{field}" for field in model.get("properties", ()))


def surface():
    return {*python_names(), *flags(), *routes_and_topics(), *fields()}


def recorded():
    return set(RECORD.read_text().splitlines())


def test_nothing_public_has_gone():
    assert sorted(recorded() - surface()) == []


def test_everything_public_is_on_record():
    assert sorted(surface() - recorded()) == []


if __name__ == "__main__":
    RECORD.write_text("".join(f"{line}\n" for line in sorted(recorded() | surface())))
