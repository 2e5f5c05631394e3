"""A folder into which exports are dropped. Nothing in it is moved, changed or deleted."""

import contextlib
import re
import signal
import sys
import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from risk_models.files.tables.reader import is_workbook, tables_in
from risk_models.files.tables.table import Row, Table
from risk_models.files.tables.unpack import PlainFile, unpacked
from schemas.errors import BarrierwatchError
from schemas.values import instant, iso, wildcard
from streams.connectors.source import Answer, Source, SourceFailure
from streams.connectors.translation import Translation, bad_news
from streams.logs.table_source import expected_columns

FILES_AT_ONCE = 20
MAX_PASSED = 2000
SKEW_SECONDS = 300

_YEAR, _MONTH, _DAY = r"(?P<year>20\d\d)", r"(?P<month>1[0-2]|0?[1-9])", r"(?P<day>3[01]|[12]\d|0?[1-9])"
_DATES_IN_NAMES = [
    re.compile(r"(?<!\d)" + pattern)
    for pattern in (
        _YEAR + r"[-_.]?(?P<month>0[1-9]|1[0-2])[-_.]?(?P<day>[0-3]\d)",
        rf"{_DAY}[-_.]{_MONTH}[-_.]{_YEAR}",
        rf"{_MONTH}[-_.]{_DAY}[-_.]{_YEAR}",
    )
]


class _File(NamedTuple):
    changed: float
    size: int
    name: str


class FolderSource(Source):
    def prepare(self) -> None:
        assert self.spec.folder
        self._folder = self.spec.folder
        self._path = self.folder / self._folder.path
        self._wanted = wildcard(*self._folder.files)
        self._settled: set[_File] = set()
        self._last: tuple[_File, Translation] | None = None

    async def read(self, position: Any) -> Answer:
        return await self.in_thread(lambda: self._newest(position) if self.spec.complete else self._new(position))

    def _files(self) -> list[_File]:
        """Oldest first. Editors and copying programs begin the names of their working files with a dot or a tilde."""
        found = []
        try:
            paths = [
                path for path in self._path.iterdir() if path.name[0] not in ".~" and self._wanted.match(path.name)
            ]
        except OSError as error:
            raise SourceFailure(f"{self._folder.path}: {error.strerror}") from None
        for path in paths:
            with contextlib.suppress(FileNotFoundError):
                found += [_File((stat := path.stat()).st_mtime, stat.st_size, path.name)] if path.is_file() else []
        if not found:
            raise SourceFailure(f"{self._folder.path} holds no export")
        return sorted(found, key=lambda file: (file.changed, file.name))

    def _too_old(self, newest: _File) -> list[str]:
        age, dated = time.time() - newest.changed, f"{newest.name} is dated {iso(instant(int(newest.changed)))}"
        if age < -SKEW_SECONDS:
            return [f"{dated}, which is in the future"]
        minutes = self._folder.max_age_minutes
        return [f"no export has come for {minutes:g} minutes; {dated}"] if age > 60 * minutes else []

    def _newest(self, position: Any) -> Answer:
        files = self._files()
        if not self._last or self._last[0] != files[-1]:
            self._settle(files[-1:])
            files = self._files()
            self._last = files[-1], self._read(files[-1])
        newest, found = self._last
        problems = [*found.problems, *self._too_old(newest)]
        if others := [file.name for file in files if _series(file.name) != _series(newest.name)]:
            raise SourceFailure(f"{newest.name} and {others[-1]} may be different exports; say which under `files`")
        before = position or {"changed": 0.0, "passed": []}
        taken = before["changed"] if before["changed"] < time.time() + SKEW_SECONDS else 0.0
        if newest.changed < taken or newest.name in before["passed"]:
            problems.append(f"{newest.name} is older than an export that has been read")
        elif later := [file.name for file in files if _is_dated_before(newest.name, file.name)]:
            problems.append(f"{newest.name} was changed last, but by its name it is older than {later[-1]}")
        earlier, tables = Counter(before.get("tables", {})), Counter(found.tables)
        problems += [
            f"{newest.name} lacks a table of kind {kind} that earlier ones had; if that is meant, remove the state file"
            for kind in earlier - tables
        ]
        passed = [file.name for file in files if file != newest or file.name in before["passed"]]
        position = {"changed": max(taken, newest.changed), "passed": passed[-MAX_PASSED:]}
        position["tables"] = dict(earlier if problems else tables)
        entries = bad_news(found.entries()) if problems else found.entries()
        return Answer(entries, problems, position=position, account=[f"{found.account}; older files: {len(files) - 1}"])

    def _new(self, position: Any) -> Answer:
        files, before = self._files(), position if isinstance(position, dict) else {}
        done = {file.name: [*file[:2]] for file in files if before.get(file.name) == [*file[:2]]}
        answer = Answer([], self._too_old(files[-1]), position=done)
        waiting = [file for file in files if file.name not in done]
        self._settle(waiting)
        taken = 0
        for file in [file for file in self._files() if file.name not in done] if waiting else ():
            try:
                found = self._read(file)
            except BarrierwatchError as error:
                answer.problems.append(str(error))
                continue
            entries = found.entries(numbered=True)
            answer.entries += bad_news(entries) if found.doubts else entries
            answer.lost += found.problems
            answer.account.append(found.account)
            done[file.name], taken = [*file[:2]], taken + 1
            if taken == FILES_AT_ONCE:
                answer.more = True
                break
        return answer

    def _settle(self, new: list[_File]) -> None:
        """Wait for the folder to stay the same. An export that is merely on its way is no reason for a doubt."""
        deadline, files = time.monotonic() + self.spec.timeout_seconds / 2, self._files()
        while new:
            time.sleep(self._folder.settle_seconds)
            before, files = files, self._files()
            self._settled = set(before) & set(files)
            if time.monotonic() > deadline or (
                files == before and not _is_open_for_writing(self._path / files[-1].name)
            ):
                return
            time.sleep(0.1)

    def _read(self, file: _File) -> Translation:
        """Raises BarrierwatchError unless it is whole, as far as that can be told."""
        found = None
        if file in self._settled and not _is_open_for_writing(self._path / file.name):
            found = self._translated(file)
        if found is None or file not in self._files():
            raise SourceFailure(f"{file.name} is still being written")
        return found

    def _translated(self, file: _File) -> Translation:
        reading = self.translator.reading
        with unpacked(self._path / file.name) as content:
            content = replace(content, name=file.name)
            if content.damage:
                raise SourceFailure(f"{file.name}: {content.damage}")
            if self._folder.final_newline and not (
                self._folder.last_line or is_workbook(content) or _ends_a_line(content)
            ):
                raise SourceFailure(
                    f"{file.name} is empty or stops in mid-line; if exports do, set `final_newline: false`"
                )
            with tables_in(content, reading.encoding(file.name), expected_columns(reading)) as tables:
                return self.translator.read(file.name, [self._to_its_last_line(table) for table in tables])

    def _to_its_last_line(self, table: Table) -> Table:
        if not self._folder.last_line:
            return table
        *_, last = table.read()
        if "{rows}" in (wanted := self._folder.last_line):
            wanted = wanted.replace("{rows}", str(sum(row.line != last.line for row in table.rows())))
        if not wildcard(wanted).match(" ".join(str(cell) for cell in last.cells if cell is not None)):
            raise SourceFailure(f"{table.name} does not end with {wanted!r}, so it may be half-written")

        def read() -> Iterator[Row]:
            return (row for row in table.read() if row.line != last.line)

        return replace(table, read=read)


def _series(name: str) -> str:
    """Without its date and time. A short number may be that of a deck or a module."""
    return re.sub(
        r"(?:\d{4}|(?<![a-z])\d\d?[-_.]\d\d?[-_.]\d\d)[\d\W_tz]*",
        "",
        name.casefold().removesuffix(".gz").rpartition(".")[0],
    )


def _is_dated_before(name: str, other: str) -> bool:
    """By the dates and times in the two names, whichever way they can both be read."""
    pairs = [(pattern.search(name), pattern.search(other)) for pattern in _DATES_IN_NAMES]
    verdicts = [_stamp(ours) < _stamp(theirs) for ours, theirs in pairs if ours and theirs]
    return bool(verdicts) and all(verdicts)


def _stamp(date: re.Match[str]) -> list[int]:
    return [*map(int, [*date.group("year", "month", "day"), *re.findall(r"\d+", date.string[date.end() :])])]


def _ends_a_line(file: PlainFile) -> bool:
    with file.path.open("rb") as content:
        content.seek(max(0, file.path.stat().st_size - 4))
        return content.read().rstrip(b"\0\x1a").endswith((b"\n", b"\r"))


def _is_open_for_writing(path: Path) -> bool:
    """Linux refuses a lease on such a file. It tells only of local writers, and only the file's owner or root."""
    if sys.platform != "linux":
        return False
    import fcntl  # noqa: PLC0415

    try:
        with path.open("rb") as file:
            # A writer that comes while the lease is held sends a signal, and the usual one would end this process.
            fcntl.fcntl(file, fcntl.F_SETSIG, signal.SIGURG)
            fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_RDLCK)
    except BlockingIOError:
        return _is_local(path)
    except OSError:
        pass
    return False


def _is_local(path: Path) -> bool:
    """NFS and SMB refuse a lease for reasons of their own."""
    mounts = [line.split()[1:3] for line in Path("/proc/self/mounts").read_text().splitlines()]
    kind = max((mount for mount in mounts if path.resolve().is_relative_to(mount[0])), key=lambda m: len(m[0]))[1]
    return not kind.startswith(("nfs", "cifs", "smb", "fuse", "9p"))
