"""What has been reported, which depends on the set of events alone."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Self

from risk_models.area.model import PlantModel
from risk_models.area.rules import truth
from schemas.events import BY_HAND, OVERLAP_KEY
from streams.monitor.faults import Faults, Mark
from streams.monitor.findings import alert_id
from streams.monitor.ledger import MAX_ENTRIES, OWN, Ledger, Report, newest_first
from streams.monitor.proof_tests import ProofTests, is_renewal
from streams.monitor.reports import EVERYWHERE, Entry, Kind, named, scoped, severity, unscoped
from streams.monitor.says import SILENCE, Dissent, Heard, Says, replaces

MAX_RETIRED = 2000
NUMBERED = ("permit", "inhibit", "deviation")
_LEDGERS = {"barrier": "tags", "test": "tags", "rif": "scores"}


@dataclass(slots=True)
class Changes:
    """The keys that are news, by ledger."""

    permits: set[str] = field(default_factory=set)
    inhibits: set[str] = field(default_factory=set)
    tags: set[str] = field(default_factory=set)
    scores: set[str] = field(default_factory=set)
    conditions: set[str] = field(default_factory=set)
    deviations: set[str] = field(default_factory=set)

    def __bool__(self) -> bool:
        return bool(self.permits or self.inhibits or self.tags or self.scores or self.conditions or self.deviations)

    def add(self, kind: str, key: str) -> None:
        """`kind` is that of an event, or of a scope."""
        getattr(self, _LEDGERS.get(kind) or f"{kind}s").add(key)


def dissent_subjects(kind: str, key: str, source: str) -> tuple[str, str]:
    return named(kind, key), source or "no source"


@dataclass
class Situation:
    permits: Ledger = field(default_factory=Ledger)
    inhibits: Ledger = field(default_factory=Ledger)
    tags: Says = field(default_factory=Says)
    scores: Says = field(default_factory=Says)
    conditions: Says = field(default_factory=Says)
    alarms: Ledger = field(default_factory=Ledger)
    """The reports of a general alarm since it last ended: a polled signal repeats it with ever newer times."""
    retired: dict[str, tuple[float, float]] = field(default_factory=dict)
    """By the id of a `sources-disagree` alert: when an operator dropped that say, and up to what time."""
    deviations: Ledger = field(default_factory=Ledger)
    tests: ProofTests = field(default_factory=ProofTests)
    faults: Faults = field(default_factory=Faults)

    def _ledgers(self) -> tuple[Ledger, Ledger, Says, Says, Says, Ledger]:
        return self.permits, self.inhibits, self.tags, self.scores, self.conditions, self.deviations

    def ledger(self, kind: Kind) -> Ledger:
        return self.permits if kind == "permit" else self.inhibits if kind == "inhibit" else self.deviations

    def says(self, kind: Kind) -> Says:
        return self.tags if kind == "barrier" else self.scores if kind == "rif" else self.conditions

    def copy(self) -> Self:
        return type(self)(**{name: part.copy() for name, part in vars(self).items()})

    def everything(self) -> Changes:
        changes = Changes(*(set(ledger.open) for ledger in self._ledgers()))
        changes.permits.update(filter(self.permits.history, self.permits.shed))
        changes.tags.update(self.tests.open)
        return changes

    def record(self, entry: Entry, model: PlantModel) -> bool:
        """True if it is news. Raises EventError if it cannot be held."""
        kind, key, reports, ends = entry
        owners = model.owners.get(kind, ())
        if kind == "test":
            return self.tests.record(key, reports[0], key in model.areas_of)
        if kind in NUMBERED:
            ledger = self.ledger(kind)
            if ends:
                return ledger.end(key, reports, owners, model.plant.settings.remembered_closures)
            return ledger.record(key, reports, owners, room=kind == "permit" and self._room_for(reports[0]))
        scope, name = unscoped(key)
        room = key in model.areas_of if kind == "barrier" else not scope and name in model.conditions
        news = self.says(kind).record(key, reports[0], partial(severity, model, kind, key), room)
        if kind == "condition" and name == model.plant.general_alarm.condition:
            news |= self._record_alarm(key, reports[0], owners)
        elif kind == "barrier" and room and (level := severity(model, kind, key, reports[0])) is not None:
            beside = self.heard(model, kind, key).says if OVERLAP_KEY in reports[0].fields else ()
            held = any(say.source == reports[0].source and severity(model, kind, key, say) for say in beside)
            mark = Mark(*reports[0].rank[:2], level > 0 or held, reports[0].source or "")
            news |= self.faults.record(key, mark, model.plant, self.tests.open.get(key, ()))
        return news

    def retire(self, alert: str, time: float, up_to: float) -> None:
        if time > self.retired.get(alert, (-1.0,))[0]:
            self.retired[alert] = time, up_to
        if len(self.retired) > MAX_RETIRED:
            del self.retired[min(self.retired, key=self.retired.__getitem__)]

    def is_retired(self, model: PlantModel, kind: Kind, key: str, source: str, said_at: float) -> bool:
        alert = alert_id(model.installation, "sources-disagree", dissent_subjects(kind, key, source))
        return said_at <= self.retired.get(alert, (0.0, -1.0))[1]

    def last_said(self, kind: str, key: str, source: str) -> float:
        """`kind` is that of a scope, and `source` as alerts name it."""
        ledger: Ledger | Says = getattr(self, f"{kind}s")
        reports = (*ledger.open.get(key, ()), *(self.permits.shed.get(key, ()) if kind == "permit" else ()))
        return max((report.time for report in reports if not report.source or report.source == source), default=-1.0)

    def heard(self, model: PlantModel, kind: Kind, key: str) -> Heard:
        """What stands on a tag, condition or score."""
        if key not in self.says(kind).open:
            return SILENCE
        grave = partial(severity, model, kind, key)
        heard = self.says(kind).heard(key, grave, model.owners.get(kind, ()))
        scope, name = unscoped(key)
        wider = self.heard(model, kind, scoped(EVERYWHERE, name)).says if kind == "condition" and scope else ()
        if len(heard.says) + len(wider) < 2:
            return heard
        owners, says, dissents = model.owners.get(kind, ()), [], {}
        for say in heard.says:
            if any(replaces(later, say, owners) for later in wider):
                continue
            source, level = say.source or "", grave(say) or 0
            others = (*heard.says, *(later for later in wider if later.outranks(say)))
            milder = [r for r in others if _disputes(r, source) and (grave(r) or 0) < level]
            if milder and self.is_retired(model, kind, key, source, say.time):
                continue
            says.append(say)
            if milder:
                dissents[source] = Dissent(source, _word(say), str(milder[0].source), _word(milder[0]))
        return Heard(says, heard.nonsense, list(dissents.values()))

    def condition(self, model: PlantModel, area: str, name: str) -> Report | None:
        """The worst reading that stands for an area, of its own and the installation's."""
        key, owners = scoped(area, name), model.owners["condition"]
        own = self.heard(model, "condition", key).says
        wider = self.heard(model, "condition", scoped(EVERYWHERE, name)).says if area else ()
        standing = [*own, *(say for say in wider if not any(replaces(later, say, owners) for later in own))]
        return max(newest_first(standing), key=lambda say: severity(model, "condition", key, say) or 0, default=None)

    def overruling(self, model: PlantModel, entry: Entry) -> Report | None:
        """The latest report that leaves this entry no say, if any."""
        kind, key, (report, *_), _ = entry
        owners = model.owners.get(kind, ())
        later: Sequence[Report]
        if kind == "test":
            later = [each for each in self.tests.open.get(key, ()) if is_renewal(each) and each.rank > report.rank]
        elif kind in NUMBERED:
            ledger = self.ledger(kind)
            later = [e for e in ledger.ended.get(key, ()) if any(e.ends(each, owners) for each in entry.reports)]
            if kind == "permit":
                later += [r for r in ledger.open.get(key, ()) if "status" in r.fields and replaces(r, report, owners)]
        else:
            keys, (scope, name) = {key}, unscoped(key)
            if kind == "condition":
                keys.update(scoped(other, name) for other in ([EVERYWHERE] if scope else model.areas))
            known = [r for each in keys for r in self.says(kind).open.get(each, ())]
            later = [r for r in known if replaces(r, report, owners) and severity(model, kind, key, r) is not None]
        return newest_first(later)[0] if later else None

    def alarm_onset(self, area: str, condition: str, latest: float) -> float:
        repeats = (self.alarms.open.get(scoped(scope, condition), ()) for scope in (area, EVERYWHERE))
        return min([latest, *(reports[-1].time for reports in repeats if reports)])

    def _record_alarm(self, key: str, report: Report, owners: Collection[str]) -> bool:
        stands, bare = truth(report.fields["value"]), [report._replace(fields={})]
        if stands:
            return self.alarms.record(key, bare, owners, room=True)
        return stands is not None and "slips" not in report.fields and self.alarms.end(key, bare, owners, MAX_ENTRIES)

    def _room_for(self, report: Report) -> bool:
        """Stray scores must not crowd out permits."""
        held = self.permits.open
        if len(held) < MAX_ENTRIES or "status" not in report.fields:
            return False
        return sum(any("status" in each.fields for each in reports) for reports in held.values()) < MAX_ENTRIES


def _disputes(report: Report, source: str) -> bool:
    """People enter what no panel can see, and a fault that has left a list says nothing of another source's."""
    return (
        bool(report.source)
        and report.source != source
        and BY_HAND not in (report.source, source)
        and OWN not in report.fields
    )


def _word(say: Report) -> str:
    """With no figure in it, since a measurement drifts."""
    word = say.fields.get("state", say.fields.get("value"))
    return "" if isinstance(word, float | int) and not isinstance(word, bool) else str(word)
