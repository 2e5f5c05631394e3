"""The lines of a text file in whatever encoding it was saved. A line that is not text costs only itself."""

import codecs
import re
from collections.abc import Iterator
from typing import NamedTuple, TextIO

from risk_models.files.tables.unpack import PlainFile
from schemas.errors import InputError, Problem

MAX_LINE_CHARACTERS = 128 * 1024

_SAMPLE_BYTES = 256 * 1024
_UNDECODED = re.compile("[\udc80-\udcff]")
_CONTROL = re.compile("[\x00-\x08\x0e-\x19\x1b]")
_NOT_WESTERN = re.compile("[^\x00-\x7f\xa0]{4}|[ÂÃ][\xa1-\xbf]|\ufffd")
"""What another script's code page, or damaged UTF-8, looks like when it is read as Windows-1252."""


class Line(NamedTuple):
    number: int
    text: str
    """With its line ending, if it has one."""
    problem: str | None = None


class TextLines:
    """Iterable any number of times. With `code_page`, a file that is not Unicode is read as Windows-1252."""

    def __init__(self, file: PlainFile, encoding: str | None = None, *, code_page: bool = False) -> None:
        sample = file.head(_SAMPLE_BYTES)
        self._file = file
        self.assumed_code_page = False
        """Whether any line so far was read as Windows-1252."""
        self.encoding = _marked_encoding(sample) or _checked(encoding, file.name) or "utf-8"
        text = sample.decode(self.encoding, self._errors)
        self._newline = "\r" if "\r" in text and "\n" not in text else "\n"
        self._may_be_code_page = code_page and not encoding and not _has_utf8_text(text)

    @property
    def _errors(self) -> str:
        return "surrogateescape" if self.encoding == "utf-8" else "replace"

    def open(self) -> TextIO:
        return self._file.path.open(encoding=self.encoding, errors=self._errors, newline=self._newline)

    def __iter__(self) -> Iterator[Line]:
        with self.open() as stream:
            number = 0
            while text := stream.readline(MAX_LINE_CHARACTERS):
                number += 1
                if len(text) == MAX_LINE_CHARACTERS and not text.endswith(self._newline):
                    while (rest := stream.readline(2**20)) and not rest.endswith(self._newline):
                        pass
                    yield Line(number, text[:200], f"longer than the limit of {MAX_LINE_CHARACTERS} characters")
                elif text.isascii() and text.rstrip().isprintable():
                    yield Line(number, text)
                else:
                    yield self.checked(number, text)

    def checked(self, number: int, text: str) -> Line:
        """Text from `open`, with its problem if it has one."""
        if _CONTROL.search(text):
            return Line(number, ascii(text[:200]), "binary data, not text")
        # Joined files carry a byte-order mark in the middle, and DOS tools end theirs with Ctrl-Z.
        text = text.lstrip("\ufeff").removesuffix("\x1a")
        if text.isascii():
            return Line(number, text)
        if self.encoding == "utf-8" and self._may_be_code_page and _UNDECODED.search(text):
            western = text.encode("utf-8", "surrogateescape").decode("cp1252", "replace")
            if not _NOT_WESTERN.search(western):
                self.assumed_code_page = True
                return Line(number, western)
        if _UNDECODED.search(text) or (self.encoding != "utf-8" and "\ufffd" in text):
            cause = (
                f"not {self.encoding.upper()} text; if it is in a code page, name it, as in --encoding cp1252 or cp1251"
            )
            return Line(number, ascii(text[:200]), cause)
        return Line(number, text)


def _has_utf8_text(sample: str) -> bool:
    # Binary junk holds valid UTF-8 sequences by chance, so only lines that decode in full are evidence.
    return any(not line.isascii() and not _UNDECODED.search(line) for line in sample.split("\n"))


def _marked_encoding(sample: bytes) -> str | None:
    """The encoding that the bytes themselves show: by a byte-order mark, or by UTF-16's alternating zeros."""
    if sample.startswith(codecs.BOM_UTF8):
        return "utf-8"
    for mark, name in ((codecs.BOM_UTF32_LE, "utf-32-le"), (codecs.BOM_UTF32_BE, "utf-32-be")):
        if sample.startswith(mark):
            return name
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    for mark, name, high, low in (
        (codecs.BOM_UTF16_LE, "utf-16-le", odd, even),
        (codecs.BOM_UTF16_BE, "utf-16-be", even, odd),
    ):
        marked = sample.startswith(mark) and (len(sample) == 2 or high > len(sample) / 50)
        if marked or (high > len(sample) / 4 and low < high / 10):
            return name
    return None


def _checked(encoding: str | None, file: str) -> str | None:
    if encoding is None:
        return None
    try:
        b"\xff".decode(encoding, "replace")
    except (LookupError, ValueError):
        cause = f"unknown encoding {encoding!r}; the usual ones are utf-8, utf-16, cp1252, cp1250 and cp1251"
        raise InputError(Problem(file, None, cause)) from None
    name = codecs.lookup(encoding).name
    return {"utf-8-sig": "utf-8", "utf-16": "utf-16-le", "utf-32": "utf-32-le"}.get(name, name)
