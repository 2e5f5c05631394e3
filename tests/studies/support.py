"""Studies written on the spot."""

from itertools import product
from math import prod
from textwrap import dedent

from tests.surroundings import ROOT

EXAMPLES = ROOT / "examples" / "studies"
PACKAGED = ROOT / "barrierwatch" / "example" / "studies"


def write(folder, text, name="study.yaml"):
    """The text starts on line 2."""
    path = folder / name
    path.write_text("format: 1\n" + dedent(text).lstrip("\n"), encoding="utf-8")
    return path


def enumerated(probabilities, holds):
    """The probability of a statement about the set of failed events, by trying every state."""
    total = 0.0
    for state in product((False, True), repeat=len(probabilities)):
        failed = {name for name, down in zip(probabilities, state, strict=True) if down}
        if holds(failed):
            total += prod(p if name in failed else 1 - p for name, p in probabilities.items())
    return total
