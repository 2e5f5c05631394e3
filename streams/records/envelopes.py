"""Takes a Kafka message out of what Kafka Connect, Debezium, CloudEvents and a schema registry wrap it in."""

import base64
import binascii
import io
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Any, Literal, NamedTuple

from pydantic_core import from_json

from schemas.errors import EventError
from schemas.events import MAX_EVENT_NESTING

Row = dict[str, Any]
Operation = Literal["read", "insert", "update", "delete", "tombstone", "truncate", "notice"]
Schemas = Callable[[int], Any]
"""The Avro schema with a registry's id. Raises EventError."""

_OPERATIONS: dict[object, Operation] = {
    "r": "read",
    "c": "insert",
    "u": "update",
    "d": "delete",
    "t": "truncate",
    "m": "notice",
}
_EPOCH = datetime(1970, 1, 1)
# Debezium writes a timestamp that has no zone as if it were UTC. These are its units in a microsecond.
_WALL_TIMES = {
    "io.debezium.time.Timestamp": 0.001,
    "io.debezium.time.MicroTimestamp": 1,
    "io.debezium.time.NanoTimestamp": 1000,
}
_DATES = ("io.debezium.time.Date", "org.apache.kafka.connect.data.Date")
_DECIMAL = "org.apache.kafka.connect.data.Decimal"


class Opened(NamedTuple):
    row: Any
    """As it is now. None if it has gone."""
    operation: Operation | None = None
    before: Row | None = None
    wrapped: bool = False


def schema_id(data: bytes | None) -> int | None:
    """Of a message that a registry's client has framed, unless it is JSON, which needs no schema."""
    if not data or data[0] != 0 or len(data) < 5:
        return None
    with suppress(ValueError):
        if isinstance(from_json(data[5:]), dict):
            return None
    return int.from_bytes(data[1:5])


def opened(data: bytes | None, schemas: Schemas) -> Opened:
    """Raises EventError."""
    if data is None:
        return Opened(None, "tombstone")
    value, wrapped, operation = _parsed(data, schemas), data[:1] == b"\0", None
    for _ in range(MAX_EVENT_NESTING):
        if isinstance(value, dict) and value.keys() == {"schema", "payload"}:
            value = _typed(value["payload"], value["schema"])
        elif isinstance(value, dict) and "specversion" in value and value.keys() & {"data", "data_base64"}:
            operation, value = value.get("iodebeziumop"), _cloud_data(value, schemas)
        else:
            break
        wrapped = True
    if not isinstance(value, dict):
        return Opened(value, "tombstone" if value is None else None, wrapped=wrapped)
    if (word := operation or value.get("op")) and (operation or _is_a_change(value)):
        before, after = (part if isinstance(part, dict) else None for part in map(value.get, ("before", "after")))
        if (known := _OPERATIONS.get(str(word))) is None or (known in ("read", "insert", "update") and after is None):
            raise EventError(f"a change with `op` {word!r:.20} and these fields is not one of Debezium's")
        return Opened(after, known, before, True)
    row = {name: cell for name, cell in value.items() if not name.startswith("__")}
    if str(value.get("__deleted")).lower() == "true" or value.get("__op") == "d":
        return Opened(None, "delete", row, wrapped=True)
    if value.keys() & {"__deleted", "__op"}:
        return Opened(row, _OPERATIONS.get(str(value.get("__op")), "insert"), wrapped=True)
    return Opened(value, wrapped=wrapped)


def _is_a_change(value: Row) -> bool:
    """A site's own record may have a column called `op` too."""
    return any(isinstance(value.get(part), dict) for part in ("before", "after", "source"))


def _parsed(data: bytes, schemas: Schemas) -> Any:
    if (number := schema_id(data)) is not None:
        return _from_avro(data[5:], number, schemas(number))
    try:
        return from_json(data[5:] if data[:1] == b"\0" else data.removeprefix(b"\xef\xbb\xbf"))
    except ValueError as error:
        raise EventError(f"not valid JSON: {error}".replace("line 1 column", "column")) from None


def _from_avro(data: bytes, number: int, schema: Any) -> Any:
    import fastavro

    stream = io.BytesIO(data)
    try:
        value = fastavro.schemaless_reader(stream, _with_bare_counts(schema), None)
    except Exception as error:  # It raises whatever the bytes happen to cause.
        raise EventError(f"not Avro of schema {number} ({type(error).__name__})") from None
    if stream.read(1):
        raise EventError(f"not Avro of schema {number}: bytes are left over")
    return _typed(value, schema)


def _with_bare_counts(schema: Any) -> Any:
    """Only a mapping can say whether a timestamp is true UTC, or a local time that was written as that."""
    if isinstance(schema, dict):
        return {
            k: _with_bare_counts(v)
            for k, v in schema.items()
            if k != "logicalType" or not str(v).startswith("timestamp")
        }
    return list(map(_with_bare_counts, schema)) if isinstance(schema, list) else schema


def _cloud_data(event: Row, schemas: Schemas) -> Any:
    data = event.get("data")
    if isinstance(data, str):
        data = _parsed(data.encode(), schemas)
    elif data is None:
        data = _parsed(_from_base64(event.get("data_base64")), schemas)
    if data is None:
        raise EventError("the CloudEvent has no data")
    has_no_time = isinstance(data, dict) and "time" in event and "iodebeziumop" not in event and "payload" not in data
    return {"time": event["time"], **data} if has_no_time else data


def _from_base64(text: object) -> bytes:
    try:
        return base64.b64decode(text if isinstance(text, str) else "?", validate=True)
    except (binascii.Error, ValueError):
        raise EventError(f"{text!r:.60} is not base64") from None


def _typed(value: Any, schema: Any) -> Any:
    """With its times, dates and decimals as JSON would have them, where the schema says which they are."""
    types = dict(_logical_types(schema, None, 0))

    def convert(cell: Any, name: str | None, depth: int) -> Any:
        if isinstance(cell, dict | list) and depth > MAX_EVENT_NESTING:
            raise EventError(f"the event nests deeper than the limit of {MAX_EVENT_NESTING} levels")
        if isinstance(cell, dict):
            return {key: convert(inner, key, depth + 1) for key, inner in cell.items()}
        if isinstance(cell, list):
            return [convert(inner, name, depth + 1) for inner in cell]
        try:
            return _plain(cell, *types.get(name, ("", {})))
        except (OverflowError, ValueError):
            # PostgreSQL's `infinity` comes as a time beyond the calendar, and means that there is none.
            return None if isinstance(cell, int) else cell

    return convert(value, None, 0)


def _logical_types(schema: Any, field: str | None, depth: int) -> Iterator[tuple[str | None, tuple[str, Any]]]:
    """By field, of a schema in Kafka Connect's JSON or in Avro's."""
    if depth > 4 * MAX_EVENT_NESTING:
        return
    if isinstance(schema, list):
        for each in schema:
            yield from _logical_types(each, field, depth + 1)
    elif isinstance(schema, dict):
        name = str(schema.get("connect.name") or schema.get("name"))
        if name in (*_WALL_TIMES, *_DATES, _DECIMAL):
            yield str(schema.get("field", field)), (name, schema.get("parameters"))
        for inner in ("fields", "type"):
            yield from _logical_types(schema.get(inner), name, depth + 1)


def _plain(cell: Any, logical: str, parameters: Mapping[str, str] | None) -> Any:
    if type(cell) is int and logical in _WALL_TIMES:
        return (_EPOCH + timedelta(microseconds=round(cell / _WALL_TIMES[logical]))).isoformat()
    if type(cell) is int and logical in _DATES:
        return (_EPOCH + timedelta(days=cell)).date().isoformat()
    if isinstance(cell, str) and logical == _DECIMAL:
        scale = int(parameters.get("scale", 0)) if isinstance(parameters, dict) else 0
        return float(f"{int.from_bytes(_from_base64(cell), signed=True)}e{-scale}")
    if isinstance(cell, str | int | float | None):
        return cell
    return float(cell) if isinstance(cell, Decimal) else cell.isoformat() if isinstance(cell, date) else str(cell)
