"""A query at intervals: all that is open, or the rows beyond a rising column."""

import contextlib
import logging
import re
import time
from collections.abc import Callable, Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any
from urllib.parse import quote
from zlib import crc32

import sqlalchemy

from risk_models.files.tables.table import fold
from schemas.errors import BarrierwatchError, did_you_mean
from streams.connectors.source import Answer, Source, SourceFailure
from streams.connectors.translation import Translation, bad_news, table_of

MAX_ROWS = 200_000
BATCH_ROWS = 20_000

_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_READ_ONLY = {
    "postgresql": "SET TRANSACTION READ ONLY",
    "oracle": "SET TRANSACTION READ ONLY",
    "mysql": "START TRANSACTION READ ONLY",
    "mariadb": "START TRANSACTION READ ONLY",
}
_STORED: dict[str, Callable[[str], Any]] = {
    "int": int,
    "float": float,
    "str": str,
    "Decimal": Decimal,
    "datetime": datetime.fromisoformat,
    "date": date.fromisoformat,
}

log = logging.getLogger(__name__)


class SqlSource(Source):
    def prepare(self) -> None:
        assert self.spec.sql
        self._sql = self.spec.sql
        self._marks: list[tuple[float, Any]] = []
        """How far the rising column had come at each of the latest reads."""
        try:
            self._url = sqlalchemy.make_url(self._sql.url)
            if "@" in (self._url.host or ""):
                raise ValueError  # The rest of a password, which an error on the host would show.
            self._engine()
        except ImportError as error:
            raise BarrierwatchError(f"its database driver is not installed: {error}") from None
        except (sqlalchemy.exc.ArgumentError, ValueError):
            # The text is not repeated, since it may hold a password.
            raise BarrierwatchError("`url` should be such as postgresql+psycopg://USER@HOST/DATABASE") from None
        inline = re.findall(r"(?i)(?:password|pwd)['=: ]+([^;&']+)", repr(dict(self._url.query)))
        for secret in filter(None, [self._url.password, *inline]):
            log.warning("%s: its `url` holds a password; use `password_file` or `password_variable`", self.name)
            self.keep_secret(secret)

    def _engine(self) -> sqlalchemy.Engine:
        url, options = self._url, {}
        if password := self.password(self._sql):
            url = url.set(password=password)
        if url.get_backend_name() == "sqlite":
            # Opened in the usual way, a file that is missing would be made.
            url = url.set(database=f"file:{quote(str(self.folder / (url.database or '')))}")
            url = url.update_query_dict({"mode": "ro", "uri": "true"})
        elif url.get_driver_name().startswith("psycopg"):
            options = {"connect_timeout": max(2, int(self.spec.timeout_seconds))}
        return sqlalchemy.create_engine(url, poolclass=sqlalchemy.NullPool, connect_args=options)

    async def read(self, position: Any) -> Answer:
        return await self.in_thread(lambda: self._risen(position) if self._sql.rising else self._all())

    def _all(self) -> Answer:
        with self._connected() as (connection, text):
            result = connection.execution_options(stream_results=True).execute(text)
            header, rows = list(result.keys()), result.fetchmany(MAX_ROWS + 1)
        if len(rows) > MAX_ROWS:
            raise SourceFailure(f"the query gives more than the limit of {MAX_ROWS:,} rows")
        found = self._translated(header, rows)
        doubted = self.spec.complete and found.problems
        return Answer(
            bad_news(found.entries()) if doubted else found.entries(), found.problems, account=[found.account]
        )

    def _risen(self, position: Any) -> Answer:
        """A position has the mark, how many rows lay below it, and hashes of those that lay on it."""
        after = _STORED[position["type"]](position["mark"]) if position else None
        header, below, rows = self._fetch(after)
        values = [row[self._column(header)] for row in rows]
        risen = [value for value in values if value is not None]
        if any(isinstance(value, str) and not _ISO_DATE.match(value) for value in risen) or (
            risen and type(risen[0]).__name__ not in _STORED
        ):
            cause = "should hold numbers or times, since text does not rise in order: '10' comes before '9'"
            raise SourceFailure(f"the column {self._sql.rising!r} {cause}")

        def on(mark: Any) -> list[int]:
            return [crc32(repr(tuple(row)).encode()) for row, value in zip(rows, values, strict=True) if value == mark]

        if position and (
            not risen or below > position["below"] or (on(after) and set(on(after)).isdisjoint(position["on"]))
        ):
            log.warning(
                "%s: rows have come below the last value of %s, so all are read again", self.name, self._sql.rising
            )
            self._marks = []
            return self._risen(None)
        # A whole number orders the rows of one instant, and names a row better than its place in this answer does.
        counted = len({value for value in values if type(value) is int and value > 0}) == len(values)
        found = self._translated(header, rows, values if counted else None)
        found.in_order = {self.name} if counted else set()
        more = len(risen) > BATCH_ROWS and risen[-1] != after
        if position := risen and (mark := self._mark(after, risen[-1], more)) is not None:
            below += sum(value < mark for value in risen)
            position = {"type": type(mark).__name__, "mark": str(mark), "below": below, "on": on(mark)[:100]}
        lost = found.problems[: len(found.refused)]
        return Answer(found.entries(numbered=True), found.doubts, lost, position or None, more, [found.account])

    def _mark(self, after: Any, latest: Any, catching_up: bool) -> Any:
        """Where the next read starts. It lags, since a row can be committed after one with a higher value."""
        now = time.monotonic()
        self._marks = [(0.0, latest)] if catching_up else [*self._marks, (now, latest)]
        settled = [mark for mark in self._marks if catching_up or mark[0] <= now - self._sql.overlap_seconds]
        self._marks = self._marks[len(settled) :]
        return min(settled[-1][1], latest) if settled else after

    def _column(self, header: Sequence[str]) -> int:
        wanted = str(self._sql.rising)
        if fold(wanted) not in map(fold, header):
            raise SourceFailure(f"the query has no column {wanted!r}{did_you_mean(wanted, header)}")
        return [*map(fold, header)].index(fold(wanted))

    def _translated(
        self, header: Sequence[str], rows: Sequence[Any], numbers: Sequence[int] | None = None
    ) -> Translation:
        numbered = list(zip(numbers or range(1, len(rows) + 1), rows, strict=True))
        return self.translator.read(self.name, [table_of(self.name, header, numbered)])

    def _fetch(self, after: Any) -> tuple[list[str], int, list[Any]]:
        """The header, how many rows lie below `after`, and a batch from there on, with those that have no value."""
        with self._connected() as (connection, text):
            site = text.columns().subquery("site")
            query = sqlalchemy.select(sqlalchemy.text("*")).select_from(site)
            header = list(connection.execute(query.where(sqlalchemy.false())).keys())
            column: Any = sqlalchemy.column(header[place := self._column(header)])
            counting = sqlalchemy.select(sqlalchemy.func.count()).select_from(site)
            below = 0 if after is None else connection.execute(counting.where(column < after)).scalar_one()
            rows = list(connection.execute(query.where(column.is_(None))).fetchmany(MAX_ROWS))
            risen = query.where(column.is_not(None) if after is None else column >= after).order_by(column)
            for count, row in enumerate(connection.execution_options(stream_results=True).execute(risen)):
                if count > BATCH_ROWS and row[place] != rows[-1][place] != after:
                    break
                rows.append(row)
            return header, below, rows

    @contextlib.contextmanager
    def _connected(self) -> Iterator[tuple[sqlalchemy.Connection, sqlalchemy.TextClause]]:
        """In a transaction that may only read, where the database has such a thing, and that is never committed."""
        if self._url.get_backend_name() == "sqlite" and not (self.folder / (self._url.database or "")).is_file():
            raise SourceFailure(f"there is no file {self._url.database}")
        with self._engine().connect() as connection:
            if statement := _READ_ONLY.get(connection.dialect.name):
                connection.exec_driver_sql(statement)
            if connection.dialect.name == "postgresql":
                connection.exec_driver_sql(f"SET LOCAL statement_timeout = {int(1000 * self.spec.timeout_seconds)}")
            yield connection, sqlalchemy.text(self._sql.query.rstrip("; \n").replace(":", r"\:") + "\n")
