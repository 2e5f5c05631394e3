"""The plant files of a service: loaded at the start, and read again when they change."""

import asyncio
import logging
import time
from collections.abc import AsyncIterator, Iterable
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path

from risk_models.area.model import PlantModel
from risk_models.plant_file.reader import read_plant
from schemas.errors import BarrierwatchError, InputError, Problem
from schemas.journal import PlantChanged
from streams.history.kept_model import pack_model

POLL_SECONDS = 1.0
RETRY_SECONDS = 10.0
"""A refused file is read again this often, since the cure may be a file that no valid version has named yet."""
MAX_ERROR_CHARACTERS = 2000

log = logging.getLogger(__name__)

_Stamps = dict[Path, tuple[int, ...] | None]


@dataclass(frozen=True)
class PlantChange:
    """The model to run from now on. With an `error`, the file was refused and that is still the old one."""

    model: PlantModel
    error: str | None = None
    packed: bytes | None = field(default=None, repr=False)
    """The files that the model was read from."""

    def record(self, now: datetime) -> PlantChanged:
        return PlantChanged(installation=self.model.installation, at=now, model=self.model.digest, error=self.error)


class _PlantFile:
    def __init__(self, path: Path) -> None:
        self.path = path
        before = _stamps([path])
        self.latest = self._as_it_is()
        self._read = self._seen = _stamps(self.latest.model.definition.files) | before
        self._read_at = time.monotonic()

    def poll(self) -> PlantChange | None:
        previous, self._seen = self._seen, _stamps(self._read)
        # Half a file can be a valid plant with its conflict rules missing, so wait until the writer has stopped.
        if self._seen != previous:
            return None
        retry = self.latest.error is not None and time.monotonic() - self._read_at > RETRY_SECONDS
        if self._seen == self._read and not retry:
            return None
        change = self._reread()
        if _stamps(self._seen) != self._seen:
            return None
        self._read = self._seen = _stamps(change.model.definition.files) | self._seen
        self._read_at = time.monotonic()
        if (change.model.digest, change.error) == (self.latest.model.digest, self.latest.error):
            return None
        self.latest = change
        return change

    def _reread(self) -> PlantChange:
        running = self.latest.model
        try:
            change = self._as_it_is()
        except (BarrierwatchError, OSError) as error:
            return replace(self.latest, error=str(error)[:MAX_ERROR_CHARACTERS])
        except Exception as error:
            # No edit to a file may take a running monitor down.
            log.exception("reading %s failed", self.path)
            return replace(self.latest, error=f"{self.path}: {error!r}"[:MAX_ERROR_CHARACTERS])
        if change.model.installation != running.installation:
            cause = f"the installation cannot be renamed from '{running.installation}' while the service runs"
            return replace(self.latest, error=str(Problem(str(self.path), None, cause)))
        return change

    def _as_it_is(self) -> PlantChange:
        model = PlantModel(read_plant(self.path))
        return PlantChange(model, packed=pack_model(self.path, model))


class Plants:
    """One plant file for each installation. Raises InputError if any is unusable at the start."""

    def __init__(self, paths: Iterable[Path]) -> None:
        self._files: dict[str, _PlantFile] = {}
        for path in paths:
            file = _PlantFile(Path(path))
            name = file.latest.model.installation
            if name in self._files:
                raise InputError(Problem(str(path), None, f"installation '{name}' is also in {self._files[name].path}"))
            self._files[name] = file
        self.models = {name: file.latest.model for name, file in self._files.items()}

    def latest(self, installation: str) -> PlantChange:
        """How an installation's file stands now, to be journalled by whoever takes the installation over."""
        return self._files[installation].latest

    def packed(self, installation: str, digest: str) -> bytes | None:
        latest = self.latest(installation)
        return latest.packed if latest.model.digest == digest else None

    async def changes(self) -> AsyncIterator[PlantChange]:
        """Each change of meaning or of validity, for ever. `models` holds the change by the time it is yielded."""
        while True:
            await asyncio.sleep(POLL_SECONDS)
            for change in await asyncio.to_thread(self.poll):
                name = change.model.installation
                if change.error:
                    log.warning("%s keeps model %s: %s", name, change.model.digest, change.error)
                else:
                    log.info("%s runs model %s", name, change.model.digest)
                self.models[name] = change.model
                yield change

    def poll(self) -> list[PlantChange]:
        """Look at every file once. This blocks while a changed one is read."""
        return [change for file in self._files.values() if (change := file.poll())]


def _stamps(paths: Iterable[Path]) -> _Stamps:
    return {path: _stamp(path) for path in paths}


def _stamp(path: Path) -> tuple[int, ...] | None:
    try:
        stat = path.stat()
    except OSError:
        return None
    return stat.st_ino, stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns
