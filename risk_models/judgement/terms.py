"""The words in which opinions are given, and their fuzzy numbers (Kasaeyan 2015, Tables 4.3 and 4.7, chapter 7)."""

from collections.abc import Mapping

from risk_models.judgement.fuzzy import FuzzyNumber

Terms = Mapping[str, FuzzyNumber]

SEVEN_TERMS: Terms = {
    "VL": FuzzyNumber.of(0.0, 0.0, 0.1, 0.2),
    "L": FuzzyNumber.of(0.1, 0.2, 0.3),
    "ML": FuzzyNumber.of(0.2, 0.3, 0.4, 0.5),
    "M": FuzzyNumber.of(0.4, 0.5, 0.6),
    "MH": FuzzyNumber.of(0.5, 0.6, 0.7, 0.8),
    "H": FuzzyNumber.of(0.7, 0.8, 0.9),
    "VH": FuzzyNumber.of(0.8, 0.9, 1.0, 1.0),
}

_WORDS = {
    "likelihood": ("very low", "low", "more or less low", "medium", "more or less high", "high", "very high"),
    "severity": ("minor", "very low", "low", "moderate", "high", "very high", "hazardous"),
    "detection": ("very high", "high", "moderate", "low", "remote", "very remote", "impossible"),
}

_IMPORTANCE = {
    ("EI", "equal"): FuzzyNumber.of(1.0, 1.0, 2.0),
    ("WI", "weak"): FuzzyNumber.of(2.0, 3.0, 4.0),
    ("SI", "strong"): FuzzyNumber.of(4.0, 5.0, 6.0),
    ("VSI", "very strong"): FuzzyNumber.of(6.0, 7.0, 8.0),
    ("AI", "absolute"): FuzzyNumber.of(8.0, 9.0, 9.0),
}
PAIRWISE_TERMS: Terms = {
    spelling: value
    for words, number in _IMPORTANCE.items()
    for word in words
    for spelling, value in ((word, number), (f"1/{word}", number.inverse()))
}


def with_words(codes: Terms, aspect: str = "likelihood") -> Terms:
    """The codes, and the aspect's word for each. A higher code is always worse: a high chance of detection is L."""
    return {**{word: codes[code] for word, code in zip(_WORDS[aspect], SEVEN_TERMS, strict=True)}, **codes}
