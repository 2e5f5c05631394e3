import gzip
import json
import os
import re
import resource
from unittest.mock import AsyncMock

import pytest

from barrierwatch.demo import demo
from barrierwatch.example import EXAMPLE_PLANT, EXAMPLE_SHIFT
from chaos.embedded import campaign
from schemas.errors import BarrierwatchError
from streams.logs.sqlite_journal import Journal
from streams.service.body import MAX_REQUEST_BYTES, MAX_REQUEST_LINES
from tests.service.client import Process
from tests.service.in_process import CONFLICT
from tests.surroundings import ACCEPTANCE, barrierwatch, eventually


def picture(status):
    areas = {name: (pytest.approx(area["frequency"], rel=1e-9), area["band"]) for name, area in status["areas"].items()}
    return areas, {alert["id"] for alert in status["alerts"] if alert["category"] in ("conflict", "overdue")}


@pytest.mark.slow
def test_an_old_log_gives_the_status_that_the_command_does_even_after_kill_9(plant, tmp_path):
    log = tmp_path / "log.jsonl"
    log.write_text("".join((ACCEPTANCE / "events.jsonl").read_text().splitlines(keepends=True)[:10]))
    with Process("serve", plant, "--data", tmp_path) as served:
        assert served.post(log.read_bytes()).json == {"accepted": 10, "rejected": []}
        before = served.status()
        second = barrierwatch("serve", plant, "--data", tmp_path, "--listen", "127.0.0.1:0")
        assert second.returncode == 2 and "another service is using this data directory" in second.stderr
    expected = json.loads(barrierwatch("status", plant, log, "--at", before["time"], "--format", "json").stdout)
    assert picture(before) == picture(expected) and len(picture(expected)[1]) > 3
    with Process("serve", plant, "--data", tmp_path) as served:
        assert served.status()["alerts"] == before["alerts"]
        eventually(lambda: b"\nbarrierwatch_area_forecast_peak_ratio{" in served.get("/metrics").body)
        assert picture(served.status()) == picture(expected)


@pytest.mark.slow
def test_a_port_in_use_is_a_clear_error(served, plant, tmp_path):
    done = barrierwatch("serve", plant, "--data", tmp_path / "other", "--listen", f"127.0.0.1:{served.port}")
    assert done.returncode == 2 and "Address already in use; choose another" in done.stderr


@pytest.mark.slow
def test_requests_over_the_limits_are_refused_under_a_memory_cap(plant, tmp_path):
    with Process("serve", plant, "--data", tmp_path) as served:
        served.post(CONFLICT)
        with open(f"/proc/{served.process.pid}/statm") as memory:
            cap = int(memory.read().split()[0]) * resource.getpagesize() + 200 * 2**20
        resource.prlimit(served.process.pid, resource.RLIMIT_AS, (cap, cap))
        for body, headers in [
            (b"", {"Content-Length": str(2**40)}),
            (b" " * (MAX_REQUEST_BYTES + 1), {}),
            (b"x\n" * (MAX_REQUEST_LINES + 1), {}),
            (b"[" + b"1," * MAX_REQUEST_LINES + b"1]", {}),
            (gzip.compress(b" " * 2**24) * 500, {"Content-Encoding": "gzip"}),
        ]:
            answer = served.post(body, headers)
            assert answer.status == 413 and "limit" in answer.json["error"]
        assert served.post(b"[" * 60_000).status == 422
        assert served.post(b"not gzip", {"Content-Encoding": "gzip"}).status == 400
        assert served.post(b"?", {"Content-Encoding": "br"}).status == 415
        assert served.status()["data_quality"]["rejected"] == 8


@pytest.mark.slow
def test_a_short_fault_campaign(tmp_path):
    counts = campaign(tmp_path, seed=1, faults=3)
    assert counts["acknowledged events"] > 0 and counts["alerts compared"] > 0


@pytest.mark.slow
def test_the_demo_plays_the_shift_to_the_state_of_its_log_and_leaves_nothing(tmp_path):
    end = max(json.loads(line)["time"] for line in EXAMPLE_SHIFT.read_text().splitlines())
    expected = json.loads(barrierwatch("status", EXAMPLE_PLANT, EXAMPLE_SHIFT, "--at", end).stdout)
    places = os.environ | {"TMPDIR": str(tmp_path), "HOME": str(tmp_path)}
    with Process("demo", "--speed", 50_000, "--hold", cwd=tmp_path, env=places) as served:
        eventually(lambda: served.status(expected["installation"])["time"] == expected["time"])
        assert picture(served.status(expected["installation"])) == picture(expected)
        # Measured against the real clock, every event of the shift would count as months late.
        latency = dict(re.findall(r"latency_seconds_(sum|count) (\S+)", served.get("/metrics").body.decode()))
        assert float(latency["sum"]) / float(latency["count"]) < 24 * 3600
        served.stop()
    assert list(tmp_path.iterdir()) == []


@pytest.mark.slow
def test_the_demo_starts_where_it_is_told_and_loops():
    times = sorted(json.loads(line)["time"] for line in EXAMPLE_SHIFT.read_text().splitlines())
    with Process("demo", "--start-at", times[-1]) as served:
        assert served.get("/api/v1/installations").json["time"] == times[-1]
        eventually(lambda: served.get("/api/v1/installations").json["time"] < times[len(times) // 2])
        eventually(lambda: served.get("/readyz").status == 200)


def test_a_new_journal_is_starting_until_its_first_tick(served, monkeypatch):
    with monkeypatch.context() as patched:
        patched.setattr(served.service, "tick", AsyncMock())
        served.call(served.service.open(Journal.temporary()))
    assert served.get("/api/v1/installations").json["installations"][0]["health"]["state"] == "starting"
    served.tick()
    assert served.get("/readyz").status == 200


@pytest.mark.parametrize("options", [{"start_at": "noon"}, {"start_at": "1999-01-01 10:00"}, {"speed": float("nan")}])
def test_the_demo_refuses_what_it_cannot_play(options):
    with pytest.raises(BarrierwatchError, match=r"--start-at|--speed"):
        demo(**options)
