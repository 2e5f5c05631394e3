"""The files under debezium/ are what Debezium 3.7.1 sent for the story in `STORY`, in five configurations."""

import base64
import io
import json
from datetime import UTC, datetime, timedelta
from pathlib import Path

import fastavro
import pytest
import yaml

from schemas.errors import EventError
from streams.monitor.monitor import Monitor
from streams.records.live import LiveMapping
from streams.records.mapping import read_mapping
from streams.records.topic_records import Message, TopicRecords
from streams.service.intake import take_in
from tests.monitor.driving import alpha_plant, at, model_of

NOW = datetime(2026, 12, 22, tzinfo=UTC)
TOPIC = "site.public.overrides"
MODEL = model_of(alpha_plant(timezone="America/Chicago", sources={"site": {"silent_after_minutes": 1e6}}))
FIELDS = {"time": "set_at", "inhibit": "number", "tag": "tag", "status": "status"}
OVERRIDES = {"kind": "inhibit", "fields": FIELDS}
STORY = "OV-1 stands on GD-101; OV-2 is inserted on GD-102 and updated to GD-103; OV-1 is deleted; a truncation"
NATIVE = {"kind": "barrier", "installation": "alpha", "time": "2026-03-02T08:00:00Z", "tag": "FWP-A", "state": "failed"}


class Feed:
    def __init__(self, folder, *tables, schemas=None, **settings):
        path = folder / "mapping.yaml"
        file = {"format": 1, "installation": "alpha", "topics": [TOPIC], "tables": list(tables)}
        path.write_text(yaml.safe_dump(file | settings))
        models = {"alpha": MODEL, "bravo": model_of(alpha_plant(installation="bravo"))}
        self.records = TopicRecords(LiveMapping([path], models, lambda: NOW), [read_mapping(path)], schemas)
        self.models, self.monitor, self.offset = models, Monitor(MODEL), 0

    def send(self, value, key=None, topic=TOPIC):
        key, value = (each if isinstance(each, bytes | None) else json.dumps(each).encode() for each in (key, value))
        self.offset += 1
        events = self.records.events(Message(topic, key, value, NOW, self.offset), own_topic=False)
        self.monitor.apply(*events)
        return events

    @property
    def tags(self):
        return sorted(self.monitor.status().tags)


def change(operation, after=None, before=None):
    return {"op": operation, "before": before, "after": after, "source": {"name": "site"}}


@pytest.mark.parametrize("name", ["schemas", "plain", "unwrapped", "unwrapped-default", "cloudevents"])
def test_what_debezium_really_sent(tmp_path, name):
    feed, refused = Feed(tmp_path, OVERRIDES | {"fields": FIELDS | {"until": "expires"}}, epoch="local"), []
    for number, line in enumerate((Path(__file__).parent / "debezium" / f"{name}.jsonl").read_text().splitlines()):
        sent = json.loads(line)
        try:
            events = feed.send(*(sent[part] and sent[part].encode() for part in ("value", "key")), sent["topic"])
        except EventError as error:
            refused.append(str(error))
        if number == 0:
            # 08:00 in Chicago, and the end of the next day there.
            assert (events[0].time, events[0].until, feed.tags) == (at(14), at(54), ["GD-101"])
    # Only a full replica identity says what an updated row was.
    assert feed.tags == (["GD-103"] if name == "plain" else ["GD-102", "GD-103"])
    assert [(event.kind, event.installation, event.source) for event in events] == [("heartbeat", "alpha", "site")]
    assert ["emptied" in cause for cause in refused] == [True] * ("unwrapped" not in name)


def test_a_schema_says_which_numbers_are_wall_times_and_decimals(tmp_path):
    feed = Feed(tmp_path, OVERRIDES | {"fields": FIELDS | {"compensation": "compensation"}})
    first = json.loads((Path(__file__).parent / "debezium" / "schemas.jsonl").read_text().splitlines()[0])
    [event] = feed.send(first["value"].encode())
    assert (event.time, event.compensation) == (at(14), 0.5)


def row(number="OV-1", tag="GD-101", status="active", **more):
    return {"number": number, "tag": tag, "status": status, "set_at": "2026-03-02 08:00", **more}


def test_a_row_that_changes_or_comes_back_with_its_old_time_counts(tmp_path):
    feed, key = Feed(tmp_path, OVERRIDES), {"number": "OV-1"}
    steps = [
        change("c", row()),
        change("u", row(status="removed")),
        change("u", row()),
        change("d"),
        None,
        change("c", row()),
    ]
    assert [feed.send(step, key) and bool(feed.tags) for step in steps] == [True, False, True, False, False, True]


@pytest.mark.parametrize(("key", "tags"), [({"number": "OV-1"}, ["GD-101"]), ({"id": 1}, [])])
def test_debeziums_snapshot_brings_back_a_row_whose_key_names_it_and_none_of_what_may_be_a_journal(tmp_path, key, tags):
    feed = Feed(tmp_path, OVERRIDES)
    for step in (change("c", row()), change("u", row(status="removed")), change("r", row())):
        feed.send(step, key)
    assert feed.tags == tags


def test_a_deleted_row_ends_no_more_than_it_held(tmp_path):
    feed = Feed(tmp_path, OVERRIDES)
    for line, tag in enumerate(["GD-101", "GD-102", "GD-103"]):
        feed.send(change("c", row(tag=tag)), {"number": "OV-1", "line": line})
    with pytest.raises(EventError, match="REPLICA IDENTITY FULL"):
        feed.send(change("d", before=row(tag="", status="", set_at=None)), {"number": "OV-1", "line": 0})
    assert (feed.send(None, {"number": "OV-1", "line": 0}), len(feed.tags)) == ([], 3)
    feed.send(change("d", before=row()), {"number": "OV-1", "line": 0})
    feed.send(None, {"number": "OV-1", "tag": "GD-102"})
    assert feed.tags == ["GD-103"]
    feed.send(None, b"OV-1")
    assert feed.tags == []


@pytest.mark.parametrize(("history", "after"), [(True, ["GD-101"]), (False, []), (None, None)])
def test_a_purged_row_of_a_journal_ends_nothing(tmp_path, history, after):
    faults = {"kind": "barrier", "history": history, "fields": {"time": "set_at", "tag": "tag", "state": "status"}}
    feed = Feed(tmp_path, faults)
    feed.send(change("r", row(status="failed")), {"id": 1})
    if after is None:
        with pytest.raises(EventError, match="say `history`"):
            feed.send(change("d", before=row(status="failed")), {"id": 1})
    else:
        feed.send(change("d", before=row(status="failed")), {"id": 1})
        assert feed.tags == after


def avro(value, schema):
    fastavro.schemaless_writer(content := io.BytesIO(), schema, value)
    return b"\0\0\0\0\7" + content.getvalue()


SCHEMA = {
    "type": "record",
    "name": "barrier",
    "fields": [
        *({"name": name, "type": "string"} for name in NATIVE if name != "time"),
        {"name": "time", "type": ["null", {"type": "long", "logicalType": "timestamp-millis"}]},
    ],
}
CLOUD = {"specversion": "1.0", "id": "1", "source": "/panel", "type": "barrier"}


@pytest.mark.parametrize(
    "value",
    [
        {"schema": None, "payload": NATIVE},
        CLOUD | {"data": NATIVE},
        CLOUD | {"time": NATIVE["time"], "data": {name: text for name, text in NATIVE.items() if name != "time"}},
        CLOUD | {"data_base64": base64.b64encode(json.dumps(NATIVE).encode()).decode()},
        change("c", NATIVE),
        b"\0\0\0\0\1" + json.dumps(NATIVE).encode(),
        avro(NATIVE | {"time": at(8)}, SCHEMA),
    ],
)
def test_an_event_in_any_envelope_needs_no_mapping(tmp_path, value):
    feed = Feed(tmp_path, OVERRIDES, schemas={7: SCHEMA}.get)
    assert (feed.send(value, topic="other")[0].time, feed.tags) == (at(8), ["FWP-A"])


@pytest.mark.parametrize(
    "value",
    [b"", b"\0", b"[1]", b"{", b"\0\0\0\0\7\xff", change("x", row()), change("u"), CLOUD | {"data": None}, {"a": 1}],
)
def test_a_bad_record_on_one_installations_topic_puts_only_that_in_doubt(tmp_path, value):
    feed = Feed(tmp_path, OVERRIDES, schemas={7: SCHEMA}.get)
    for topic, doubted in ((TOPIC, ["alpha"]), ("shared", ["alpha", "bravo"])):
        decode = lambda _, topic=topic: feed.send(value, topic=topic)  # noqa: E731
        intake = take_in(b"", "here", NOW + timedelta(1), feed.models, decode, feed.records.owner(topic))
        assert [(each.record, each.installation) for each in intake.records] == [("reject", name) for name in doubted]
        assert "decoding it failed" not in intake.reason


WORK = {"area": {"constant": "separation"}, "activity": {"constant": "hot_work_a"}}
PERIOD = {"interval": {"start": "set_at", "end": "ended_at"}}
TABLES = {
    "inhibits": OVERRIDES,
    "faults": {"kind": "barrier", "history": False, "fields": {"time": "set_at", "tag": "tag", "state": "state"}},
    "permits": {"kind": "permit", "fields": {"time": "set_at", "permit": "number", "status": "stage"} | WORK},
    "inhibit intervals": {"kind": "inhibit", "fields": {"tag": "tag"}} | PERIOD,
    "fault intervals": {"kind": "barrier", "fields": {"tag": "tag"}} | PERIOD,
}
OPEN = row(state="failed", stage="active", ended_at=253402214400000)
OVER = row(status="removed", state="ok", stage="closed", ended_at="2026-03-02 09:00")


@pytest.mark.parametrize("table", TABLES)
def test_what_is_done_to_one_row_ends_nothing_that_another_holds(tmp_path, table):
    def stands():
        return bool(feed.tags or feed.monitor.status().permits)

    feed, moved = Feed(tmp_path, TABLES[table]), OPEN | {"set_at": "2026-03-02 07:00"}
    for number in (1, 2, 3):
        feed.send(change("c", OPEN), {"id": number})
    steps = [
        (1, change("u", OVER, OPEN)),
        (1, change("u", OVER | {"note": "audited"}, OVER)),
        (1, change("u", OVER | {"note": "twice"})),
        (2, change("d", before=OPEN)),
        (3, change("u", moved, OPEN)),
    ]
    for number, step in steps:
        feed.send(step, {"id": number})
        assert stands(), step
    feed.send(change("d", before=moved), {"id": 3})
    assert not stands()
    feed.send(change("r" if "interval" in table else "c", OPEN), {"id": 1})
    assert stands()


def test_a_new_row_of_a_journal_ends_what_an_earlier_one_began(tmp_path):
    feed = Feed(tmp_path, OVERRIDES | {"history": True})
    feed.send(change("c", OPEN), {"id": 1})
    feed.send(change("c", OVER | {"set_at": "2026-03-02 09:00"}), {"id": 2})
    feed.send({name: text for name, text in NATIVE.items() if name != "installation"})
    assert feed.tags == ["FWP-A"]
