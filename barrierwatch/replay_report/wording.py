"""Figures in words, the same in the report and on the terminal."""

from datetime import datetime, tzinfo


def ratio(value: float) -> str:
    return f"×{value:,.0f}" if value >= 100 else f"×{value:.1f}" if value >= 0.1 else f"×{value:.1g}"


def duration(hours: float) -> str:
    """Never `0` for a time that is merely short."""
    if hours == 0:
        return "–"
    if hours < 1 / 60:
        return f"{max(1, round(hours * 3600))} s"
    if hours < 1:
        return f"{hours * 60:.0f} min"
    return f"{hours:.1f} h" if hours < 100 else f"{hours:,.0f} h"


def share(part: float, whole: float) -> str:
    if not part or not whole:
        return "0%"
    fraction = part / whole
    return "<0.1%" if fraction < 0.001 else ">99.9%" if 0.999 < fraction < 1 - 1e-12 else f"{fraction:.1%}"


def probability(value: float) -> str:
    return f"{value:.1e}".replace("e-0", "e-") if value else "0"


def local(time: datetime, zone: tzinfo) -> str:
    return f"{time.astimezone(zone):%Y-%m-%d %H:%M}"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
