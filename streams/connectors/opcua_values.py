"""The values of a list of OPC UA nodes. One whose quality is not Good says nothing but that it is unknown."""

import asyncio
import math
import time
from collections import defaultdict
from typing import Any

from asyncua import Client, ua
from asyncua.common.subscription import Subscription

from risk_models.files.tables.reader import open_tables
from risk_models.files.tables.table import Row, fold
from schemas.errors import InputError, Problem
from schemas.events import BarrierEvent
from streams.connectors.opcua_session import OpcUaSource
from streams.connectors.source import Answer
from streams.connectors.translation import UNTIMED, table_of
from streams.records.entries import Entry
from streams.records.mapping import Getter, matcher

NODES_AT_ONCE = 1000
RETRY_SECONDS = 60.0
_NO_VALUE = ua.DataValue(StatusCode=ua.StatusCode(ua.StatusCodes.BadWaitingForInitialData))


class _Values:
    def __init__(self, changed: asyncio.Event) -> None:
        self.news: dict[ua.NodeId, ua.DataValue] = {}
        self.ended, self._changed = False, changed

    def datachange_notification(self, node: Any, value: Any, data: Any) -> None:
        self.news[node.nodeid] = data.monitored_item.Value
        self._changed.set()

    def status_change_notification(self, status: Any) -> None:
        self.ended = True
        self._changed.set()


class OpcUaValues(OpcUaSource):
    def prepare(self) -> None:
        super().prepare()
        self.kinds = ("barrier",) if self.spec.covers else ()
        with open_tables(self.folder / str(self.opcua.tags), expected=("node", "tag")) as tables:
            listing = [table for table in tables if "node" in map(fold, table.header)]
            if len(listing) != 1 or not (rows := list(listing[0].rows())):
                raise InputError(Problem(str(self.opcua.tags), None, "needs one table with rows and a column `node`"))
        self._table, self._keys = listing[0], [fold(name) for name in listing[0].header]
        self._rows = {row.line: row for row in rows}
        if problems := [Problem(self._table.name, row.line, cause) for row in rows if (cause := self._fault(row))]:
            raise InputError(*problems[:20])
        reading = self.translator.reading.rules or not {"condition", "rif"}.isdisjoint(self._keys)
        column = "value" if reading else "status" if "inhibit" in self._keys else "state"
        self._header = (*self._table.header, column, "source_time")
        self._translate([])

    def _fault(self, row: Row) -> str | None:
        text = str(row.cells[self._keys.index("node")] or "") if not row.problem else ""
        try:
            ua.NodeId.from_string(text.partition(";")[2] if text.startswith("nsu=") else text)
        except (ua.UaError, ValueError):
            return row.problem or f"{text!r:.80} is not a NodeId, such as ns=2;s=GD-101 or nsu=URI;i=7"
        return None

    def handler(self) -> _Values:
        self._values = _Values(self.changed)
        return self._values

    async def subscribe(self, client: Client, subscription: Subscription) -> None:
        namespaces = await client.get_namespace_array()
        self._lines: defaultdict[ua.NodeId, list[int]] = defaultdict(list)
        self._entries: dict[int, list[Entry]] = {}
        self._problems: dict[int, str] = {}
        for line, row in self._rows.items():
            text = str(row.cells[self._keys.index("node")])
            uri, _, rest = text.removeprefix("nsu=").partition(";")
            if text.startswith("nsu=") and uri not in namespaces:
                self._unknown(line, "the server has no such namespace")
            else:
                node = ua.NodeId.from_string(f"ns={namespaces.index(uri)};{rest}" if text.startswith("nsu=") else text)
                self._lines[node].append(line)
        await self._monitor(client, subscription, list(self._lines))
        deadline = time.monotonic() + self.spec.timeout_seconds / 3
        while len(self._values.news) < len(self._lines) and time.monotonic() < deadline:
            await asyncio.sleep(0.05)
        self._values.news = dict.fromkeys(self._lines, _NO_VALUE) | self._values.news

    async def _monitor(self, client: Client, subscription: Subscription, nodes: list[ua.NodeId]) -> None:
        self._refused, self._tried = [], time.monotonic()
        limit = NODES_AT_ONCE
        most = await client.get_node(
            ua.ObjectIds.Server_ServerCapabilities_OperationLimits_MaxMonitoredItemsPerCall
        ).read_data_value(False)
        if most.Value and isinstance(most.Value.Value, int) and most.Value.Value > 0:
            limit = min(limit, most.Value.Value)
        for start in range(0, len(nodes), limit):
            batch = nodes[start : start + limit]
            handles = await subscription.subscribe_data_change(list(map(client.get_node, batch)), sampling_interval=0)
            for node, handle in zip(batch, handles, strict=True):
                if isinstance(handle, ua.StatusCode):
                    self._refused.append(node)
                    self._values.news[node] = ua.DataValue(StatusCode=handle)

    async def read(self, position: Any) -> Answer:
        client, subscription = await self.session()
        if self._refused and time.monotonic() - self._tried > RETRY_SECONDS:
            await self._monitor(client, subscription, self._refused)
        if self._values.ended:
            raise ConnectionError("the server ended the subscription")
        news, self._values.news = self._values.news, {}
        rows = []
        for line, data in ((line, data) for node, data in news.items() for line in self._lines[node]):
            value, status = data.Value and data.Value.Value, data.StatusCode or ua.StatusCode()
            value = getattr(value, "Text", value)
            if not status.is_good():
                self._unknown(line, f"its quality is {status.name}")
            elif (
                not isinstance(value, str | int | float)
                or (isinstance(value, float) and not math.isfinite(value))
                or value == ""
            ):
                self._unknown(line, f"its value is {value!r:.40}")
            else:
                rows.append((line, (*self._rows[line].cells, value, data.SourceTimestamp)))
        found = await self.in_thread(lambda: self._translate(rows)) if rows else None
        for line, _ in rows:
            assert found
            key = self._table.name, line
            self._entries[line] = found.rows.get(key, [])
            self._problems.pop(line, None)
            if key in found.refused or not self._entries[line] or found.doubts:
                cause = found.refused.get(key) or next(iter(found.doubts), "no table of the mapping takes it")
                self._unknown(line, cause, always=True)
        entries = [entry for entries in self._entries.values() for entry in entries]
        return Answer(entries, [self._problems[line] for line in sorted(self._problems)])

    def _translate(self, rows: list[tuple[int, Any]]) -> Any:
        return self.translator.read(self._table.name, [table_of(self._table.name, self._header, rows)])

    def _unknown(self, line: int, cause: str, always: bool = False) -> None:
        """A barrier has a state for this. Anything else keeps its last value, and puts the source in doubt."""
        cells = dict(zip(self._keys, self._rows[line].cells, strict=True))
        reading, tags = self.translator.reading, list[object]()
        tables = [
            rule.table
            for rule in reading.rules
            if all(
                matcher(words)(cells.get(fold(name))) for name, words in rule.table.only.items() if fold(name) in cells
            )
            and not any(matcher(words)(cells.get(fold(name))) for name, words in rule.table.skip.items())
        ]
        if reading.rules:
            tags = [Getter(table.fields["tag"])(cells) if table.kind == "barrier" else None for table in tables]
        elif self._header[-2] == "state":
            tags = [cells.get("tag")]
        spell = reading.vocabulary.spell if reading.vocabulary else lambda _, text: text
        shared: dict[str, Any] = {"installation": reading.options.installation, "time": UNTIMED, "source": self.name}
        self._entries[line] = [
            Entry(BarrierEvent(tag=spell("tag", str(tag)[:200]), state="unknown", **shared)) for tag in tags if tag
        ]
        self._problems.pop(line, None)
        if always or not tags or not all(tags):
            self._problems[line] = f"{self._table.name}:{line}: {cells['node']}: {cause}"
