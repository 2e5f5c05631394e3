"""The sections on what was done and what sounded: conflicts, inhibits, tags, alarm rates and the data itself."""

from collections.abc import Iterable, Iterator, Sequence

from barrierwatch.replay_report.charts import rate_chart
from barrierwatch.replay_report.health_tables import PROPOSAL_NOTE, health_tables
from barrierwatch.replay_report.markup import Markup, element, joined, quiet, table
from barrierwatch.replay_report.risk_sections import Subject, banded, lasted
from barrierwatch.replay_report.wording import counted, duration, share
from streams.hindsight import alarm_load
from streams.hindsight.figures import LISTED, AlarmLoad, Episode, RuleFigures, TagFigures
from streams.logs.summary import Counts, Summary

MAX_TAGS_SHOWN = 2000


def _episodes(subject: Subject, header: tuple[str, str], episodes: Iterable[Episode], empty: str = "None.") -> Markup:
    rows = ([e.name, subject.time(e.start), lasted(e.hours, still_open=e.open), e.detail] for e in episodes)
    return table([header[0], "@Start", "#Lasted", header[1]], rows, empty)


def _rules(rules: Iterable[RuleFigures], empty: str) -> Markup:
    rows = (
        [rule.rule, banded("red" if rule.level == "stop" else "yellow", rule.level), rule.count, duration(rule.hours)]
        for rule in rules
    )
    return table(["@Rule", "@Level", "#Alerts", "#Time open, added up"], rows, empty)


def conflicts(subject: Subject) -> Iterator[Markup]:
    figures = subject.figures
    ruled = subject.model.plant.conflicts
    none = "No conflict rule was broken." if ruled else "The plant file has no conflict rules, so none was looked for."
    yield _rules((rule for rule in figures.rules if rule.category == "conflict"), none)
    if figures.conflicts:
        yield element("h3", "The longest")
        yield _episodes(subject, ("@Rule", "What was wrong"), figures.conflicts)
    yield element("h3", "Other alerts")
    yield _rules((rule for rule in figures.rules if rule.category != "conflict"), "None.")
    yield element("h3", "Who acknowledged, and what else people did")
    rows = ([subject.time(e.time), e.what, e.by or "", e.message, e.reason or ""] for e in figures.actions)
    yield table(["@Time", "@What", "@Who", "About", "Why"], rows, "The logs hold no such action in this period.")


def inhibits(subject: Subject) -> Iterator[Markup]:
    yield _episodes(subject, ("@Tag", "Inhibit"), subject.figures.inhibits, "The logs hold no inhibit in this period.")


def tags(subject: Subject) -> Iterator[Markup]:
    def listed(found: Sequence[TagFigures]) -> Markup:
        rows = (
            [
                subject.model.describe_tag(tag.tag)
                if tag.tag in subject.model.areas_of
                else f"{tag.tag} (not modelled)",
                *(f"{count:,}" if count else "–" for count in (tag.alarms, tag.inhibits)),
                *map(duration, (tag.out_hours, tag.degraded_hours)),
            ]
            for tag in found
        )
        header = ["Tag", "#Alarms", "#Inhibits", "#Out of service", "#Degraded"]
        return table(header, rows, "No tag was reported faulty or inhibited.")

    found = subject.figures.tags
    yield listed(found[:LISTED])
    if found:
        yield quiet("Out of service is failed or inhibited. Overlapping periods count once.")
    if len(found) > LISTED:
        by_time = sorted(found, key=lambda tag: (-tag.out_hours, -tag.degraded_hours))[:MAX_TAGS_SHOWN]
        which = "All" if len(by_time) == len(found) else f"{len(by_time):,} of"
        title = f"{which} {counted(len(found), 'tag')}, by time out of service"
        yield element("details", element("summary", title), listed(by_time))


def health(subject: Subject) -> Iterator[Markup]:
    for title, header, rows, empty in health_tables(subject.model, subject.figures.health, subject.zone):
        yield element("h3", title)
        yield table(header, rows, empty)
    yield quiet(PROPOSAL_NOTE)


def alarm_rates(subject: Subject) -> Iterator[Markup]:
    loads = {"Tag alarms in the logs": subject.figures.alarms, "Alerts from this monitor": subject.figures.alerts}
    yield table(
        [
            "",
            "#Raised",
            "#Mean per 10 min",
            "#Peak per 10 min",
            "#Floods",
            "#Time in flood",
            "#Standing",
            "#Chattering",
        ],
        (
            [
                title,
                f"{load.count:,}",
                f"{load.mean_per_ten_minutes:.3f}",
                load.peak_per_ten_minutes,
                load.flood_count,
                share(load.flood_share, 1),
                load.standing_count,
                load.chattering_count,
            ]
            for title, load in loads.items()
        ),
    )
    yield quiet(
        "A tag alarm is a report of a state that is worse than average and worse than the one before. "
        f"A flood begins with more than {alarm_load.FLOOD_ABOVE} in ten minutes and ends with fewer than "
        f"{alarm_load.FLOOD_ENDS_BELOW}. "
        f"Standing is open for over {alarm_load.STANDING.total_seconds() / 3600:g} hours. "
        f"Chattering is raised {alarm_load.CHATTER_COUNT} times within {alarm_load.CHATTER_WINDOW.seconds} seconds."
    )
    for title, load in loads.items():
        if load.count or load.standing:
            yield from _load(subject, title, load)


def _load(subject: Subject, title: str, load: AlarmLoad) -> Iterator[Markup]:
    caption = element("figcaption", title, element("small", "the most in any ten minutes"))
    label = f"{title}: at most {load.peak_per_ten_minutes} in ten minutes"
    yield element("figure", caption, rate_chart(label, load.columns, subject.axis))
    lists = []
    if load.floods:
        rows = ([subject.time(flood.start), duration(flood.minutes / 60), flood.count] for flood in load.floods)
        lists.append(("Worst floods", table(["@Start", "#Lasted", "#Raised"], rows)))
    if load.chattering:
        lists.append(("Chattering", table(["Name", "#Raised while chattering"], map(list, load.chattering.items()))))
    if load.standing:
        stood = ([e.name, subject.time(e.start), lasted(e.hours, still_open=e.open)] for e in load.standing)
        lists.append(("Longest standing", table(["Name", "@Start", "#Lasted"], stood)))
    yield element("div", *(element("div", element("h3", name), rows) for name, rows in lists), class_="columns")


def data(subject: Subject, summary: Summary) -> Iterator[Markup]:
    def counts(rows: Counts) -> list[str]:
        found = rows.read, rows.applied, rows.duplicate, rows.rejected, rows.skipped, rows.title
        return [f"{count:,}" for count in found]

    rows: list[list[object]] = [
        [
            joined([each.name, *(element("small", text) for text in (each.form, *each.doubts, *each.notes))]),
            *counts(each),
        ]
        for each in summary.sources
    ]
    rows += [["All", *counts(summary)]] if len(rows) > 1 else []
    yield table(["Source", "#Read", "#Applied", "#Duplicate", "#Rejected", "#Skipped", "#Titles"], rows)
    if subject.figures.doubts:
        yield element("h3", "Why data quality was reduced")
        yield _episodes(subject, ("@Rule", "What was wrong"), subject.figures.doubts)
    if summary.problems:
        yield element("h3", f"Rejected rows: {min(LISTED, summary.rejected)} of {summary.rejected:,}")
        yield table(["Source", "#Line", "Reason"], ([p.file, p.line or "", p.cause] for p in summary.problems[:LISTED]))
