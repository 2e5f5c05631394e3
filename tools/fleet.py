"""Seeded live events that keep a fleet changing: denser than any simulated shift, and cheap to make."""

import random
from collections.abc import Mapping
from datetime import UTC, datetime, timedelta
from typing import Any

from risk_models.area.model import PlantModel
from schemas.values import iso

MOST_OPEN = 6
"""Of permits, of inhibits and of impaired tags, in one installation."""


class Site:
    """One installation's events. Whatever it opens it closes again, so its state has a steady size."""

    def __init__(self, model: PlantModel, draw: random.Random) -> None:
        self._name, self._draw, self._count = model.installation, draw, 0
        plant = model.plant
        self._areas, self._activities, self._tags = list(plant.areas), list(plant.activities), list(plant.elements)
        self._rifs = [name for name, rif in model.rifs.items() if not rif.follows and not rif.indicator]
        self._open: dict[str, list[str]] = {"permit": [], "inhibit": [], "barrier": []}

    def event(self) -> dict[str, Any]:
        self._count += 1
        now, kind = datetime.now(UTC), self._draw.choice(("permit", "inhibit", "barrier", "barrier", "rif"))
        fields = self._rif() if kind == "rif" else self._close(kind) or self._begin(kind, now)
        identity = {"id": f"{self._name}.{self._count}", "installation": self._name}
        return {"kind": kind, **identity, "time": iso(now), "sequence": self._count, **fields}

    def _rif(self) -> dict[str, Any]:
        draw = self._draw
        return {"rif": draw.choice(self._rifs), "area": draw.choice(self._areas), "score": draw.choice("ABCDEF")}

    def _close(self, kind: str) -> dict[str, Any] | None:
        open_now = self._open[kind]
        if self._draw.randrange(MOST_OPEN) >= len(open_now):
            return None
        name = open_now.pop(self._draw.randrange(len(open_now)))
        if kind == "barrier":
            return {"tag": name, "state": "ok"}
        return {kind: name, "status": "closed" if kind == "permit" else "removed"}

    def _begin(self, kind: str, now: datetime) -> dict[str, Any]:
        draw, name = self._draw, f"{kind[0].upper()}-{self._count}"
        # Some run out within seconds, so that alerts also fall due by the clock alone.
        tag, end = draw.choice(self._tags), iso(now + timedelta(seconds=draw.choice((2, 3600, 3600))))
        self._open[kind].append(tag if kind == "barrier" else name)
        if kind == "barrier":
            return {"tag": tag, "state": draw.choice(("failed", "degraded"))}
        if kind == "inhibit":
            return {"inhibit": name, "tag": tag, "status": "active", "until": end}
        work = {"area": draw.choice(self._areas), "activity": draw.choice(self._activities)}
        return {"permit": name, "status": "active", "end": end, **work}


class Fleet:
    """Events for each of the installations in turn, dated now. The seed fixes everything but their times."""

    def __init__(self, models: Mapping[str, PlantModel], seed: int) -> None:
        draw = random.Random(seed)
        self._sites = [Site(model, draw) for model in models.values()]
        self._count = 0

    def event(self) -> dict[str, Any]:
        self._count += 1
        return self._sites[self._count % len(self._sites)].event()
