import json
import signal
import time

import pytest

from tests.kafka.worker import worker
from tests.surroundings import ACCEPTANCE, eventually

pytestmark = pytest.mark.services
ROUTE = "/api/v1/installations/alpha/"


def test_a_worker_shows_the_past_under_its_model_with_its_outage_and_its_trail(tmp_path, kafka, prefix):
    def get(route):
        code, text = running.request(ROUTE + route)
        assert code == 200, text
        return json.loads(text)

    def act(route, **fields):
        assert running.request(ROUTE + route, json.dumps(fields).encode())[0] == 200

    def settled(check):
        """The status at a tick with nothing in flight."""
        first = eventually(lambda: (status := running.status("alpha")) and check(status) and status)
        return eventually(lambda: (status := running.status("alpha")) and status["time"] > first["time"] and status)

    (plant := tmp_path / "plant.yaml").write_text((ACCEPTANCE / "plant.yaml").read_text())
    with worker([plant], kafka, prefix, "--stall-seconds", 4) as running:
        running.wait_until_ready().request("/api/v1/events", b"rubbish")
        for tag in ("FWP-A", "FWP-B"):
            act("entries", kind="barrier", tag=tag, state="failed", by="op", reason="Radio")
        seen = [settled(lambda status: len(status["tags"]) == 2)]
        act("operator", action="acknowledge", alert=seen[0]["alerts"][0]["id"], by="night")
        plant.write_text(plant.read_text().replace("leak_frequency: 0.05", "leak_frequency: 0.5"))
        seen.append(settled(lambda status: status["model"] != seen[0]["model"]))
        running.stop(signal.SIGKILL)
        plant.write_text(plant.read_text().replace("leak_frequency: 0.5", "leak_frequency: 0.7"))
        time.sleep(2)
        away = time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(time.time() + 1))
        running.start()
        running.wait_until_ready()
        for status in seen:
            found = get(f"status?at={status['time']}")
            assert (found["past"]["model_kept"], found | {"past": None}) == (True, status)
        assert get(f"status?at={away}")["past"]["outage"]
        assert [each["what"] for each in get("trail?kind=model")["entries"]][-3:] == ["changed", "changed", "started"]
        assert [each["by"] for each in get("handover")["changes"]["entries"] if each["by"]] == ["night", "op", "op"]
