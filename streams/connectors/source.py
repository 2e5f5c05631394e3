"""What every route has in common: the answer that it gives, and how it keeps from hanging or telling a secret."""

import asyncio
import concurrent.futures
import hashlib
import os
import re
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from risk_models.files.text_file import read_text
from schemas.connectors import Connector, Login
from schemas.errors import BarrierwatchError
from streams.connectors.translation import Translator
from streams.records.entries import Entry

MAX_HUNG = 4
_T = TypeVar("_T")


class SourceFailure(BarrierwatchError):
    """The source did not answer."""


@dataclass
class Answer:
    entries: list[Entry]
    problems: list[str] = field(default_factory=list)
    """Why this is not all that the source has. They stand until an answer has none."""
    lost: list[str] = field(default_factory=list)
    """Rows that are passed over, and will not come again."""
    position: Any = None
    """Plain JSON, to be given back at the next read and after a restart."""
    more: bool = False
    """The source has more to give at once."""
    account: list[str] = field(default_factory=list)
    """What was read, for a person who checks."""


class Source:
    """Raises BarrierwatchError when made, if it can never work."""

    kinds: tuple[str, ...] | None = None
    """Of a source whose answers are snapshots, the kinds that end by being left out."""

    def __init__(self, name: str, spec: Connector, folder: Path, translator: Translator) -> None:
        self.name, self.spec, self.folder, self.translator = name, spec, folder, translator
        self.changed = asyncio.Event()
        """Set when there is news that should not wait for the next interval."""
        self._secrets: list[str] = []
        self._threads: list[threading.Thread] = []
        if spec.complete:
            self.kinds = ("permit", "inhibit", "deviation", "barrier")
        self.prepare()

    @property
    def identity(self) -> str:
        """A stored position holds only while this is the same. After a change, what was read is read again."""
        if self.kinds is not None:
            return "opcua" if self.spec.opcua else "sql" if self.spec.sql else "folder"
        route = (
            (self.spec.sql.query, self.spec.sql.rising)
            if self.spec.sql
            else self.spec.folder and self.spec.folder.sheets
        )
        mapping = [rule.file.model_dump_json(exclude_defaults=True) for rule in self.translator.reading.rules[:1]]
        return hashlib.sha256(repr((route, mapping)).encode()).hexdigest()[:16]

    def prepare(self) -> None:
        """Check what can be checked with no answer."""

    async def read(self, position: Any) -> Answer:
        raise NotImplementedError

    async def close(self) -> None:
        """The next read connects anew."""

    async def answer(self, position: Any) -> Answer:
        """Raises SourceFailure."""
        seconds = self.spec.timeout_seconds + (self.spec.folder.settle_seconds if self.spec.folder else 0)
        try:
            async with asyncio.timeout(seconds):
                found = await self.read(position)
            found.problems, found.lost = [*map(_without_flags, found.problems)], [*map(_without_flags, found.lost)]
            return found
        except Exception as error:  # Each driver has errors of its own, and none may stop the other sources.
            cause = f"no answer within {seconds:g} s" if isinstance(error, TimeoutError) else self._cause(error)
        await self.close()
        raise SourceFailure(_without_flags(cause))

    def _cause(self, error: Exception) -> str:
        text = str(getattr(error, "orig", None) or error).strip() or type(error).__name__
        for secret in sorted(self._secrets, key=len, reverse=True):
            text = text.replace(secret, "***")
        return " ".join(text.partition("\n")[0].split())[:400]

    def password(self, login: Login) -> str | None:
        """Read at each connection, so that it can be changed."""
        found = None
        if login.password_file:
            found = read_text(self.folder / login.password_file).rstrip("\r\n")
        elif login.password_variable and not (found := os.environ.get(login.password_variable)):
            raise BarrierwatchError("the variable that `password_variable` names is not set")
        self.keep_secret(found)
        return found

    def keep_secret(self, text: str | None) -> None:
        self._secrets += [text] if text and text not in self._secrets else []

    async def in_thread(self, work: Callable[[], _T]) -> _T:
        """One that hangs is left behind, and does not keep the process from ending."""
        self._threads = [thread for thread in self._threads if thread.is_alive()]
        if len(self._threads) >= MAX_HUNG:
            raise SourceFailure(f"no answer to the last {MAX_HUNG} tries")
        outcome: concurrent.futures.Future[_T] = concurrent.futures.Future()
        outcome.set_running_or_notify_cancel()

        def run() -> None:
            try:
                outcome.set_result(work())
            except Exception as error:
                outcome.set_exception(error)

        self._threads.append(threading.Thread(target=run, daemon=True))
        self._threads[-1].start()
        return await asyncio.wrap_future(outcome)


def _without_flags(cause: str) -> str:
    """The readers name the flags of `replay`. Here the same settings are keys of the mapping."""
    flags = r"--(encoding|timezone|date-order|clock-change|decimal)"
    return re.sub(flags, lambda flag: f"the mapping's `{flag[1].replace('-', '_')}`", cause).replace(
        "--sheet", "`sheets`"
    )
