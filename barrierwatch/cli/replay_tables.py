"""A replay for a person at a terminal."""

from collections.abc import Iterable
from datetime import tzinfo

from barrierwatch.cli.output import plain, print_table
from barrierwatch.cli.situation import urgency
from barrierwatch.replay_report.risk_sections import AREA_CHANGE_HEADER, area_change
from barrierwatch.replay_report.wording import counted, duration, local, probability, ratio
from schemas.results import AlertResult, Result, RiskResult, TransientResult
from schemas.values import BANDS
from streams.hindsight.comparison import Comparison
from streams.hindsight.figures import Hindsight
from streams.replay.seen import Seen


def print_timeline(results: Iterable[Result], areas: Iterable[str], zone: tzinfo) -> None:
    width = max(map(len, areas))
    print(f"{f'Time ({zone})':19}  What")
    for result in results:
        if isinstance(result, RiskResult):
            doubt = "  (reduced data quality)" if result.quality == "reduced" else ""
            words = f"{result.band:6}  urgency {urgency(result.urgency)}{doubt}"
            what = f"risk       {result.area:{width}}  {ratio(result.worst_relative):>8}  {words}"
            what += "".join(f"; {key} {ratio(each)}" for key, each in result.hazards.items() if each > 1.05)
        elif isinstance(result, TransientResult):
            figures = f"peak {ratio(result.peak_relative)}, accumulated {probability(result.accumulated)}"
            what = f"transient  {result.area:{width}}  since {local(result.start, zone)}, {figures}"
        else:
            change: str = result.state if isinstance(result, AlertResult) else "updated"
            change = "seen" if isinstance(result, Seen) else change
            change = result.level.upper() if change == "raised" else change
            what = f"{change:9}  {result.rule}: {', '.join(result.subjects)}"
            what += f"; now {result.level.upper()} in {', '.join(result.areas) or 'every area'}" * (change == "updated")
            what += " (superseded)" * bool(result.superseded_by)
            what += f"; acknowledged by {result.acknowledged.by}" if result.acknowledged else ""
            what += f"; shelved by {result.shelved.by}" if result.shelved else ""
        print(f"{result.time.astimezone(zone):%Y-%m-%d %H:%M:%S}  {plain(what)}")
    print()


def print_totals(figures: Hindsight, zone: tzinfo) -> None:
    print(f"{local(figures.start, zone)} to {local(figures.end, zone)} ({zone})")
    print_table(
        ["Area", "Peak", "At", *map(str.capitalize, BANDS), "Reduced quality", "Accumulated"],
        (
            [
                name,
                ratio(area.peak_relative),
                local(area.peak_time, zone),
                *map(duration, [*area.band_hours.values(), area.reduced_hours]),
                probability(area.accumulated),
            ]
            for name, area in figures.areas.items()
        ),
    )


def print_comparison(comparison: Comparison, zone: tzinfo) -> None:
    header = [name.lstrip("#") for name in AREA_CHANGE_HEADER]
    print_table(header, (area_change(name, change) for name, change in comparison.areas.items()))
    if any(side and side.reduced_hours for each in comparison.areas.values() for side in (each.before, each.after)):
        print("Data quality was reduced for some or all of the time, so the risk may have been higher under both.")
    if rules := [
        (rule, each.before, each.after) for rule, each in comparison.rules.items() if each.before != each.after
    ]:
        print()
        print_table(["Rule", "Alerts before", "After"], rules)
    print(f"\n{counted(comparison.changed_alerts, 'alert')} raised, at that time, under only one of the two")
    if comparison.alerts:
        rows = ((local(each.time, zone), each.only, each.rule, ", ".join(each.subjects)) for each in comparison.alerts)
        print_table([f"Time ({zone})", "Only", "Rule", "Subjects"], rows)
