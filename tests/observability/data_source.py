"""A STAND-IN for Grafana's Prometheus data source, which turns the answers to instant queries into data frames.

The real one is half Go, and needs a Grafana server. This follows its behaviour in what panels depend on: a frame for
each series, named by the legend; or for a table a frame for each query, even an empty one, with labels as columns.
"""

import re


def frames(targets, results):
    """The frames of a panel's queries, given Prometheus's result for each."""
    if len(targets) == 1 and not results[0]:
        return [{"refId": targets[0]["refId"], "fields": []}]
    found = []
    for target, result in zip(targets, results, strict=True):
        if target.get("format") == "table":
            found.append(_table(target, result, "Value" if len(targets) == 1 else f"Value #{target['refId']}"))
        else:
            found += [_series(target, series) for series in result]
    return found


def _times(result):
    return {"name": "Time", "type": "time", "values": [round(series["value"][0] * 1000) for series in result]}


def _values(name, result):
    return {"name": name, "type": "number", "values": [series["value"][1] for series in result]}


def _series(target, series):
    labels, legend = series["metric"], target["legendFormat"]
    value = _values(labels.get("__name__", "Value"), [series]) | {"labels": labels}
    if legend != "__auto":
        value["config"] = {"displayNameFromDS": re.sub(r"\{\{(\w+)}}", lambda name: labels.get(name[1], ""), legend)}
    return {"refId": target["refId"], "fields": [_times([series]), value]}


def _table(target, result, value_name):
    labels = dict.fromkeys(label for series in result for label in sorted(series["metric"]))
    columns = [
        {"name": label, "type": "string", "values": [series["metric"].get(label, "") for series in result]}
        for label in labels
    ]
    return {"refId": target["refId"], "fields": [_times(result), *columns, _values(value_name, result)]}
