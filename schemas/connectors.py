"""The file that says which of a plant's systems `barrierwatch connect` reads: docs/reference/connectors.md."""

import re
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from schemas.section import Names, Section
from schemas.values import Name, NonNegative, Number, Positive, Text

Seconds = Annotated[Number, Field(ge=0.1, le=86_400)]


class Login(Section):
    """A password is never written here."""

    password_file: Text | None = None
    password_variable: Name | None = Field(None, description="The name of an environment variable")

    @model_validator(mode="after")
    def _has_one_password(self) -> Self:
        if self.password_file and self.password_variable:
            raise ValueError("give `password_file` or `password_variable`, not both")
        return self


class Sql(Login):
    url: Text = Field(description="SQLAlchemy's, such as postgresql+psycopg://reader@host/permits")
    query: Annotated[str, Field(max_length=100_000)]
    rising: Name | None = Field(None, description="A column that grows with each new or changed row")
    overlap_seconds: NonNegative = Field(300, description="How long a row may take to be committed, with `rising`")

    @model_validator(mode="after")
    def _only_reads(self) -> Self:
        bare = re.sub(r"'[^']*'|\"[^\"]*\"|--[^\n]*|/\*.*?\*/", " ", self.query, flags=re.DOTALL).strip()
        writes = re.search(r"(?i)\b(insert|update|delete|merge|into|drop|truncate|alter|exec|execute)\b", bare)
        if not re.match(r"(?i)[\s(]*(select|with)\b", bare) or ";" in bare.rstrip("; \n") or writes:
            raise ValueError(
                "`query` should be one SELECT that only reads; quote a column that is named like a command"
            )
        return self


class Folder(Section):
    path: Text
    files: Names = Field(["*.csv", "*.tsv", "*.txt", "*.gz", "*.xlsx", "*.xlsm"], description="* stands for any text")
    sheets: Names = []
    max_age_minutes: Positive = Field(15, description="With no export newer than this, the source is in doubt")
    settle_seconds: Annotated[Number, Field(ge=0, le=600)] = Field(2, description="How long a file must stay the same")
    last_line: Text | None = Field(None, description="What every export ends with, such as 'END {rows} rows'")
    final_newline: bool = Field(True, description="A text file that does not end in a line break is half-written")


class Security(Login):
    policy: Literal["Basic256Sha256", "Aes128Sha256RsaOaep", "Aes256Sha256RsaPss"] = "Basic256Sha256"
    mode: Literal["SignAndEncrypt", "Sign"] = "SignAndEncrypt"
    server_certificate: Text = Field(description="No other is trusted")
    certificate: Text
    key: Text
    user: Name | None = None
    user_certificate: Text | None = None
    user_key: Text | None = None

    @model_validator(mode="after")
    def _has_one_login(self) -> Self:
        if bool(self.user) != bool(self.password_file or self.password_variable):
            raise ValueError("`user` goes with `password_file` or `password_variable`")
        if bool(self.user_certificate) != bool(self.user_key) or (self.user and self.user_key):
            raise ValueError("`user_certificate` goes with `user_key`, and in place of `user`")
        return self


class OpcUa(Section):
    url: Text
    security: Security | Literal["none"]
    tags: Text | None = Field(None, description="A CSV or Excel table with a column `node`")
    alarms: Names = Field([], description="The SourceNames whose alarms to follow; * stands for any text")

    @model_validator(mode="after")
    def _reads_one_thing(self) -> Self:
        if not self.url.startswith("opc.tcp://") or "@" in self.url:
            raise ValueError("`url` should be opc.tcp://HOST:PORT, with any login under `security`")
        if bool(self.tags) == bool(self.alarms):
            raise ValueError("needs either `tags` or `alarms`; make two sources for both")
        return self


class Connector(Section):
    sql: Sql | None = None
    folder: Folder | None = None
    opcua: OpcUa | None = None
    mapping: Text | None = Field(None, description="Without it, the columns are named as an event's fields")
    complete: bool = Field(False, description="Each answer is all that is open, so what it leaves out has ended")
    covers: Names = Field([], description="Tags whose state it should always give; * stands for any text")
    every_seconds: Seconds = 10
    timeout_seconds: Seconds = Field(20, description="How long an answer may take")
    resend_hours: Positive = Field(6, description="How often an unchanged snapshot is sent in full")

    @model_validator(mode="after")
    def _has_one_route(self) -> Self:
        if sum(route is not None for route in (self.sql, self.folder, self.opcua)) != 1:
            raise ValueError("needs exactly one of `sql`, `folder` and `opcua`")
        if self.complete and self.sql and self.sql.rising:
            raise ValueError("a query by a `rising` column gives only new rows, so it is not `complete`")
        if self.covers and not (self.complete or (self.opcua and self.opcua.tags)):
            raise ValueError("`covers` needs `complete: true`, or a list of OPC UA `tags`")
        if self.opcua and "complete" in self.model_fields_set:
            raise ValueError("an OPC UA source takes no `complete`: its alarms always are, and its values end nothing")
        return self


class ConnectorFile(Section):
    format: Literal[1]
    installation: Name
    plant: Text | None = Field(None, description="Gives the spelling of names, and the zone of times that have none")
    sources: dict[Name, Connector] = Field(min_length=1, description="By the `source` of their events")
