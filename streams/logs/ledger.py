"""Takes in what the readers find, sorts it, and accounts for every row."""

from collections.abc import Iterator, Sequence
from datetime import datetime

from risk_models.files.tables.spreadsheet import SafeCsv
from schemas.errors import InputError, Problem
from schemas.events import Event
from schemas.journal import Accepted, Record, Rejected, decode_record, encode_record
from schemas.values import iso
from streams.logs.options import LogOptions, Progress
from streams.logs.rows import SortedRows, microseconds
from streams.logs.sorting import Item, Sorter
from streams.logs.steps import Reject, Step
from streams.logs.summary import MAX_PROBLEMS_KEPT, SourceSummary, Summary
from streams.logs.timeline import Timeline
from streams.records.entries import Entry

_PROGRESS_ROWS = 500
_STRANGERS_NAMED = 20


class Ledger:
    """Readers `begin` a source and then report each of its rows, once."""

    def __init__(self, options: LogOptions, rejects_file: SafeCsv | None) -> None:
        self.summary = Summary()
        self.undated: Reject | None = None
        """Stands for all the rejected rows whose time could not be read."""
        self._options = options
        self._rejects_file = rejects_file
        self._rows, self._plans = SortedRows(), SortedRows()
        self._arrivals: Sorter[tuple[int, int, bytes]] = Sorter()
        self._sisters = {name.casefold() for name in options.sister_installations}
        self._strangers: set[str] = set()
        self._clock: datetime | None = None
        self._taken = 0

    @property
    def source(self) -> SourceSummary:
        return self.summary.sources[-1]

    def begin(self, name: str, form: str) -> SourceSummary:
        self.summary.sources.append(SourceSummary(name=name, form=form))
        self._clock = None
        return self.source

    def add(self, line: int, entries: Sequence[Entry], text: object) -> None:
        """What one row stands for: usually one event, and none where a mapping filters it out."""
        plant = self._options.plant
        other = next((e.event for e in entries if plant and e.event.installation != plant.installation), None)
        if plant and other and not (self._options.skip_other_installations or self._is_sister(other.installation)):
            whose = "no plant file names it" if self._sisters else f"the plant is {plant.installation!r}"
            cause = f"for installation {other.installation!r}, but {whose}"
            self.reject(line, f"{cause}; --skip-other-installations passes over such rows", text, other.time)
        elif other or not entries:
            self.skip(other.installation if other else None)
        else:
            self._count()
            for entry in entries:
                self._add_entry(entry, line, first=entry is entries[0])

    def add_decoded(self, line: int, event: Event, text: str) -> None:
        """As `add`, for a row that is the JSON of this event."""
        options, sources, time = self._options, self.summary.sources, event.time
        if options.as_seen or (options.plant and event.installation != options.plant.installation):
            self.add(line, [Entry(event)], text)
            return
        self._count()
        self._rows.add_decoded(event, len(text), len(sources) - 1, line)
        self._span(time, time)
        if (source := sources[-1]).known_until is None or time > source.known_until:
            source.known_until = time

    def keep(self, line: int, entries: Sequence[Entry]) -> None:
        """What could be read of a row that has been counted as rejected."""
        for entry in entries:
            if not self._options.plant or entry.event.installation == self._options.plant.installation:
                self._add_entry(entry, line, first=False)

    def _add_entry(self, entry: Entry, line: int, first: bool) -> None:
        event = entry.event
        if entry.plan and not self._options.as_seen:
            self._plans.add(entry, len(self.summary.sources) - 1, line, first)
        elif not self._options.as_seen:
            self._rows.add(entry, len(self.summary.sources) - 1, line, first)
            self._span(event.time, (entry.closing or event).time)
            self.source.holds_tags |= event.kind == "barrier" and (entry.interval or entry.alarm is not None)
            self.source.known_until = max(entry.latest_fact, self.source.known_until or event.time)
        elif entry.interval or entry.plan or entry.alarm is not None:
            cause = "a table of intervals or alarms has no order of arrival; replay it without --as-seen"
            raise InputError(Problem(self.source.name, None, cause))
        else:
            self._arrive(Accepted(installation=event.installation, at=event.time, event=event))

    def skip(self, other: str | None = None) -> None:
        """`other` is the row's installation, where that is the reason. A fleet is told of one that it lacks."""
        self._count()
        self.source.skipped += 1
        if other and self._sisters and not self._is_sister(other) and len(self._strangers) < _STRANGERS_NAMED:
            self._strangers.add(other)
            self.source.note(f"no plant file names installation {other!r}, so its rows were skipped")

    def _is_sister(self, installation: str) -> bool:
        return installation.casefold() in self._sisters

    def reject(self, line: int | None, reason: str, text: object, time: datetime | None = None) -> None:
        self._count()
        self.source.rejected += 1
        name = self.source.name
        if len(self.summary.problems) < MAX_PROBLEMS_KEPT:
            self.summary.problems.append(Problem(name, line, reason))
        if self._rejects_file:
            cells = text if isinstance(text, tuple) else (text,)
            row = " | ".join("" if cell is None else str(cell).strip() for cell in cells)
            self._rejects_file.write((name, line, reason, row))
        reject = Reject(reason, f"{name}:{line}" if line else name, time)
        if time is None or self._options.as_seen:
            first = self.undated or reject
            self.undated = Reject(first.reason, first.position, count=first.count + (first is not reject))
        else:
            self._add_reject(reject, line or 0)

    def add_record(self, line: int, record: Record) -> None:
        """A record of a journal. A service sorted these by installation, so another's are passed over unasked."""
        options = self._options
        early = options.journal_from is not None and record.at < options.journal_from
        late = options.journal_to is not None and record.at > options.journal_to
        other = record.installation if options.plant and record.installation != options.plant.installation else None
        if early or late or other:
            if isinstance(record, Accepted):
                self.skip(other)
        elif options.as_seen:
            if isinstance(record, Accepted):
                self._count()
            self._arrive(record)
        elif isinstance(record, Accepted):
            self.add(line, [Entry(record.event)], "")
        elif isinstance(record, Rejected):
            self._add_reject(Reject(record.reason, record.position, record.at, record.count, journalled=True), line)
            self._span(record.at, record.at)
        if isinstance(record, Rejected):
            self.source.note("the service rejected some input at the time, which shows as reduced data quality")
        if options.journal_from:
            self.source.note(f"what was already in force at {iso(options.journal_from)} is not in this range")

    def _add_reject(self, reject: Reject, line: int) -> None:
        self._rows.add_reject(reject, len(self.summary.sources) - 1, line)

    def _arrive(self, record: Record) -> None:
        # A source's own order is kept, even where its clock steps back.
        self._clock = max(record.at, self._clock or record.at)
        self._taken += 1
        content = encode_record(record)
        self._arrivals.add((microseconds(self._clock), self._taken, content), len(content))
        self._span(self._clock, self._clock)

    def _span(self, first: datetime, last: datetime) -> None:
        summary = self.summary
        if summary.first is None or first < summary.first:
            summary.first = first
        if summary.last is None or last > summary.last:
            summary.last = last
        if summary.last_start is None or first > summary.last_start:
            summary.last_start = first

    def _count(self) -> None:
        summary = self.summary
        summary.sources[-1].read += 1
        summary.read += 1
        if self._options.progress and summary.read % _PROGRESS_ROWS == 0:
            self._options.progress("Rows read", summary.read, None)

    def close(self) -> None:
        """Count the duplicates, and add up."""
        summary = self.summary
        self._date_plans()
        for source, duplicates in self._rows.close().items():
            summary.sources[source].duplicate += duplicates
        summary.duplicate = sum(source.duplicate for source in summary.sources)
        summary.rejected = sum(source.rejected for source in summary.sources)
        summary.title = sum(source.title for source in summary.sources)
        summary.skipped = sum(source.skipped for source in summary.sources)

    def _date_plans(self) -> None:
        """A plan counts as known from the start of the logs, so that a forecast from any instant sees it."""
        for item in self._plans:
            event, (source, line, first) = self._plans.event(item), item[3:6]
            time = min(event.time, self.summary.first or event.time)
            self._span(time, time)
            self._rows.add(Entry(event.model_copy(update={"time": time})), source, line, first)
        self._plans = SortedRows()

    def steps(self) -> Iterator[Step]:
        return Timeline(self._rows, self.summary.sources).steps(self._watched(iter(self._rows)))

    def records(self) -> Iterator[Record]:
        return (decode_record(content) for _, _, content in self._watched(iter(self._arrivals)))

    def _watched(self, items: Iterator[Item]) -> Iterator[Item]:
        progress, total = self._options.progress, self._taken or self.summary.read - self.summary.skipped
        return _counted(items, "Rows replayed", total, progress) if progress else items


def _counted(items: Iterator[Item], stage: str, total: int, progress: Progress) -> Iterator[Item]:
    for done, item in enumerate(items, 1):
        if done % _PROGRESS_ROWS == 0:
            progress(stage, done, max(done, total))
        yield item
