"""The routes that read an installation."""

import asyncio
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from typing import Any
from zoneinfo import ZoneInfo

from aiohttp import web

from risk_models.area.model import PlantModel
from schemas.planning import Forecast
from schemas.results import Alert, leading_alerts
from schemas.values import iso
from streams.history.archive import Then
from streams.monitor.monitor import Monitor
from streams.monitor.urgency import gravity
from streams.service.backend import Backend
from streams.service.looking_back import LookingBack, of_monitor, time_in
from streams.service.plant_view import plant_view
from streams.service.replies import reply
from streams.service.routing import installation_of, live_monitor, require_present

TREND_HOURS = 12


@dataclass(frozen=True)
class Views:
    backend: Backend
    past: LookingBack
    forecasts: Mapping[str, Forecast]

    async def installations(self, request: web.Request) -> web.Response:
        require_present(request)
        summaries = []
        for model in list(self.backend.installations.values()):
            summaries.append(self._summary(model))
            await asyncio.sleep(0)
        return reply({"time": self.backend.now(), "installations": summaries})

    async def status(self, request: web.Request) -> web.Response:
        if at := time_in(request, "at"):
            return reply(await self.past.ask(request, at, Then.status))
        return reply(live_monitor(self.backend, request).status())

    async def history(self, request: web.Request) -> web.Response:
        since = time_in(request, "since")
        if at := time_in(request, "at"):
            return reply(await self.past.ask(request, at, of_monitor, Monitor.history, since))
        return reply(live_monitor(self.backend, request).history(since))

    async def plant(self, request: web.Request) -> web.Response:
        if at := time_in(request, "at"):
            return reply(await self.past.ask(request, at, of_monitor, _plant_of))
        return reply(plant_view(installation_of(self.backend, request)))

    def _summary(self, model: PlantModel) -> dict[str, Any]:
        name = model.installation
        health = self.backend.health(name)
        known = {"id": name, "name": model.plant.name or name, "model": model.digest, "health": health}
        if health.state != "live":
            return known | {"summary": None}
        status = self.backend.monitors[name].status()
        area, worst = max(status.areas.items(), key=lambda item: item[1].worst_relative)
        leading = leading_alerts(status.alerts)
        urgent = sorted(status.areas, key=lambda name: gravity(status.areas[name]), reverse=True)
        urgent = [name for name in urgent if status.areas[name].urgency == status.urgency]
        pairs = ((a, name) for a in sorted(leading, key=_turn) for name in urgent)
        first, where = next(((a, name) for a, name in pairs if name in (a.areas or urgent)), (None, urgent[0]))
        summary = {
            "time": status.time,
            "worst_area": area,
            "relative": worst.relative,
            "worst_relative": worst.worst_relative,
            "band": worst.band,
            "urgency": status.urgency,
            "most_urgent_area": where,
            "leading_alert": first,
            "leading_alerts": {level: sum(alert.level == level for alert in leading) for level in ("stop", "caution")},
            "quality": status.data_quality.level,
            "last_event": status.data_quality.last_event,
            "stop_alerts": sum(alert.level == "stop" for alert in status.alerts),
            "caution_alerts": sum(alert.level == "caution" for alert in status.alerts),
            "unacknowledged": sum(not (alert.acknowledged or alert.shelved) for alert in status.alerts),
            "new_stops": [f"{alert.id} {iso(alert.since)}" for alert in _new_stops(status.alerts)],
            "area_names": {name: status.areas[name].name for name in (area, where)},
            "unseen_stops": len(status.unseen_stops),
            "trend": _trend(self.backend.monitors[name], status.time),
            "conflicts_tomorrow": _conflicts_tomorrow(self.forecasts.get(name), model, status.time),
        }
        return known | {"summary": summary}


def _turn(alert: Alert) -> tuple[bool, ...]:
    return alert.level != "stop", alert.shelved is not None, alert.level == "stop" and alert.acknowledged is not None


def _new_stops(alerts: list[Alert]) -> list[Alert]:
    """One that has come under an acknowledged alert is new too. One under a shelved alert is silenced with it."""
    by_id = {alert.id: alert for alert in alerts}

    def is_silenced(alert: Alert) -> bool:
        leader = by_id.get(alert.superseded_by or "")
        return bool(alert.shelved or (leader and is_silenced(leader)))

    return [alert for alert in alerts if alert.level == "stop" and not (alert.acknowledged or is_silenced(alert))]


def _plant_of(monitor: Monitor) -> dict[str, Any]:
    return plant_view(monitor.model)


def _trend(monitor: Monitor, now: datetime) -> list[float | None]:
    """The highest ratio of any area in each of the last hours. None for an hour before the monitor began."""
    start, hour = now - timedelta(hours=TREND_HOURS), timedelta(hours=1)
    peaks: list[float | None] = [None] * TREND_HOURS
    for area in monitor.history().areas.values():
        for point, end in zip(area.curve, [*(point.time for point in area.curve[1:]), now], strict=False):
            first = min((point.time - start) // hour, TREND_HOURS - 1)
            for place in range(max(0, first), min((end - start) // hour + 1, TREND_HOURS)):
                peaks[place] = max(peaks[place] or 0.0, point.peak if place == first else point.relative)
    return peaks


def _conflicts_tomorrow(forecast: Forecast | None, model: PlantModel, now: datetime) -> dict[str, int] | None:
    if forecast is None:
        return None
    zone = ZoneInfo(model.plant.timezone)
    day = now.astimezone(zone).date() + timedelta(days=1)
    start, end = (datetime.combine(day + timedelta(days=days), time.min, zone) for days in (0, 1))
    leading = (each for each in forecast.conflicts if not each.superseded)
    levels = [each.level for each in leading if each.start < end and (each.end or end) > start]
    return {level: levels.count(level) for level in ("stop", "caution")}
