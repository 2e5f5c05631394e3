"""A server's alarms and conditions (OPC 10000-9). One that is suppressed, shelved or switched off is an inhibit."""

import asyncio
import copy
import math
import time
from typing import Any

from asyncua import Client, ua
from asyncua.common.subscription import Subscription

from schemas.mapping import MappingFile
from schemas.values import wildcard
from streams.connectors.opcua_session import OpcUaSource
from streams.connectors.source import Answer
from streams.connectors.translation import READ_AT, table_of
from streams.records.mapping import Rule

REFRESH_SECONDS = 300.0
"""A notification that was lost is made good by then."""
QUEUE = 10_000
ASKED_AT_ONCE = 50
MAX_QUIET = 5000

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
_ASKED = ("quality", "active", "enabled", "suppressed", "out of service", "shelving", "suppressed or shelved")
_SHELVED = [ua.NodeId(_ID.ShelvedStateMachineType_TimedShelved), ua.NodeId(_ID.ShelvedStateMachineType_OneShotShelved)]
_COLUMNS = (
    "node",
    "source_name",
    "condition_name",
    "active",
    "inhibited",
    "doubted",
    "severity",
    "message",
    "source_time",
)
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


def _is_amiss(alarm: Alarm) -> bool:
    return any(alarm.get(name) for name in ("active", "inhibited", "doubted"))


async def _states_of(client: Client, nodes: list[str]) -> dict[str, dict[str, Any]]:
    """Whichever of its states each condition lets a client read."""

    def path(node: str, name: str) -> ua.BrowsePath:
        steps = (ua.QualifiedName(step, 0) for step in _FIELDS[name][1].split("/"))
        below = ua.NodeId(_ID.HierarchicalReferences)
        elements = [
            ua.RelativePathElement(below, IsInverse=False, IncludeSubtypes=True, TargetName=step) for step in steps
        ]
        return ua.BrowsePath(ua.NodeId.from_string(node), ua.RelativePath(elements))

    states: dict[str, dict[str, Any]] = {node: {} for node in nodes}
    for start in range(0, len(nodes), ASKED_AT_ONCE):
        asked = [(node, name) for node in nodes[start : start + ASKED_AT_ONCE] for name in _ASKED]
        results = await client.uaclient.translate_browsepaths_to_nodeids([path(*each) for each in asked])
        found = {each: own.Targets[0].TargetId for each, own in zip(asked, results, strict=True) if own.Targets}
        values = await client.read_attributes([*map(client.get_node, found.values())]) if found else []
        for (node, name), data in zip(found, values, strict=True):
            states[node] |= {name: data.Value.Value} if data.Value and data.StatusCode.is_good() else {}
    return states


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
        """By node, all that have ever been amiss. One that a refresh has found in order is `quiet`."""
        self._refreshed: set[str] | None = None
        """During a refresh, the nodes that it has told of."""
        self._told: set[str] | None = None
        """The same, once it has ended."""
        self._unwanted: set[str] = set()
        """The SourceNames of alarms that were passed over while amiss."""
        self._complete_the_mapping(self.translator.reading.rules)
        self._translate([])

    def _complete_the_mapping(self, rules: list[Rule]) -> None:
        """A mapping that picks out faults must not hide that a gas alarm is suppressed, or of bad quality."""
        tag: Any = next((rule.table.fields["tag"] for rule in rules if "tag" in rule.table.fields), "source_name")
        status = {"column": "inhibited", "values": {"*": "active"}, "default": "removed"}
        number = {"template": "{source_name} {condition_name}"}
        built_in: dict[str, dict[str, Any]] = {
            "barrier": {"state": {"column": "active", "values": _STATES}},
            "inhibit": {"inhibit": number, "status": status, "reason": "inhibited"},
        }
        tables = [
            {"kind": kind, "fields": {"time": READ_AT, "tag": tag} | fields}
            for kind, fields in built_in.items()
            if not rules or (kind == "inhibit" and all(rule.table.kind != kind for rule in rules))
        ]
        unknown = {"time": READ_AT, "tag": tag, "state": {"constant": "unknown"}}
        tables.append({"kind": "barrier", "only": {"doubted": True}, "fields": unknown})
        file = MappingFile.model_validate({"format": 1, "tables": tables})
        rules += [Rule(table, file, f"the built-in table of kind {table.kind}") for table in file.tables]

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
        await self._find_in_address_space(client)
        if self._notices.ended:
            raise ConnectionError("the server ended the subscription")
        alarms = sorted((node, alarm) for node, alarm in self._alarms.items() if not alarm.get("quiet"))
        found = self._translate([(n, [alarm.get(c) for c in _COLUMNS]) for n, (_, alarm) in enumerate(alarms, 1)])
        problems = [f"{alarms[line - 1][0]}: {cause}" for (_, line), cause in found.refused.items()]
        problems += [
            f"the server no longer has the alarm {node}, which stood; if that is meant, remove the state file"
            for node, alarm in alarms
            if alarm.get("gone")
        ]
        problems = [*filter(None, [self._refusal]), *problems, *found.doubts]
        account = [found.account]
        if self._unwanted:
            account.append(f"no alarm of {', '.join(sorted(self._unwanted)):.1000}: amiss, but not under `alarms`")
        return Answer(found.entries(), problems, position=copy.deepcopy(self._alarms), account=account)

    async def _find_in_address_space(self, client: Client) -> None:
        """A server need not show its conditions as nodes. Only one that it did show can later be found to have gone."""
        assert self._alarms is not None
        new = [node for node, alarm in self._alarms.items() if _is_amiss(alarm) and "is_a_node" not in alarm]
        for node, fields in (await _states_of(client, new)).items():
            self._alarms[node]["is_a_node"] = bool(fields)

    def _translate(self, rows: list[tuple[int, Any]]) -> Any:
        return self.translator.read(self.name, [table_of(self.name, _COLUMNS, rows)])

    async def _refresh(self, client: Client, subscription: Subscription) -> None:
        """A new subscription tells nothing of what already stands."""
        first = self._refresh_at == -math.inf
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
        # A refresh leaves out disabled alarms, and often all that are not active, whatever else is amiss with them.
        absent = [
            node for node, alarm in self._alarms.items() if node not in self._told and (first or not alarm.get("quiet"))
        ]
        for node, fields in (await _states_of(client, absent)).items():
            self._settle(node, fields)
        for node in [node for node, alarm in self._alarms.items() if alarm.get("quiet")][:-MAX_QUIET]:
            del self._alarms[node]

    def _settle(self, node: str, fields: dict[str, Any]) -> None:
        """Where the server cannot be asked, an inhibit or a doubt stands until a notice ends it."""
        assert self._alarms is not None
        names = {name: self._alarms[node][name] for name in ("node", "source_name", "condition_name")}
        if isinstance(fields.get("enabled"), bool):
            self._note(node, dict.fromkeys(_FIELDS) | {"active": False} | fields | names)
        elif not fields and self._alarms[node].get("is_a_node") and _is_amiss(self._alarms[node]):
            self._alarms[node]["gone"] = True  # As on a gateway that has started without its configuration.
        elif not (self._alarms[node].get("inhibited") or self._alarms[node].get("doubted")):
            self._alarms[node] = names
        if not _is_amiss(self._alarms[node]):
            self._alarms[node] = names | {"quiet": True}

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
        if not self._wanted.match(name := str(fields["source_name"])):
            if (inhibited or fields["active"] is True) and len(self._unwanted) < MAX_QUIET:
                self._unwanted.add(name)
            return
        if not (inhibited or isinstance(fields["active"], bool)):
            return
        if (told := self._told if self._refreshed is None else self._refreshed) is not None:
            told.add(node)
        quality = fields["quality"]
        doubted = inhibited != "disabled" and isinstance(quality, ua.StatusCode) and not quality.is_good()
        stood = bool(known and known.get("active"))
        alarm = {
            "node": node,
            "source_name": fields["source_name"],
            "condition_name": fields["condition_name"] if isinstance(fields["condition_name"], str) else node,
            "active": fields["active"] is True or (stood and (doubted or inhibited == "disabled")),
            "inhibited": inhibited,
            "doubted": doubted,
            "severity": fields["severity"] if isinstance(fields["severity"], int) else known and known.get("severity"),
            "message": getattr(fields["message"], "Text", None),
            "source_time": fields["source_time"].isoformat() if hasattr(fields["source_time"], "isoformat") else None,
        }
        if known or _is_amiss(alarm):
            self._alarms[node] = alarm | ({"is_a_node": known["is_a_node"]} if known and "is_a_node" in known else {})
