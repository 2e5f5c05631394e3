"""`barrierwatch connect` as a child process, beside a real service."""

import contextlib
import json
import os
import subprocess

import yaml

from tests.surroundings import ACCEPTANCE, COMMAND, barrierwatch, eventually

PLANT = ACCEPTANCE / "plant.yaml"


def connector_file(folder, **sources):
    quick = {name: {"every_seconds": 0.3, "timeout_seconds": 4} | spec for name, spec in sources.items()}
    for name, spec in quick.items():
        if isinstance(spec.get("mapping"), list):
            (folder / f"{name}.yaml").write_text(yaml.safe_dump({"format": 1, "tables": spec["mapping"]}))
            spec["mapping"] = f"{name}.yaml"
    path = folder / "connect.yaml"
    path.write_text(yaml.safe_dump({"format": 1, "installation": "alpha", "plant": str(PLANT), "sources": quick}))
    return path


@contextlib.contextmanager
def connected(path, *flags, secrets=(), **environment):
    """Gives the process. Its log must show no traceback and no secret."""
    with open(log := path.with_suffix(".log"), "ab") as file:
        command = [*COMMAND, "connect", *map(str, (path, *flags))]
        process = subprocess.Popen(command, stdout=file, stderr=file, env=os.environ | environment)
    try:
        yield process
    finally:
        process.terminate()
        process.wait(20)
        print(text := log.read_text())
    assert not any(word in text for word in ("Traceback", *secrets))
    assert process.returncode in (0, -9)


def checked(path, *flags):
    done = barrierwatch("connect", path, "--check", *flags)
    assert done.stdout, done.stderr
    return done.returncode, json.loads(done.stdout)


def shows(service, tags, doubt=None, seconds=40):
    """Wait until these tags are impaired in these ways, with a doubt that has these words, or with none."""

    def check():
        status = service.status("alpha")
        assert status
        states = {name: "inhibited" if each["inhibits"] else each["state"] for name, each in status["tags"].items()}
        # The alert on a tag that recovers at once is held for a while, against chatter.
        doubts = [each["message"] for each in status["alerts"] if each["category"] == "data" and not each["clears_at"]]
        assert (states, bool(status["data_quality"]["sources"])) == (tags, True), doubts
        assert any(doubt in text for text in doubts) if doubt else not doubts, doubts
        return status

    return eventually(check, seconds)
