"""What an expert writes in a cell: a number, a term, a range, a fuzzy number, or nothing."""

import re
from collections.abc import Sequence

from risk_models.judgement.fuzzy import FuzzyNumber
from risk_models.judgement.terms import Terms
from schemas.errors import did_you_mean

ABSTENTIONS = frozenset({"", "-", "–", "—", "?", "abstain", "n/a"})
LARGEST_VALUE = 1e15

_DECIMAL = r"(?:\d+(?:\.\d+)?|\.\d+)(?:e[-+]?\d{1,3})?"
_NUMBER = re.compile(rf"({_DECIMAL})(?: ?/ ?({_DECIMAL}))?", re.ASCII)
_RANGE = re.compile(r" ?\.\. ?| to | ?– ?|(?<![\d.]e) ?- ?")


def parse_opinion(written: str | float | Sequence[str | float] | None, terms: Terms) -> FuzzyNumber | None:
    """None is an abstention. Raises ValueError with the cause."""
    if written is None:
        return None
    known = {term.casefold(): number for term, number in terms.items()}
    if isinstance(written, int | float):
        return _value(written, known, terms)
    if not isinstance(written, str):
        return _spanning([_value(part, known, terms) for part in written])
    text = " ".join(written.casefold().split())
    if text in known:
        return known[text]
    if text in ABSTENTIONS:
        return None
    if text[0] in "([" and text[-1] in ")]":
        # Between semicolons a comma is a decimal mark.
        parts = text[1:-1].replace(",", ".").split(";") if ";" in text else text[1:-1].split(",")
    elif len(parts := _RANGE.split(text)) > 2 or not all(parts):
        parts = [text]
    return _spanning([_value(part, known, terms) for part in parts])


def _spanning(parts: list[FuzzyNumber]) -> FuzzyNumber:
    if len(parts) not in (1, 2):
        return FuzzyNumber.of(*(part.mode for part in parts))
    low, high = sorted((parts[0], parts[-1]), key=lambda part: part.vertices)
    return FuzzyNumber(low.a, low.b, high.c, high.d)


def _value(part: str | float, known: Terms, terms: Terms) -> FuzzyNumber:
    if isinstance(part, str):
        text = part.casefold().strip()
        if text in known:
            return known[text]
        if not (match := _NUMBER.fullmatch(text)):
            codes = ", ".join(term for term in terms if term.isupper() and "/" not in term)
            expected = f"a number or one of {codes}" if codes else "a number"
            raise ValueError(f"'{part.strip()}' is not {expected}{did_you_mean(text, terms)}")
        if not (divisor := float(match[2] or 1)):
            raise ValueError(f"'{text}' divides by zero")
        part = float(match[1]) / divisor
    if not 0 <= part <= LARGEST_VALUE:
        raise ValueError(f"should lie between 0 and {LARGEST_VALUE:g}")
    return FuzzyNumber.of(float(part))
