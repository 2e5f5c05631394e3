"""A schedule as a table for a spreadsheet."""

import io

from risk_models.files.tables.spreadsheet import SafeCsv
from schemas.planning import Schedule
from schemas.values import iso


def starts_as_csv(schedule: Schedule) -> str:
    """Each job with the stops that it is part of: in the proposal or, if there is none, as requested."""
    plan, text = schedule.proposed or schedule.requested, io.StringIO()
    table = SafeCsv(text, ("job", "requested", "proposed", "stops", "outcome"))
    for job, requested in schedule.requested.starts.items():
        stops = " ".join(stop.message for stop in plan.stop_conflicts if job in stop.subjects)
        table.write((job, iso(requested), schedule.proposed and iso(plan.starts[job]), stops, schedule.outcome))
    return text.getvalue()
