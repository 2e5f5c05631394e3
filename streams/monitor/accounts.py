"""One source's account of a permit, report by report. What a job has left in place stands until the permit ends."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import groupby, product

from risk_models.area.model import PlantModel
from schemas.errors import closest
from schemas.events import ALONGSIDE, EQUIPMENT, OVERLAP_KEY
from streams.monitor.entities import Period, Task, corrected
from streams.monitor.ledger import WHOLE, Report
from streams.monitor.lifecycle import PERMIT_STAGES, instant_of, stage_hazard
from streams.monitor.reports import OWN_FIELD

_What = tuple[str | None, str | None]


@dataclass
class Account:
    reports: list[Report] = field(default_factory=list)
    tasks: list[Task] = field(default_factory=list)
    began: float | None = None
    since: float = 0.0
    listed: list[str] = field(default_factory=list)
    """Its latest `isolates`."""
    isolated: list[str] = field(default_factory=list)
    equipment: list[str] = field(default_factory=list)
    paused: set[str] = field(default_factory=set)
    """The equipment on which work is suspended, while it goes on on the rest."""
    over: list[Task] = field(default_factory=list)
    """Those that have ended while others go on."""


def account_of(reports: Iterable[Report], model: PlantModel) -> Account | None:
    """From its reports, oldest first. None if it has ended, or they hold only scores."""
    account = Account()
    for (_, ends), group in groupby(_unless_overlapped(reports), lambda report: (instant_of(report), _ends(report))):
        together = list(group)
        if ends:
            for ending in together:
                account = _after_ending(account, ending, model)
            continue
        account.reports += together
        if said := [report for report in together if "status" in report.fields]:
            _follow(account, said, model)
    return account if account.tasks else None


def _unless_overlapped(reports: Iterable[Report]) -> Iterator[Report]:
    """The end of one interval stops no work that another still holds."""
    holding: defaultdict[str, set[str]] = defaultdict(set)
    for report in reports:
        if (key := report.fields.get(OVERLAP_KEY)) and "status" in report.fields:
            keys = holding[repr([report.fields.get(part) for part in ("area", "activity", EQUIPMENT)])]
            (keys.add if report.fields["status"] == "active" else keys.discard)(key)
            if keys and key not in keys:
                continue
        yield report


def _ends(report: Report) -> bool:
    return "status" in report.fields and PERMIT_STAGES[report.fields["status"]].ends


def _after_ending(account: Account, ending: Report, model: PlantModel) -> Account:
    """One that names some of the tasks leaves the others, unless they are only paused and left nothing in place."""
    named = [task for task in account.tasks if not task.left_behind]
    over = [task for task in named if _names(ending, task, model)]
    equipment = _equipment_in(ending, model)
    left = _equipment_left(account, equipment, over, model)
    account.equipment = [name for name in account.equipment if name not in equipment]
    if left:
        return account
    if not over and (ALONGSIDE in ending.fields or any(_names(ending, task, model) for task in account.over)):
        return account
    rest = (task for task in named if task not in over)
    if not over or not any(account.isolated or task.counts(model) or task.plans for task in rest):
        return Account()
    account.tasks, account.over = [task for task in account.tasks if task not in over], account.over + over
    return account


def _names(report: Report, task: Task, model: PlantModel) -> bool:
    for name, own, known in (("area", task.area, model.areas), ("activity", task.activity, model.activities)):
        given = report.fields.get(name)
        if given and own not in given and own not in (_likeliest(each, known) for each in given):
            return False
    return True


def _follow(account: Account, together: list[Report], model: PlantModel) -> None:
    if not (together := _follow_equipment(account, together, model)):
        return
    rows = _rows(together, account.tasks)
    account.since, account.tasks = together[0].time, _tasks_after(account.tasks, rows, model)
    if lists := [report.fields["isolates"] for report in together if "isolates" in report.fields]:
        account.listed = [tag for tags in lists for tag in tags]
        account.isolated = [tag for tag in account.isolated if not corrected(tag, account.listed, model)]
    if not all(PERMIT_STAGES[said[-1].fields["status"]].planned for said in rows.values()):
        account.began = account.since if account.began is None else account.began
        account.isolated = list(dict.fromkeys(account.isolated + account.listed))


def _equipment_in(report: Report, model: PlantModel) -> list[str]:
    """A state of format 1 has it among the own fields."""
    named = report.fields.get(EQUIPMENT) or [report.fields.get(OWN_FIELD + EQUIPMENT, "")]
    return [name for text in named for name in model.equipment.named_in(str(text))]


def _equipment_left(account: Account, named: list[str], tasks: list[Task], model: PlantModel) -> list[str]:
    """Of the equipment that these tasks may be on, what a report that stops work on the `named` says nothing of."""
    known, areas = model.plant.equipment, {task.area for task in tasks}
    rest = [
        name for name in account.equipment if name not in named and (name not in known or known[name].area in areas)
    ]
    # With one name on each side and one of them unknown, it is a slip of spelling.
    told_apart = account.equipment[1:] or all(name in known for name in (*named, *rest))
    return rest if named and known and told_apart else []


def _follow_equipment(account: Account, together: list[Report], model: PlantModel) -> list[Report]:
    """Work that has begun is on all that it has named, until an ending names that. Returns the reports on its tasks."""
    known, whole, added = model.plant.equipment, [], []
    going = [task for task in account.tasks if task.status == "active"]
    for report in together:
        named, status = _equipment_in(report, model), report.fields["status"]
        added += named
        paused = account.paused.union(named)
        if status == "suspended" and not paused.issuperset(_equipment_left(account, named, going, model)):
            account.paused = paused
            continue
        whole.append(report)
        if not PERMIT_STAGES[status].planned:
            account.paused = account.paused.difference(named) if named and status == "active" else set()
    if added:
        areas = {area for area, _ in _rows(together, account.tasks)} | {
            t.area for t in account.tasks if t.counts(model)
        }
        kept = [
            name
            for name in account.equipment
            if account.began is not None and name in known and known[name].area in areas
        ]
        account.equipment = list(dict.fromkeys(kept + added))
    return whole


def _rows(together: list[Report], before: list[Task]) -> dict[_What, list[Report]]:
    """Every task that the reports of one instant name, with those that do. What one leaves out is as it was."""
    rows: dict[_What, list[Report]] = {}
    named = [task for task in before if not task.left_behind]
    earlier = [task.what for task in [task for task in named if task.begun] or named] or [(None, None)]
    for report in together:
        areas, activities = report.fields.get("area"), report.fields.get("activity")
        known = list(rows) or earlier
        meant = [(a, b) for a, b in known if a in (areas or [a]) and b in (activities or [b])]
        if (areas and activities) or not meant:
            meant = [what for a, b in known for what in product(areas or [a], activities or [b])]
        for what in dict.fromkeys(meant):
            rows.setdefault(what, []).append(report)
    return rows


def _tasks_after(before: list[Task], rows: dict[_What, list[Report]], model: PlantModel) -> list[Task]:
    known = {task.what: task for task in before}
    # Work that had begun under a name that the plant lacks is whatever the permit is then corrected to.
    corrects = any(task.begun and not task.is_known(model) and task.what not in rows for task in before)
    moved = before[0]._replace(status="requested", begun=corrects) if before else Task(None, None, "requested", False)
    tasks = [
        _task_after(known.get(what) or moved._replace(area=what[0], activity=what[1]), said)
        for what, said in rows.items()
    ]

    unknown = [task.status for task in tasks if not task.is_known(model)]
    whole = any(WHOLE in report.fields for said in rows.values() for report in said)
    in_part = not whole and rows.keys() <= {task.what for task in before if not task.left_behind}
    only_plans = all(PERMIT_STAGES[task.status].planned for task in tasks)
    alongside = any(ALONGSIDE in report.fields for said in rows.values() for report in said)
    for task in before:
        if task.what in rows or _is_put_right(task, rows, model):
            continue
        if unknown and not task.left_behind:
            status = max(task.status, *unknown, key=stage_hazard)
            tasks.append(task._replace(status=status, begun=task.begun or not PERMIT_STAGES[status].planned))
        elif (
            in_part
            or (alongside and task.begun)
            or (only_plans and PERMIT_STAGES[task.status].counts and task.is_known(model))
        ):
            tasks.append(task)
        elif task.begun and model.outlasts_suspension(_likeliest(task.activity, model.activities)):
            tasks.append(task._replace(status="suspended", left_behind=True, plans=()))
    return tasks


def _task_after(task: Task, said: list[Report]) -> Task:
    status, time = said[-1].fields["status"], said[-1].time
    if PERMIT_STAGES[status].planned:
        last = task.plans[-1] if task.plans else task.period
        timed = [
            report for report in said if "start" in report.fields and PERMIT_STAGES[report.fields["status"]].planned
        ]
        plans = tuple(sorted({_period([report], last) for report in timed}, key=lambda plan: (plan[0], plan[1] or 0)))
        plans = plans or (*task.plans[:-1], _period(said, last))
        # A plan says nothing of the work in hand.
        return task._replace(status="active" if task.status == "active" else status, plans=plans, left_behind=False)

    # The next plan is this very work if it is due, or if the job has no period that still holds.
    period, plans = task.period, task.plans
    while plans[1:] and (plans[0][1] or time + 1) <= time:
        plans = plans[1:]
    spent = not task.begun or (period[1] or time + 1) <= time
    if plans and (not task.begun or (PERMIT_STAGES[status].counts and (spent or (plans[0][0] or 0) <= time))):
        period, plans = plans[0], plans[1:]
    return task._replace(status=status, begun=True, left_behind=False, period=_period(said, period), plans=plans)


def _period(said: list[Report], otherwise: Period) -> Period:
    given = {name: value for report in said for name, value in report.fields.items() if name in ("start", "end")}
    return given.get("start", otherwise[0]), given.get("end", otherwise[1])


def _likeliest(name: str | None, known: Collection[str]) -> str | None:
    return name if name is None or name in known else closest(name, known)


def _is_put_right(task: Task, rows: Collection[_What], model: PlantModel) -> bool:
    """Whether the plant lacks what a task names, and the permit now names what that was likeliest to mean."""
    if task.is_known(model):
        return False
    area, activity = _likeliest(task.area, model.areas), _likeliest(task.activity, model.activities)
    sound = (what for what in rows if what[0] in model.areas and what[1] in model.activities)
    return any(area in (None, now_in) and activity in (None, now_is) for now_in, now_is in sound)
