"""Words, quoted strings and punctuation, with their lines, for the two formats that look like C."""

import re

from risk_models.formats.network_file.outline import Outline
from schemas.errors import InputError

MAX_LIST_WORDS = 10_000

_PUNCTUATION = "{}()[],;|"


class Tokens:
    """`next` is the token about to be read, with its quotes if it has any, or '' at the end."""

    def __init__(self, text: str, outline: Outline, comment: str, more_punctuation: str = "") -> None:
        self._text, self._outline = text, outline
        self._punctuation = {*_PUNCTUATION, *more_punctuation}
        marks = re.escape(_PUNCTUATION + more_punctuation)
        word = rf'(?:(?!{comment}|/\*)[^\s"{marks}])++'
        self._pattern = re.compile(
            rf'(?:\s++|(?:{comment})[^\n]*+|/\*.*?\*/)*+("(?:[^"\\]|\\.)*+"|[{marks}]|{word}|)', re.DOTALL
        )
        self.next, self.line = "", 1
        self._start = self._end = 0
        self._advance()

    def take(self) -> str:
        if not (token := self.next):
            raise self._outline.error(self.line, "the file ends in the middle of a definition")
        self._advance()
        return token

    def accept(self, token: str) -> bool:
        return self.next == token and bool(self.take())

    def expect(self, token: str) -> None:
        if not self.accept(token):
            raise self.unexpected(f"'{token}'")

    def unexpected(self, wanted: str) -> InputError:
        found = repr(self.next[:40]) if self.next else "the end of the file"
        return self._outline.error(self.line, f"expected {wanted} and found {found}")

    def words(self) -> list[str]:
        """Words and the contents of strings, up to the next punctuation."""
        words: list[str] = []
        while self.next and self.next not in self._punctuation:
            if len(words) == MAX_LIST_WORDS:
                raise self._outline.error(self.line, f"a list is longer than the limit of {MAX_LIST_WORDS:,} words")
            token = self.take()
            words.append(re.sub(r'\\(["\\])', r"\1", token[1:-1]) if token[0] == '"' else token)
        return words

    def names(self) -> list[str]:
        """A list divided by commas, or by spaces if it has no comma."""
        words = self.words()
        if self.next != ",":
            return words
        names = [" ".join(words)]
        while len(names) < MAX_LIST_WORDS and self.accept(","):
            names.append(" ".join(self.words()))
        return names if names[-1] else names[:-1]

    def numbers(self) -> list[str]:
        """Probabilities up to and including the next semicolon, whatever commas and brackets divide them."""
        numbers = []
        while not self.accept(";"):
            line, token = self.line, self.take()
            if token not in (",", "(", ")"):
                numbers.append(self._outline.number(token, line))
        return numbers

    def skip_statement(self) -> None:
        """Pass the next semicolon. A closing brace before it means that it was forgotten."""
        depth = 0
        while not self.accept(";"):
            depth += (self.next == "{") - (self.next == "}")
            if depth < 0:
                raise self.unexpected("';'")
            self.take()

    def _advance(self) -> None:
        match = self._pattern.match(self._text, self._end)
        assert match, "the last alternative of the pattern is empty"
        self.next = match[1]
        if not self.next and match.end() == len(self._text):
            return
        self.line += self._text.count("\n", self._start, match.start(1))
        self._start, self._end = match.span(1)
        if not self.next:
            raise self._outline.error(self.line, "a quotation or comment that begins here is never closed")
