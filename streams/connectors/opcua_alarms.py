"""A server's alarms and conditions (OPC 10000-9). One that is suppressed, shelved or switched off is an inhibit."""

import asyncio
import contextlib
import math
import time
from typing import Any

from asyncua import Client, ua
from asyncua.common.subscription import Subscription

from schemas.mapping import MappingFile, TableMapping
from schemas.values import wildcard
from streams.connectors.opcua_session import OpcUaSource
from streams.connectors.source import Answer
from streams.connectors.translation import READ_AT, table_of
from streams.records.mapping import Rule

REFRESH_SECONDS = 300.0
"""A notification that was lost is made good by then."""
QUEUE = 10_000

_ID = ua.ObjectIds
_FIELDS = {
    "type": (_ID.BaseEventType, "EventType"),
    "source_name": (_ID.BaseEventType, "SourceName"),
    "message": (_ID.BaseEventType, "Message"),
    "severity": (_ID.BaseEventType, "Severity"),
    "source_time": (_ID.BaseEventType, "Time"),
    "node": (_ID.ConditionType, ""),
    "condition_name": (_ID.ConditionType, "ConditionName"),
    "branch": (_ID.ConditionType, "BranchId"),
    "quality": (_ID.ConditionType, "Quality"),
    "enabled": (_ID.ConditionType, "EnabledState/Id"),
    "active": (_ID.AlarmConditionType, "ActiveState/Id"),
    "suppressed": (_ID.AlarmConditionType, "SuppressedState/Id"),
    "out of service": (_ID.AlarmConditionType, "OutOfServiceState/Id"),
    "shelving": (_ID.AlarmConditionType, "ShelvingState/CurrentState/Id"),
    "suppressed or shelved": (_ID.AlarmConditionType, "SuppressedOrShelved"),
}
_INHIBITING = ("enabled", "suppressed", "out of service", "shelving", "suppressed or shelved")
_SHELVED = [ua.NodeId(_ID.ShelvedStateMachineType_TimedShelved), ua.NodeId(_ID.ShelvedStateMachineType_OneShotShelved)]
_COLUMNS = ("node", "source_name", "condition_name", "active", "inhibited", "severity", "message", "source_time")
_STATES = {"true": "failed", "false": "ok"}

Alarm = dict[str, Any]


def _inhibited(fields: dict[str, Any]) -> str | None:
    """A disabled alarm gives a status code in place of its other states, so only True is true."""
    if fields.get("enabled") is False:
        return "disabled"
    if fields.get("shelving") in _SHELVED:
        return "shelved"
    return next(
        (name for name in ("out of service", "suppressed", "suppressed or shelved") if fields.get(name) is True), None
    )


class _Notices:
    def __init__(self, changed: asyncio.Event) -> None:
        self.waiting: list[dict[str, Any]] = []
        self.ended, self._changed = False, changed

    def event_notification(self, event: Any) -> None:
        self.waiting.append({name: field.Value for name, field in zip(_FIELDS, event.event_fields, strict=True)})
        self._changed.set()

    def status_change_notification(self, status: Any) -> None:
        self.ended = True
        self._changed.set()


class OpcUaAlarms(OpcUaSource):
    def prepare(self) -> None:
        super().prepare()
        self.kinds = ("barrier", "inhibit")
        self._wanted = wildcard(*self.opcua.alarms)
        self._alarms: dict[str, Alarm] | None = None
        """By node: those that stand or are inhibited, and those that have been so since the last refresh."""
        self._refreshed: set[str] | None = None
        """During a refresh, the nodes that it has told of."""
        self._told: set[str] | None = None
        """The same, once it has ended."""
        self._complete_the_mapping(self.translator.reading.rules)
        self._translate([])

    def _complete_the_mapping(self, rules: list[Rule]) -> None:
        """A mapping that picks out the faults must not thereby hide that a gas alarm is suppressed."""
        tag: Any = next((rule.table.fields["tag"] for rule in rules if "tag" in rule.table.fields), "source_name")
        status = {"column": "inhibited", "values": {"*": "active"}, "default": "removed"}
        number = {"template": "{source_name} {condition_name}"}
        built_in: dict[str, dict[str, Any]] = {
            "barrier": {"state": {"column": "active", "values": _STATES}},
            "inhibit": {"inhibit": number, "status": status, "reason": "inhibited"},
        }
        for kind in [
            kind for kind in built_in if not rules or (kind == "inhibit" and all(r.table.kind != kind for r in rules))
        ]:
            table = TableMapping.model_validate(
                {"kind": kind, "fields": {"time": READ_AT, "tag": tag} | built_in[kind]}
            )
            rules.append(Rule(table, MappingFile(format=1, tables=[table]), f"the built-in table of kind {kind}"))

    def handler(self) -> _Notices:
        self._notices = _Notices(self.changed)
        return self._notices

    async def subscribe(self, client: Client, subscription: Subscription) -> None:
        clauses = [
            ua.SimpleAttributeOperand(
                ua.NodeId(owner),
                [ua.QualifiedName(name, 0) for name in path.split("/") if name],
                ua.AttributeIds.Value if path else ua.AttributeIds.NodeId,
            )
            for owner, path in _FIELDS.values()
        ]
        await subscription.subscribe_events(_ID.Server, evfilter=ua.EventFilter(clauses), queuesize=QUEUE)
        self._refresh_at, self._refusal, self._refreshed = -math.inf, "", None

    async def read(self, position: Any) -> Answer:
        if self._alarms is None:
            self._alarms = position if isinstance(position, dict) else {}
        client, subscription = await self.session()
        self._take_notices()
        if time.monotonic() >= self._refresh_at:
            await self._refresh(client, subscription)
        if self._notices.ended:
            raise ConnectionError("the server ended the subscription")
        alarms = sorted(self._alarms.items())
        found = self._translate([(n, [alarm.get(c) for c in _COLUMNS]) for n, (_, alarm) in enumerate(alarms, 1)])
        problems = [f"{alarms[line - 1][0]}: {cause}" for (_, line), cause in found.refused.items()]
        entries = []
        for (_, line), own in found.rows.items():
            doubted = alarms[line - 1][1]["doubted"]
            for entry in own:
                if doubted and entry.event.kind == "barrier" and entry.event.state != "failed":
                    entry.event = entry.event.model_copy(update={"state": "unknown"})
                entries.append(entry)
        kept = {node: alarm for node, alarm in alarms if alarm["inhibited"] or (self._refusal and alarm["active"])}
        return Answer(entries, [*filter(None, [self._refusal]), *problems, *found.doubts], position=kept)

    def _translate(self, rows: list[tuple[int, Any]]) -> Any:
        return self.translator.read(self.name, [table_of(self.name, _COLUMNS, rows)])

    async def _refresh(self, client: Client, subscription: Subscription) -> None:
        """A new subscription tells nothing of what already stands."""
        self._refresh_at, self._refusal, self._told = time.monotonic() + REFRESH_SECONDS, "", None
        number = ua.Variant(subscription.subscription_id, ua.VariantType.UInt32)
        try:
            await client.get_node(_ID.ConditionType).call_method(ua.NodeId(_ID.ConditionType_ConditionRefresh), number)
        except ua.UaStatusCodeError as error:
            self._refresh_at = time.monotonic() + REFRESH_SECONDS / 10
            cause = ua.StatusCode(error.code).name
            self._refusal = f"the server refuses ConditionRefresh ({cause}), so alarms that already stood are unseen"
            return
        while self._told is None:
            await asyncio.sleep(0.05)
            self._take_notices()
        assert self._alarms is not None
        for node in self._alarms.keys() - self._told:
            alarm = self._alarms[node]
            if alarm["inhibited"] and await self._is_still_inhibited(client, node):
                alarm["active"] &= alarm["inhibited"] == "disabled"
            else:
                del self._alarms[node]

    async def _is_still_inhibited(self, client: Client, node: str) -> bool:
        """A refresh leaves out disabled alarms, and often shelved ones that are not active. So each is asked."""
        fields = {}
        for name in _INHIBITING:
            with contextlib.suppress(ua.UaStatusCodeError):
                state = await client.get_node(node).get_child([f"0:{step}" for step in _FIELDS[name][1].split("/")])
                fields[name] = await state.read_value()
        return "enabled" not in fields or _inhibited(fields) is not None

    def _take_notices(self) -> None:
        notices, self._notices.waiting = self._notices.waiting, []
        for fields in notices:
            kind, node, branch = fields["type"], fields["node"], fields["branch"]
            if kind == ua.NodeId(_ID.RefreshStartEventType):
                self._refreshed = set()
            elif kind == ua.NodeId(_ID.RefreshEndEventType) and self._refreshed is not None:
                self._told, self._refreshed = self._refreshed, None
            elif kind in (ua.NodeId(_ID.RefreshRequiredEventType), ua.NodeId(_ID.EventQueueOverflowEventType)):
                # What was lost may be a part of the very refresh that is under way.
                self._notices.ended = True
            elif (
                isinstance(node, ua.NodeId)
                and not node.is_null()
                and not (isinstance(branch, ua.NodeId) and not branch.is_null())
            ):
                self._note(node.to_string(), fields)

    def _note(self, node: str, fields: dict[str, Any]) -> None:
        assert self._alarms is not None
        inhibited, known = _inhibited(fields), self._alarms.get(node)
        if not self._wanted.match(str(fields["source_name"])) or not (inhibited or isinstance(fields["active"], bool)):
            return
        if (told := self._told if self._refreshed is None else self._refreshed) is not None:
            told.add(node)
        quality = fields["quality"]
        doubted = inhibited != "disabled" and isinstance(quality, ua.StatusCode) and not quality.is_good()
        stood = bool(known and known["active"])
        alarm = {
            "node": node,
            "source_name": fields["source_name"],
            "condition_name": fields["condition_name"] if isinstance(fields["condition_name"], str) else node,
            "active": fields["active"] is True or (stood and (doubted or inhibited == "disabled")),
            "inhibited": inhibited,
            "doubted": doubted,
            "severity": fields["severity"] if isinstance(fields["severity"], int) else known and known["severity"],
            "message": getattr(fields["message"], "Text", None),
            "source_time": fields["source_time"].isoformat() if hasattr(fields["source_time"], "isoformat") else None,
        }
        if known or alarm["active"] or inhibited or doubted:
            self._alarms[node] = alarm
