"""Reads each source once, and says what it would send. Nothing is sent or stored."""

import asyncio
import json
from collections import Counter
from datetime import UTC, datetime
from typing import Any

from pydantic import Field

from schemas.events import PLURALS, names_in
from schemas.results import Output
from schemas.values import wildcard
from streams.connectors.messages import Messages
from streams.connectors.site import Site
from streams.connectors.source import Answer, Source, SourceFailure


class SourceCheck(Output):
    ends: list[str] = Field(description="The kinds of which what it leaves out would end")
    counts: dict[str, int] = Field(description="Of its events, by kind and state")
    read: list[str]
    problems: list[str]
    unknown: list[str] = Field(description="Tags that it gives as unknown, or covers and leaves out")
    not_in_plant: list[str] = Field(description="Tags that it names and the plant lacks")
    events: list[dict[str, Any]]


class ConnectorCheck(Output):
    installation: str
    sources: dict[str, SourceCheck]
    not_in_sources: list[str] | None = Field(
        description="The plant's tags that no source names now; null with no plant"
    )

    @property
    def is_sound(self) -> bool:
        return not any(each.problems or each.unknown or each.not_in_plant for each in self.sources.values())


def check_site(site: Site) -> ConnectorCheck:
    async def read_all() -> list[Answer]:
        return await asyncio.gather(*map(_read_once, site.sources))

    known, checks, named = site.plant.elements if site.plant else None, {}, set[str]()
    for source, answer in zip(site.sources, asyncio.run(read_all()), strict=True):
        sent = [
            json.loads(each.data) for each in Messages(source, site.installation).of_answer(answer, datetime.now(UTC))
        ]
        events = [
            event
            for each in sent
            if each["kind"] not in ("heartbeat", "outage")
            for event in each.get("events", [each])
        ]
        tags = {tag for event in events for tag in _tags_of(event)}
        states = [(tag, event["state"]) for event in events if event["kind"] == "barrier" for tag in _tags_of(event)]
        covered = set(filter(wildcard(*source.spec.covers).match, known or ()))
        checks[source.name] = SourceCheck(
            ends=list(source.kinds or ()),
            counts=Counter(
                f"{e['kind']} {e.get('state') or e.get('status') or e.get('result') or ''}".strip() for e in events
            ),
            read=answer.account,
            problems=[*answer.problems, *answer.lost],
            unknown=sorted({tag for tag, state in states if state == "unknown"} | (covered - dict(states).keys())),
            not_in_plant=sorted(tags.difference(known)) if known is not None else [],
            events=events,
        )
        named |= tags
    unfed = None if known is None else sorted(known.keys() - named)
    return ConnectorCheck(installation=site.installation, sources=checks, not_in_sources=unfed)


async def _read_once(source: Source) -> Answer:
    try:
        return await source.answer(None)
    except SourceFailure as failure:
        return Answer([], [str(failure)])
    finally:
        await source.close()


def _tags_of(event: dict[str, Any]) -> list[str]:
    return [*filter(None, [event.get("tag")]), *names_in(event.get(PLURALS["tag"])), *event.get("isolates", ())]
