"""How far a long command has come: one line on standard error, if that is a terminal, rewritten in place.

Whatever else the command writes to the terminal erases the line first, so no command has to think of that.
"""

import io
import os
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout
from contextvars import ContextVar
from typing import TYPE_CHECKING, Any, TextIO

from barrierwatch.cli.output import plain

if TYPE_CHECKING:
    from streams.logs.options import Progress

AFTER_SECONDS = 1.0
"""A quick run shows nothing."""
_EVERY_SECONDS = 0.2

watcher: ContextVar["Progress | None"] = ContextVar("watcher", default=None)
"""Whom a command tells of its progress; None where nobody would see it."""


@contextmanager
def shown_on_a_terminal() -> Iterator[None]:
    with ExitStack() as undo:
        if sys.stderr.isatty():
            line = _Line(sys.stderr)
            undo.callback(line.erase)
            undo.callback(watcher.reset, watcher.set(line.show))
            for stream, redirect in ((sys.stdout, redirect_stdout), (sys.stderr, redirect_stderr)):
                if isinstance(stream, io.TextIOWrapper) and stream.isatty():
                    shared = io.TextIOWrapper(
                        io.BufferedWriter(_Beside(line, stream)), stream.encoding, stream.errors, line_buffering=True
                    )
                    undo.callback(shared.flush)
                    undo.enter_context(redirect(shared))
        yield


class _Line:
    def __init__(self, terminal: TextIO) -> None:
        self.free = True
        """Nothing else stands on the cursor's line."""
        self._terminal = terminal
        self._due = time.monotonic() + AFTER_SECONDS
        self._width = 0

    def show(self, stage: str, done: int, total: int | None) -> None:
        if self.free and (now := time.monotonic()) >= self._due:
            self._due = now + _EVERY_SECONDS
            share = f" of {total:,} ({done / total:.0%})" if total else ""
            # A line that wrapped could not be erased. In ASCII, each character takes one column.
            room = (os.get_terminal_size(self._terminal.fileno()).columns or 80) - 1
            self._write(plain(f"{stage}: {done:,}{share}").encode("ascii", "replace").decode()[:room])

    def erase(self) -> None:
        if self._width:
            self._write("")

    def _write(self, text: str) -> None:
        covered, self._width = self._width, max(self._width, len(text))
        self._terminal.write(f"\r{text:{covered}}\r")
        self._terminal.flush()
        self._width = len(text)


class _Beside(io.RawIOBase):
    """A stream that shares the terminal with the line."""

    def __init__(self, line: _Line, stream: io.TextIOWrapper) -> None:
        stream.flush()
        self._line, self._stream = line, stream.buffer

    def write(self, data: Any) -> int:
        self._line.erase()
        self._stream.write(data := bytes(data))
        self._stream.flush()
        self._line.free = data.endswith(b"\n")
        return len(data)

    def writable(self) -> bool:
        return True

    def isatty(self) -> bool:
        return True

    def fileno(self) -> int:
        return self._stream.fileno()
