"""A command outlasts a reader such as `head`, so that its warnings, files and exit status are those of a whole run."""

import io
import os
import stat
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout
from typing import Any


@contextmanager
def outlasting_readers() -> Iterator[None]:
    with ExitStack() as undo:
        for stream, redirect in ((sys.stdout, redirect_stdout), (sys.stderr, redirect_stderr)):
            own = stream in (sys.__stdout__, sys.__stderr__)
            if own and isinstance(stream, io.TextIOWrapper) and stat.S_ISFIFO(os.fstat(stream.fileno()).st_mode):
                stream.flush()
                pipe = io.BufferedWriter(_Pipe(stream.fileno(), "w", closefd=False))
                by_line = stream.line_buffering or stream.write_through
                lasting = io.TextIOWrapper(pipe, stream.encoding, stream.errors, line_buffering=by_line)
                undo.callback(lasting.flush)
                undo.enter_context(redirect(lasting))
        yield


class _Pipe(io.FileIO):
    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except BrokenPipeError:
            return len(data)
