"""What is wrong with a tag, in words."""

from risk_models.area.elements import ElementCondition
from streams.monitor.findings import listing


def troubles_in(condition: ElementCondition) -> str:
    """Such as "degraded and inhibited by INH-1"."""
    state, health = condition.reported, condition.health
    causes = [] if state == "ok" else [f"graded {state}" if len(state) == 1 else state]
    causes += [f"impaired under {listing(health.deviations)}"] if health.deviations else []
    for flagged, said in (
        (health.failed_test, "failed in a test"),
        (health.repeat_faults, "failing repeatedly"),
        (health.overdue, "overdue for its test"),
    ):
        causes += [said] * flagged
    if condition.inhibits:
        causes.append(f"inhibited by {listing(condition.inhibits)}")
    # Of what one permit does to a tag only the gravest is told, and mishaps that may never happen are not.
    gravest = {influence.permit: influence.kind for influence in condition.influences if influence.certain}
    causes += [f"{'taken out' if kind == 'takes_out' else 'degraded'} by {permit}" for permit, kind in gravest.items()]
    return " and ".join(causes)
