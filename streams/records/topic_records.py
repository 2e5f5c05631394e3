"""What a message on a site's own Kafka topic means: a record, a changed or deleted row, or a heartbeat."""

import hashlib
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from typing import Any, NamedTuple

from risk_models.files.tables.table import fold
from schemas.errors import EventError
from schemas.events import ALONGSIDE, MAX_EVENT_BYTES, OVERLAP_ENDED, OVERLAP_KEY, Event, HeartbeatEvent, decode_event
from schemas.mapping import ENDED, STATE_FIELD, MappingFile
from schemas.values import instant, iso
from streams.records.dialect import Cells, Dialect, is_blank
from streams.records.entries import Entry
from streams.records.envelopes import Opened, Row, Schemas, opened
from streams.records.json_records import JsonRecords, flattened, json_text
from streams.records.live import LiveMapping
from streams.records.mapped import MappedRows
from streams.records.mapping import Getter, spelling_of
from streams.records.native import NativeRows, is_native
from streams.records.overlaps import holder, is_relief

HEARTBEAT_TOPIC = "__debezium-heartbeat."
MESSAGE_TIME = "message.time"
"""A column that every record has, for tables with no time of their own."""
_NAMING = ("installation", "source", "permit", "inhibit", "deviation", "tag", "area", "activity")
_NUMBERED = ("permit", "inhibit", "deviation")


class Message(NamedTuple):
    topic: str
    key: bytes | None
    value: bytes | None
    time: datetime
    offset: int


class TopicRecords:
    def __init__(self, mapping: LiveMapping, files: Sequence[MappingFile], schemas: Schemas) -> None:
        self._mapping, self._schemas = mapping, schemas
        self._files = {topic: [file for file in files if topic in file.topics] for f in files for topic in f.topics}
        self._topics: dict[str, tuple[list[MappedRows], JsonRecords]] = {}

    @property
    def topics(self) -> list[str]:
        """Those that the mappings name."""
        return list(self._files)

    def owner(self, topic: str) -> str | None:
        """The one installation that a topic belongs to."""
        owners = {file.installation for file in self._files.get(topic, ())}
        return owners.pop() if len(owners) == 1 else None

    def events(self, message: Message, own_topic: bool) -> list[Event]:
        """On one of Barrierwatch's own topics an empty or oversized message is a mistake. Raises EventError."""
        try:
            return [decode_event((message.value or b"").removeprefix(b"\xef\xbb\xbf"))]
        except EventError:
            if own_topic and not 0 < len(message.value or b"") <= MAX_EVENT_BYTES:
                raise
        self._mapping.follow_plants()
        found = opened(message.value, self._schemas)
        if message.topic.startswith(HEARTBEAT_TOPIC):
            return self._heartbeats(message, found.row)
        if found.operation == "truncate":
            raise EventError(
                "the table was emptied. That ends nothing: end each thing that it held, or insert it again"
            )
        if found.operation == "notice":
            return []
        if found.operation is None and (message.key is None or message.topic not in self._files):
            return [event for events, _ in self._read(message, found, found.row) for event in events]
        return self._deleted(message, found) if found.row is None else self._changed(message, found)

    def _heartbeats(self, message: Message, beat: Any) -> list[Event]:
        source, owner = message.topic.removeprefix(HEARTBEAT_TOPIC), self.owner(message.topic)
        count = beat.get("ts_ms") if isinstance(beat, dict) else None
        time = instant(count / 1000) if type(count) is int and 0 < count < 1e13 else message.time
        watching = (name for name, model in self._mapping.installations.items() if source in model.plant.sources)
        return [
            HeartbeatEvent(installation=name, time=time, source=source) for name in ([owner] if owner else watching)
        ]

    def _readers(self, topic: str) -> tuple[list[MappedRows], JsonRecords]:
        if topic not in self._topics:
            pairs = zip(self._mapping.rules, self._mapping.readers, strict=True)
            readers = [
                r for rule, r in pairs if (topic in rule.file.topics if topic in self._files else not rule.file.topics)
            ]
            self._topics[topic] = readers, JsonRecords(None, readers)
        return self._topics[topic]

    def _native(self, topic: str, row: Row) -> NativeRows:
        spelling = spelling_of(*self._files.get(topic, ()))
        return NativeRows(list(row), Dialect(self._mapping.sites(self.owner(topic)), spelling))

    def _read(self, message: Message, found: Opened, row: Any) -> list[tuple[list[Event], Entry]]:
        readers, records = self._readers(message.topic)
        try:
            entries = records.entries(
                json_text(row) if isinstance(row, dict) else "[]", {MESSAGE_TIME: iso(message.time)}
            )
        except EventError:
            as_columns = found.wrapped or message.topic in self._files
            if (readers and "kind" not in (row or ())) or not (as_columns and isinstance(row, dict) and is_native(row)):
                raise
            entries = self._native(message.topic, row).entries(flattened(row))
        return [(self._mapping.events(entry), entry) for entry in entries]

    def _changed(self, message: Message, found: Opened) -> list[Event]:
        """A row may change and keep its times, so it is said again as of the message."""
        events, read, before = [], self._rows(message, found, found.row), list[tuple[list[Event], Entry]]()
        with suppress(EventError):  # What it was is only known with a full replica identity.
            before = self._rows(message, found, found.before) if found.before else []
        for said, entry in read:
            events += said
            history, bad = entry.table and entry.table.history, not is_relief(said[-1])
            if found.operation == "update":
                news = all(said != earlier for earlier, _ in before)
            elif found.operation == "read":
                news = bad and (entry.interval or history is False or self._is_keyed_by_name(message))
            else:
                news = bad
            if news and said[-1].kind in ENDED and not history:
                events.append(_as_of(message, said[-1]))
        holding = {holder(said[0]) for said, _ in read}
        for said, entry in before:
            # A permit that moves may have left something in place, which stands until the permit ends.
            if holder(said[0]) not in holding and (said[0].kind != "permit" or not read):
                events += _ending(message, said[-1], entry)
        return events

    def _rows(self, message: Message, found: Opened, row: Row | None) -> list[tuple[list[Event], Entry]]:
        """Each row of a database holds its own hazard, so that changing or deleting one ends no other's."""
        read = self._read(message, found, row)
        if found.operation is None or message.key is None:
            return read
        key = f"row {hashlib.blake2b(repr((message.topic, self._key(message))).encode(), digest_size=8).hexdigest()}"
        for said, entry in read:
            if entry.event.kind not in ENDED or entry.alarm is not None or (entry.table and entry.table.history):
                continue
            # A new row that says it is over is the next line of a journal, and speaks for those before it.
            if entry.interval or not is_relief(said[-1]) or found.operation in ("update", "delete"):
                said[:] = [each.model_copy(update={OVERLAP_KEY: key, OVERLAP_ENDED: is_relief(each)}) for each in said]
            elif OVERLAP_KEY in (said[-1].model_extra or ()):
                said[:] = [each.model_copy(update={OVERLAP_KEY: key}) for each in said]
        return read

    def _key(self, message: Message) -> Any:
        with suppress(EventError):
            return opened(message.key, self._schemas).row
        return message.key and message.key.decode(errors="replace")

    def _deleted(self, message: Message, found: Opened) -> list[Event]:
        readers = self._readers(message.topic)[0]
        if readers and all(reader.table.history or reader.table.kind not in ENDED for reader in readers):
            return []
        if endings := self._ended_by_key(message, readers):
            return endings
        if found.operation == "tombstone":
            return []  # It follows a delete that said more. With no such delete, what it held stands.
        try:
            read = self._rows(message, found, found.before)
        except EventError as error:
            raise EventError(
                f"a deleted row does not say what it held ({error}); give its table REPLICA IDENTITY FULL"
            ) from None
        return [event for said, entry in read for event in _ending(message, said[-1], entry)]

    def _is_keyed_by_name(self, message: Message) -> bool:
        """Such a table has one row for each thing, and so is no journal."""
        return bool(self._ended_by_key(message, self._readers(message.topic)[0]))

    def _ended_by_key(self, message: Message, readers: list[MappedRows]) -> list[Event]:
        """Only if the key is made of names. One with a line number too may be that of one row among several."""
        key = self._key(message)
        endings = []
        for reader in (reader for reader in readers if reader.table.kind in _NUMBERED and not reader.table.history):
            kind, fields = reader.table.kind, {k: v for k, v in reader.table.fields.items() if k in _NAMING}
            number = fields[kind].columns if kind in fields else []
            bare = isinstance(key, str | int) and len(number) == 1 and message.topic in self._files
            cells: Cells = flattened(key) if isinstance(key, dict) else {fold(number[0]): key} if bare else {}
            known = {name: source for name, source in fields.items() if set(map(fold, source.columns)) <= cells.keys()}
            used = {fold(column) for source in known.values() for column in source.columns}
            if cells and used == cells.keys() and kind in known and fields.keys() & _NAMING[:2] <= known.keys():
                named = {
                    name: Getter(source)(cells)
                    for name, source in known.items()
                    if source.columns or name in _NAMING[:2]
                }
                endings.append(_by_name(message, kind, named, reader.dialect))
        if not readers and isinstance(key, dict) and set(cells := flattened(key)) <= set(_NAMING):
            dialect = self._native(message.topic, key).dialect
            endings += [_by_name(message, kind, cells, dialect) for kind in _NUMBERED if not is_blank(cells.get(kind))]
        return endings


def _by_name(message: Message, kind: str, names: Cells, dialect: Dialect) -> Event:
    own = {ALONGSIDE: True} if kind == "permit" and names.keys() & {"area", "activity"} else {}
    return _as_of(message, dialect.event(kind, {**names, "time": message.time, "status": ENDED[kind]}, {}, own))


def _ending(message: Message, event: Event, entry: Entry) -> list[Event]:
    """Of what a row held that has gone."""
    history = entry.table.history if entry.table else None
    paused = getattr(event, "status", None) == "suspended"
    if history or event.kind not in ENDED or (is_relief(event) and not paused):
        return []
    if event.kind == "barrier" and history is None and not entry.interval:
        raise EventError(f"a row that has {event.tag} as {event.state} has gone; say `history` in the table's mapping")
    return [_as_of(message, event.model_copy(update={STATE_FIELD[event.kind]: ENDED[event.kind], OVERLAP_ENDED: True}))]


def _as_of(message: Message, event: Event) -> Event:
    """Messages on one row lie in one partition, so their offsets are their order."""
    return event.model_copy(update={"time": max(event.time, message.time), "sequence": message.offset, "id": None})
