"""Short ways to write Open-PSA models, and SCRAM as their oracle."""

import functools
import subprocess
from xml.etree import ElementTree

import numpy as np

from risk_models.formats.open_psa.exchange import solve_tree
from tests.surroundings import program


def tag(name, /, *children, **attributes):
    """An element. Numbers among its children become <float>; underscores in attribute names become hyphens."""
    inside = "".join(each if isinstance(each, str) else f'<float value="{each!r}"/>' for each in children)
    pairs = "".join(f' {key.replace("_", "-")}="{value}"' for key, value in attributes.items())
    return f"<{name}{pairs}>{inside}</{name}>"


def ref(name, kind="event"):
    return tag(kind, name=name)


def gate(name, formula, **attributes):
    return tag("define-gate", formula, name=name, **attributes)


def basic(name, *expression, **attributes):
    return tag("define-basic-event", *expression, name=name, **attributes)


def house(name, value):
    return tag("define-house-event", tag("constant", value=value), name=name)


def parameter(name, expression, **attributes):
    return tag("define-parameter", expression, name=name, **attributes)


def fault_tree(*definitions, name="T"):
    return "\n".join([f'<define-fault-tree name="{name}">', *definitions, "</define-fault-tree>"])


def group(model, members, total, factors, name="Group"):
    listed = tag("members", *(ref(each, "basic-event") for each in members))
    levels = tag("factors", *(tag("factor", value, level=level) for level, value in factors.items()))
    return tag("define-CCF-group", listed, tag("distribution", total), levels, name=name, model=model)


def fork(event, **paths):
    return tag("fork", *(tag("path", *steps, state=state) for state, steps in paths.items()), functional_event=event)


def event_tree(name, functions, sequences, *start, branches=()):
    """`sequences` holds each one's instructions by name."""
    return tag(
        "define-event-tree",
        *(tag("define-functional-event", name=each) for each in functions),
        *(tag("define-sequence", steps, name=each) for each, steps in sequences.items()),
        *branches,
        tag("initial-state", *start),
        name=name,
    )


def initiator(name, tree):
    return tag("define-initiating-event", name=name, event_tree=tree)


def write(folder, *parts, name="model.xml"):
    """The first part stands on line 2."""
    path = folder / name
    path.write_text("\n".join(["<opsa-mef>", *parts, "</opsa-mef>"]), encoding="utf-8")
    return path


def solved(*paths, **options):
    """Probabilities by top event, and by (initiating event, sequence)."""
    solution = solve_tree(paths, **options)
    sequences = {(start, name): each for start, ends in solution.sequences.items() for name, each in ends.items()}
    return {name: answer.probability for name, answer in (solution.top_events | sequences).items()}


def truth_from_xml(path, states):
    """A function from a name to its truth in each of many states, read off the XML with none of the project's code."""
    formulas = {each.get("name"): each[0] for each in ElementTree.parse(path).getroot()[0]}

    @functools.cache
    def truth(name):
        formula = formulas[name]
        return states(name, float(formula.get("value"))) if formula.tag == "float" else value(formula)

    def value(formula):
        if formula.tag == "event":
            return truth(formula.get("name"))
        if formula.tag == "constant":
            return np.array(formula.get("value") == "true")
        inputs = [value(each).astype(int) for each in formula]
        votes, least, most = sum(inputs), int(formula.get("min", 0)), int(formula.get("max", len(inputs)))
        return {
            "and": votes == len(inputs),
            "nand": votes < len(inputs),
            "or": votes > 0,
            "nor": votes == 0,
            "not": votes == 0,
            "xor": votes % 2 == 1,
            "iff": (len(inputs) - votes) % 2 == 0,
            "imply": inputs[0] <= inputs[-1],
            "atleast": votes >= least,
            "cardinality": (least <= votes) & (votes <= most),
        }[formula.tag]

    return truth


def scram_report(*arguments):
    command = [program("scram"), "--bdd", "--probability", "true", "--ccf", "true", *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=200)
    assert done.returncode == 0, done.stderr
    return ElementTree.fromstring(done.stdout).find("results")


def scram(*arguments):
    """As `solved`, to the six digits that SCRAM prints."""
    results = scram_report("-l", "1", *arguments)
    found = {
        each.get("name"): float(each.get("probability"))
        for each in results.findall("sum-of-products")
        if not each.get("initiating-event")
    }
    for start in results.findall("initiating-event"):
        found |= {(start.get("name"), each.get("name")): float(each.get("value")) for each in start}
    return found
