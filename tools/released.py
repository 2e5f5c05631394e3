"""The first release, out of the repository's history, to measure against and to upgrade from."""

import subprocess
from pathlib import Path

RELEASE = "5f0909e"


def unpack_release(folder: Path) -> Path:
    """Its files. With the returned folder as working directory and PYTHONPATH, `python -m barrierwatch` runs it."""
    (tree := folder / "release").mkdir()
    archive = subprocess.run(["git", "archive", RELEASE], cwd=Path(__file__).parent.parent, capture_output=True)
    if archive.returncode:
        raise SystemExit(f"This needs a git clone that has commit {RELEASE}: {archive.stderr.decode().strip()}")
    subprocess.run(["tar", "-x", "-C", tree], input=archive.stdout, check=True)
    return tree
