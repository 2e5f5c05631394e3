"""A query at intervals: all that is open, or the rows beyond a rising column."""

import hashlib
import logging
import re
import time
from collections.abc import Callable, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any
from urllib.parse import quote

import sqlalchemy

from risk_models.files.tables.table import fold
from schemas.errors import BarrierwatchError, did_you_mean
from streams.connectors.source import Answer, Source, SourceFailure
from streams.connectors.translation import Translation, bad_news, table_of

MAX_ROWS = 200_000
BATCH_ROWS = 20_000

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
        self._identity = hashlib.sha256(f"{self._sql.query} {self._sql.rising}".encode()).hexdigest()[:16]
        try:
            self._url = sqlalchemy.make_url(self._sql.url)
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
        if not self._sql.rising:
            found = await self.in_thread(lambda: self._translated(*self._fetch(None)))
            doubted = self.spec.complete and found.problems
            return Answer(bad_news(found.entries()) if doubted else found.entries(), found.problems)
        after = _STORED[position[1]](position[2]) if position and position[0] == self._identity else None
        header, rows = await self.in_thread(lambda: self._fetch(after))
        values = [row[self._column(header)] for row in rows]
        # A whole number orders the rows of one instant, and names a row better than its place in this answer does.
        counted = len({value for value in values if type(value) is int and value > 0}) == len(values)
        found = await self.in_thread(lambda: self._translated(header, rows, values if counted else None))
        found.in_order = {self.name} if counted else set()
        risen = [value for value in values if value is not None]
        more = len(risen) > BATCH_ROWS and risen[-1] != after
        # With not even the last row there, the table has begun again and must be read from its start.
        mark = self._mark(after, risen[-1], more) if risen else None
        if mark is not None and type(mark).__name__ not in _STORED:
            raise SourceFailure(f"the column {self._sql.rising!r} should hold numbers, times or text")
        position = None if mark is None else [self._identity, type(mark).__name__, str(mark)]
        lost = found.problems[: len(found.refused)]
        return Answer(
            found.entries(numbered=True), found.doubts, lost, position, more or (after is not None and not risen)
        )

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

    def _fetch(self, after: Any) -> tuple[list[str], list[Any]]:
        """In a transaction that may only read, where the database has such a thing, and that is never committed."""
        text = sqlalchemy.text(self._sql.query.rstrip("; \n").replace(":", r"\:") + "\n")
        with self._engine().connect() as connection:
            if statement := _READ_ONLY.get(connection.dialect.name):
                connection.exec_driver_sql(statement)
            if connection.dialect.name == "postgresql":
                connection.exec_driver_sql(f"SET LOCAL statement_timeout = {int(1000 * self.spec.timeout_seconds)}")
            if not self._sql.rising:
                result = connection.execution_options(stream_results=True).execute(text)
                if len(rows := list(result.fetchmany(MAX_ROWS + 1))) > MAX_ROWS:
                    raise SourceFailure(f"the query gives more than the limit of {MAX_ROWS:,} rows")
                return list(result.keys()), rows
            query = sqlalchemy.select(sqlalchemy.text("*")).select_from(text.columns().subquery("site"))
            header = list(connection.execute(query.where(sqlalchemy.false())).keys())
            column: Any = sqlalchemy.column(header[place := self._column(header)])
            rows = list(connection.execute(query.where(column.is_(None))).fetchmany(MAX_ROWS))
            risen = query.where(column.is_not(None) if after is None else column >= after).order_by(column)
            for count, row in enumerate(connection.execution_options(stream_results=True).execute(risen)):
                if count > BATCH_ROWS and row[place] != rows[-1][place] != after:
                    break
                rows.append(row)
            return header, rows
