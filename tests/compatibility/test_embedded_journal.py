"""A data directory of format 1 must go on opening: its records, its checkpoint, and the records after that."""

import contextlib
import shutil
from datetime import timedelta
from pathlib import Path

from streams.logs.journal_mark import read_mark
from streams.logs.sqlite_journal import read_journal
from tests.service.in_process import CONFLICT_RULE, START, InProcess
from tests.surroundings import ACCEPTANCE

FIXTURE = Path(__file__).parent / "fixtures" / "embedded-journal-1"


def test_every_kind_of_record_is_read():
    assert {record.record for record in read_journal(FIXTURE)} == {"event", "tick", "reject", "plant"}


def test_a_service_takes_it_up_from_its_checkpoint(tmp_path, caplog):
    data = shutil.copytree(FIXTURE, tmp_path / "data")
    with contextlib.closing(InProcess([ACCEPTANCE / "plant.yaml"], data, now=START + timedelta(hours=1))) as served:
        status = served.status()
        assert served.alerts()[CONFLICT_RULE]["acknowledged"]["by"] == "control room"
    assert (list(status["permits"]), list(status["tags"])) == (["WP-1", "WP-2"], ["FWP-A"])
    assert status["data_quality"]["rejected"] == 1
    assert "checkpoint is unusable" not in caplog.text


def test_what_a_checkpoint_of_format_1_had_dropped_is_read_again_from_the_journal(tmp_path):
    """Its checkpoint holds only GD-102 and ESV-201: a renewal, a second tag and a second source were all lost."""
    data = shutil.copytree(FIXTURE.with_name("embedded-journal-1-forgetful"), tmp_path / "data")
    for _ in ("upgraded", "and restarted"):
        with contextlib.closing(InProcess([ACCEPTANCE / "plant.yaml"], data, now=START + timedelta(hours=1))) as served:
            assert list(served.status()["tags"]) == ["DV-201", "ESV-201", "FWP-A", "GD-101", "GD-102"]
            assert served.alerts()["hot-work-without-detection"]["level"] == "stop"
            [orange] = (
                a for a in served.status()["alerts"] if (a["rule"], a["areas"]) == ("risk-orange", ["separation"])
            )
            assert orange["acknowledged"]["by"] == "control room"


def test_a_mark_of_format_1_is_read():
    assert read_mark(FIXTURE.with_name("journal-mark-1")) == 1207
