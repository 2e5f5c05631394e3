"""Proposes start times for a worklist, around the work that is already active or planned."""

import math
import time
from collections.abc import Mapping
from datetime import datetime, timedelta

from schemas.errors import BarrierwatchError
from schemas.planning import Plan, Schedule, Worklist
from schemas.values import instant
from streams.monitor.monitor import Monitor
from streams.planning.forecast import accumulated_risk, forecast_until, spans
from streams.planning.scheduling import obstacles
from streams.planning.scheduling.problem import Choice, Problem, as_permit, duration
from streams.planning.scheduling.program import EQUAL, OutOfTime, Program
from streams.planning.scheduling.search import Search
from streams.planning.scheduling.worklist import faults_in, requested_work
from streams.planning.trial import Trial

DEFAULT_SECONDS = 8.0
MOST_JOBS_PROVEN = 10
"""With more movable jobs than this, no proof of the least accumulated risk is tried: it would not finish."""


def schedule(monitor: Monitor, worklist: Worklist | None = None, seconds: float = DEFAULT_SECONDS) -> Schedule:
    """`seconds` bounds the search. With no worklist, it is the permits that are requested."""
    began = time.monotonic()
    worklist = worklist or requested_work(monitor)
    if faults := [cause for _, cause in faults_in(worklist, monitor)]:
        raise BarrierwatchError("\n".join(faults))
    asked = score_plan(monitor, worklist, {job.permit: job.requested or job.earliest for job in worklist.jobs})
    problem = Problem(_without(monitor, worklist).monitor, worklist, *_period(monitor, worklist))
    if found := list(obstacles.of_single_jobs(problem)):
        return Schedule(outcome="impossible", proposed=None, requested=asked, obstacles=found)

    program = Program(problem)
    try:
        choice = program.feasible(math.inf, began + seconds)
    except OutOfTime:
        found = [
            f"No schedule was found in {seconds:g} s, nor shown to be impossible. Allow more time or wider windows."
        ]
        return Schedule(outcome="none found", proposed=None, requested=asked, obstacles=found)
    if choice is None:
        found = list(obstacles.of_jobs_together(problem, program, began + seconds))
        return Schedule(outcome="impossible", proposed=None, requested=asked, obstacles=found)

    choice, proven = _least_peak(problem, program, choice, began + 0.6 * seconds)
    ceiling = problem.score(choice)[0] * (1 + EQUAL)
    choice = Search(problem, choice, ceiling).improve(began + seconds)
    proven = proven and sum(len(starts) > 1 for starts in problem.starts) <= MOST_JOBS_PROVEN
    try:
        if proven:
            choice = Search(problem, program.least_accumulated(choice, ceiling, began + seconds), ceiling).tidy()
    except OutOfTime:
        proven = False
    starts = {job.permit: instant(problem.starts[j][choice[j]]) for j, job in enumerate(worklist.jobs)}
    proposed = score_plan(monitor, worklist, starts)
    return Schedule(outcome="optimal" if proven else "best found", proposed=proposed, requested=asked, obstacles=[])


def _least_peak(problem: Problem, program: Program, best: Choice, deadline: float) -> tuple[Choice, bool]:
    """Close in from both sides. The flag says whether no lower peak is possible."""
    floor, proven = problem.floor(), True
    ceiling, strict = floor * (1 + EQUAL), False
    while (peak := problem.score(best)[0]) > floor * (1 + EQUAL) and (left := deadline - time.monotonic()) > 0:
        try:
            found = program.feasible(ceiling, deadline if strict else deadline - left * 0.6)
        except OutOfTime:
            found, proven = None, False
        if found is not None:
            best, peak = found, problem.score(found)[0]
        elif strict:
            return best, proven
        else:
            floor = ceiling
        strict = peak < floor * 1.05
        ceiling = peak * (1 - EQUAL) if strict else math.sqrt(floor * peak) if floor else peak / 2
    return best, proven and peak <= floor * (1 + EQUAL)


def score_plan(monitor: Monitor, worklist: Worklist, starts: Mapping[str, datetime]) -> Plan:
    """Run the monitor itself through these start times. The figures cover the worklist's period."""
    trial, (start, end) = _without(monitor, worklist), _period(monitor, worklist)
    permits = []
    for job in worklist.jobs:
        times = {"start": starts[job.permit], "end": starts[job.permit] + timedelta(seconds=duration(job))}
        permits.append(as_permit(job, status="requested", **times))
    trial.suppose(*permits)
    ahead = forecast_until(trial.monitor, end)
    curves = {name: area.curve for name, area in ahead.areas.items()}
    return Plan(
        starts=dict(starts),
        peak_relative=max(step.relative for curve in curves.values() for step, _ in spans(curve, start, end)),
        accumulated=sum(accumulated_risk(c, monitor.model.areas[n].baseline, start, end) for n, c in curves.items()),
        stop_conflicts=[c for c in ahead.conflicts if c.level == "stop" and (c.end is None or c.end > start)],
        forecast=ahead,
    )


def _without(monitor: Monitor, worklist: Worklist) -> Trial:
    trial = Trial(monitor)
    trial.suppose(*({"kind": "permit", "permit": job.permit, "status": "cancelled"} for job in worklist.jobs))
    return trial


def _period(monitor: Monitor, worklist: Worklist) -> tuple[datetime, datetime]:
    start = max(instant(monitor.latest), min(min(job.earliest, job.requested or job.earliest) for job in worklist.jobs))
    end = max(max(j.latest, (j.requested or j.earliest) + timedelta(seconds=duration(j))) for j in worklist.jobs)
    if end <= start:
        raise BarrierwatchError("every job's window has passed")
    return start, end
