"""How `barrierwatch tree` prints. An estimate never stands where an exact figure would."""

import sys
from collections.abc import Callable, Iterator, Mapping
from itertools import islice
from typing import Any

from barrierwatch.cli.output import plain, print_json, print_table
from risk_models.trees.solution import Answer, CutSets, Importance, TreeOptions, TreeSolution


def print_solution_json(solution: TreeSolution, options: TreeOptions) -> None:
    def section(part: Callable[[Answer], object]) -> dict[str, Any]:
        def of(answers: Mapping[str, Answer]) -> dict[str, object]:
            return {name: value for name, answer in answers.items() if (value := part(answer)) is not None}

        return {
            "top_events": of(solution.top_events),
            "sequences": {initiator: of(answers) for initiator, answers in solution.sequences.items()},
        }

    report = section(lambda answer: answer.probability)
    if options.cut_sets:
        report["cut_sets"] = section(lambda answer: answer.cut_sets and _cut_sets_json(answer.cut_sets))
    if options.importance:
        report["importance"] = section(
            lambda answer: answer.importance and {event: vars(each) for event, each in answer.importance.items()}
        )
    if estimated := [name for name, answer in _answers(solution) if answer.approximate]:
        report["approximate"] = section(lambda answer: answer.approximate and vars(answer.approximate))
        print(f"Not solved exactly, so listed under 'approximate': {plain(', '.join(estimated))}", file=sys.stderr)
    print_json(report)


def _cut_sets_json(cut_sets: CutSets) -> dict[str, object]:
    return {"complete": cut_sets.complete, "sets": [vars(cut) for cut in cut_sets.sets]}


def print_solution_tables(solution: TreeSolution, labels: Mapping[str, str], rows: int) -> None:
    if solution.top_events:
        tops = [(name, _probability(answer), labels.get(name, "")) for name, answer in solution.top_events.items()]
        print_table(("Top event", "Probability", ""), tops)
    if solution.sequences:
        print("\n" if solution.top_events else "", end="")
        print_table(
            ("Initiating event", "Sequence", "Probability"),
            (
                (initiator, name, _probability(answer))
                for initiator, answers in solution.sequences.items()
                for name, answer in answers.items()
            ),
        )
    for name, answer in _answers(solution):
        if answer.cut_sets:
            _print_cut_sets(name, answer.cut_sets)
        if answer.importance:
            _print_importance(name, answer.importance, labels, rows)


def _answers(solution: TreeSolution) -> Iterator[tuple[str, Answer]]:
    yield from solution.top_events.items()
    for initiator, answers in solution.sequences.items():
        yield from ((f"{initiator}: {name}", answer) for name, answer in answers.items())


def _probability(answer: Answer) -> str:
    if (found := answer.approximate) is None:
        return f"{answer.probability:.6g}"
    interval = f"{found.confidence:.0%} interval {found.low:.2g} to {found.high:.2g}"
    return f"APPROXIMATE {found.estimate:.2g} ({interval}; {found.method}, {found.trials:,} trials)"


def _print_cut_sets(name: str, cut_sets: CutSets) -> None:
    count = f"{len(cut_sets.sets):,}"
    print(f"\nMinimal cut sets of {plain(name)}: {count if cut_sets.complete else f'the {count} most probable'}")
    rows = [(f"{cut.probability:.4g}", ", ".join(cut.events) or "(needs no failure)") for cut in cut_sets.sets]
    if rows:
        print_table(("Probability", "Events"), rows, "  ")


def _print_importance(name: str, measures: Mapping[str, Importance], labels: Mapping[str, str], rows: int) -> None:
    print(f"\nImportance for {plain(name)}{f': the first {rows} of {len(measures):,}' if len(measures) > rows else ''}")
    print_table(
        ("Event", "Probability", "Birnbaum", "Fussell-Vesely", "RAW", "RRW", ""),
        (
            (
                event,
                f"{each.probability:.4g}",
                f"{each.birnbaum:.4g}",
                _ratio(each.fussell_vesely, 0.0),
                _ratio(each.raw, each.if_failed),
                _ratio(each.rrw, each.probability * each.if_failed),
                labels.get(event, ""),
            )
            for event, each in islice(measures.items(), rows)
        ),
        "  ",
    )


def _ratio(ratio: float | None, numerator: float) -> str:
    return f"{ratio:.4g}" if ratio is not None else "infinite" if numerator else "undefined"
