"""A replay's results as JSON Lines or CSV."""

from collections.abc import Iterable
from typing import TextIO

from risk_models.files.tables.spreadsheet import SafeCsv
from schemas.results import Result, RiskResult, TransientResult
from schemas.values import iso
from streams.replay.seen import Seen

CSV_COLUMNS = (
    *("type", "time", "installation", "area", "frequency", "baseline", "relative", "band", "quality"),
    *("id", "rule", "subjects", "state", "level", "message", "start", "accumulated", "model"),
    *("urgency", "superseded_by", "worst_relative", "acknowledged_by", "shelved_by", "reason"),
)


def write_jsonl(results: Iterable[Result], stream: TextIO) -> None:
    for result in results:
        stream.write(result.model_dump_json() + "\n")


def write_csv(results: Iterable[Result], stream: TextIO) -> None:
    """One table for every type of result. A transient's `relative` is its peak, and its `subjects` are its causes."""
    table = SafeCsv(stream, CSV_COLUMNS)
    for result in results:
        cells = dict(result) | {"time": iso(result.time)}
        if isinstance(result, TransientResult):
            causes = [name for _, names in result.causes for name in names]
            cells |= {"start": iso(result.start), "relative": result.peak_relative, "subjects": ", ".join(causes)}
        elif not isinstance(result, RiskResult):
            cells |= {"area": ", ".join(result.areas), "subjects": ", ".join(result.subjects)}
            cells |= {"state": "seen"} if isinstance(result, Seen) else {}
            for name, note in (("acknowledged_by", result.acknowledged), ("shelved_by", result.shelved)):
                cells |= {name: note.by, "reason": note.reason} if note else {}
        table.write(cells.get(column) for column in CSV_COLUMNS)
