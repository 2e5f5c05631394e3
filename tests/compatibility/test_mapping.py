from pathlib import Path

import pytest

from schemas.errors import InputError
from schemas.values import iso
from streams.logs.options import LogOptions
from streams.logs.sources import Logs

FIXTURE = Path(__file__).parent / "fixtures" / "mapping-1"


def test_format_1_keeps_its_meaning():
    began, fault, ended = Logs(FIXTURE / "log.csv", LogOptions(mappings=[FIXTURE / "mapping.yaml"]))
    assert (began.installation, began.permit, began.area, began.activity) == (
        "alpha",
        "WP-7",
        "separation",
        "hot_work_a",
    )
    assert (iso(began.time), began.status, began.scores, began.crew) == (
        "2026-03-02T06:00:00Z",
        "active",
        {"competence": "C"},
        7,
    )
    assert (iso(fault.time), fault.tag, fault.state) == ("2026-03-02T07:00:00Z", "FWP-A", "failed")
    assert (iso(ended.time), ended.status) == ("2026-10-25T01:30:00Z", "completed")


def test_a_newer_format_is_refused(tmp_path):
    (tmp_path / "mapping.yaml").write_text("format: 2\nsources: {}\n")
    with pytest.raises(InputError, match="format 2 is newer"):
        Logs([], LogOptions(mappings=[tmp_path / "mapping.yaml"]))
