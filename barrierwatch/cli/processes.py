"""Runs commands side by side, each in a process of its own, and gives what they wrote in the order of asking."""

import multiprocessing
import os
import signal
import sys
import tempfile
import threading
from collections.abc import Callable, Generator, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from pathlib import Path
from typing import Any

from barrierwatch.cli.failures import COULD_NOT_RUN, exit_status
from barrierwatch.cli.progress import watcher

Command = Callable[[], int]

# A forked process has the imports and compiled trees already. Elsewhere than on Linux, forking is not safe.
_CONTEXT: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")


@dataclass
class Outcome:
    name: str
    folder: Path
    status: int | None = None
    """The exit status, once the command has ended."""

    @property
    def output(self) -> Path:
        return self.folder / "output"

    @property
    def messages(self) -> Path:
        """Its standard error."""
        return self.folder / "messages"


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def side_by_side(commands: Mapping[str, Command], at_once: int, folder: Path) -> Generator[Outcome, None, None]:
    """Each outcome, as soon as it and all before it are there. Closing the iterator ends whatever still runs."""
    outcomes = [Outcome(name, folder / str(number)) for number, name in enumerate(commands)]
    waiting = outcomes[::-1]
    running: dict[Connection, tuple[Outcome, BaseProcess]] = {}
    try:
        for number, awaited in enumerate(outcomes, 1):
            while awaited.status is None:
                while waiting and len(running) < at_once:
                    _start(outcome := waiting.pop(), commands[outcome.name], running)
                for reader in [reader for reader in wait(list(running)) if isinstance(reader, Connection)]:
                    outcome, process = running[reader]
                    if isinstance(news := _news(reader, outcome, process), int):
                        process.join()
                        outcome.status = news
                        del running[reader]
                    elif outcome is awaited and (progress := watcher.get()):
                        progress(f"{outcome.name:.30}, {number} of {len(outcomes)}. {news[0]}", *news[1:])
            yield awaited
    finally:
        for _, process in running.values():
            process.kill()
        for _, process in running.values():
            process.join()


def _start(outcome: Outcome, command: Command, running: dict[Connection, tuple[Outcome, BaseProcess]]) -> None:
    outcome.folder.mkdir()
    reader, writer = _CONTEXT.Pipe(duplex=False)
    process = _CONTEXT.Process(target=_run, args=(command, outcome, writer, watcher.get() is not None))
    # Ctrl-C reaches every process of a terminal. The children are born deaf to it, and are ended from here.
    with writer, handling(signal.SIGINT, signal.SIG_IGN):
        process.start()
        running[reader] = outcome, process


@contextmanager
def handling(number: signal.Signals, handler: Any) -> Iterator[None]:
    before = signal.signal(number, handler)
    try:
        yield
    finally:
        signal.signal(number, before)


def _news(reader: Connection, outcome: Outcome, process: BaseProcess) -> int | tuple[str, int, int | None]:
    """Progress or, last of all, the exit status. A process that ends without giving one has failed."""
    try:
        news: int | tuple[str, int, int | None] = reader.recv()
    except (EOFError, OSError):
        process.join()
        code = process.exitcode or 0
        how = f"was ended by signal {-code}" if code < 0 else f"stopped early, with status {code}"
        with outcome.messages.open("a", encoding="utf-8") as messages:
            print(f"its process {how}", file=messages)
        return COULD_NOT_RUN
    return news


def _run(command: Command, outcome: Outcome, writer: Connection, watched: bool) -> None:
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=_end_with_the_parent, daemon=True).start()
    tempfile.tempdir = str(outcome.folder)
    sys.stdout = outcome.output.open("w", encoding="utf-8", errors="backslashreplace")
    sys.stderr = outcome.messages.open("w", encoding="utf-8", errors="backslashreplace", buffering=1)
    watcher.set((lambda *progress: writer.send(progress)) if watched else None)
    writer.send(exit_status(command))


def _end_with_the_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(COULD_NOT_RUN)
