"""Tags and deviations, as a status shows them."""

from collections import Counter
from collections.abc import Iterable, Mapping
from datetime import datetime

from schemas.events import BY_HAND
from schemas.status import DeviationState, HandEntry, HealthCounts, RaisedThreat, TagStatus
from schemas.values import instant
from streams.monitor.assessment import Assessment
from streams.monitor.deviations import Deviation
from streams.monitor.health_review import deviation_dates
from streams.monitor.upkeep import NO_RECORD


def maybe_instant(time: float | None) -> datetime | None:
    return None if time is None else instant(time)


def tags_in(now: Assessment) -> dict[str, TagStatus]:
    """A tag whose test has an age and is not overdue is simply in order."""
    told = (tag for tag, found in now.tags.items() if found.is_amiss)
    return {tag: _tag(now, tag) for tag in sorted(told)}


def _tag(now: Assessment, tag: str) -> TagStatus:
    condition, report, upkeep = now.tags[tag], now.state_of(tag), now.upkeep.get(tag, NO_RECORD)
    inhibits, permits = now.users_of(tag)
    return TagStatus(
        state=condition.state,
        since=instant(report.time) if report else None,
        out=condition.out,
        probability=condition.probability,
        inhibits=inhibits,
        permits=permits,
        reported=condition.reported,
        function=now.model.function_of(tag),
        last_passed=maybe_instant(upkeep.passed),
        test_due=maybe_instant(upkeep.due),
        test_overdue=upkeep.overdue,
        deferred_until=upkeep.deferral and instant(upkeep.deferral.until),
        deferred_by=upkeep.deferral and upkeep.deferral.approver,
        failed_test=maybe_instant(upkeep.failed),
        repeat_faults=len(upkeep.faults),
        deviations=list(condition.health.deviations),
    )


def entered_by_hand(now: Assessment, tags: Iterable[str]) -> dict[str, HandEntry]:
    says = ((tag, say) for tag in tags for say in now.situation.tags.open.get(tag, ()) if say.source == BY_HAND)
    return {
        tag: HandEntry(state=state, since=instant(say.time), by=say.fields.get("by"), reason=say.fields.get("reason"))
        for tag, say in says
        if (state := say.fields["state"]) != "ok"
    }


def health_counts(now: Assessment, tags: Mapping[str, TagStatus]) -> dict[str, HealthCounts]:
    counts = {function: Counter(no_record=due) for function, due in now.model.to_be_tested.items()}
    for tag, upkeep in now.upkeep.items():
        counts[now.model.function_of(tag)]["no_record"] -= bool(upkeep.due and upkeep.passed)
    for each in tags.values():
        counts[each.function].update(
            overdue=each.test_overdue,
            deferred=each.test_overdue and each.deferred_until is not None,
            failed=each.failed_test is not None,
            repeat_faults=each.repeat_faults > 0,
            bypassed=bool(each.inhibits),
        )
    return {function: HealthCounts(**each) for function, each in sorted(counts.items())}


def deviation_state(now: Assessment, deviation: Deviation, time: float) -> DeviationState:
    given = deviation.given
    return DeviationState(
        **{field: given.get(field) for field in ("type", "title", "owner", "approver")},
        began=instant(deviation.began),
        review=maybe_instant(given.get("review")),
        expiry=maybe_instant(given.get("expiry")),
        overdue=time > min(deviation_dates(now.model, deviation).values()),
        assessed=not deviation.gaps,
        areas=list(deviation.areas),
        tags=dict(deviation.tags),
        raises=[
            RaisedThreat(area=area, hazard=hazard, threat=threat, factor=factor)
            for area, factors in sorted(deviation.raises.items())
            for (hazard, threat), factor in factors.items()
        ],
        measures=given.get("measures", []),
        by_hand=any(report.source == BY_HAND for report in now.situation.deviations.open.get(deviation.id, ())),
    )
