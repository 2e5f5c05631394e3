import json
import math

import pytest
from hypothesis import given, settings

from streams.monitor.monitor import Monitor
from streams.planning.explain import explain, ratio
from streams.planning.whatif import whatif
from tests.monitor.driving import alpha, barrier, event, feed, permit
from tests.monitor.random_logs import LOGS
from tests.monitor.test_guarantees import SEEDS, model


@settings(max_examples=15)
@given(SEEDS, LOGS)
def test_each_importance_equals_its_whatif(seed, log):
    monitor = Monitor(model(seed))
    feed(monitor, *log)
    for name, area in explain(monitor).areas.items():

        def frequency_if(name=name, **change):
            return whatif(monitor, [change]).after.areas[name].frequency

        for each in area.contributions:
            undo = {
                "permit": {"kind": "permit", "permit": each.name, "status": "closed"},
                "inhibit": {"kind": "inhibit", "inhibit": each.name, "status": "removed"},
                "tag": {"kind": "barrier", "tag": each.name, "state": "ok"},
                "rif": {"kind": "rif", "rif": each.name, "area": name, "score": "C"},
            }[each.kind]
            assert each.restore_importance == pytest.approx(ratio(area.frequency, frequency_if(**undo)), rel=1e-9)
        for each in area.protect:
            lost = frequency_if(kind="barrier", tag=each.tag, state="failed")
            assert each.protect_importance == pytest.approx(ratio(lost, area.frequency), rel=1e-9)


def test_the_leading_cut_set_is_told_in_words():
    monitor = alpha()
    feed(monitor, barrier(1, "FWP-A"))
    first = explain(monitor, "compression").areas["compression"].cut_sets[0]
    assert sorted(first.events) == ["FWP-A", "FWP-B", "IGN-COMP"]
    assert first.probability == pytest.approx(0.03 * 0.03)
    assert "FWP-A is already out (failed)" in first.words


def test_a_tornado_bar_spans_the_ratios_at_a_and_f():
    def ratio_with(*events):
        monitor = alpha()
        feed(monitor, *events)
        return monitor, monitor.status().areas["separation"].relative

    bars = {bar.rif: bar for bar in explain(ratio_with(permit(1, "P"))[0]).areas["separation"].tornadoes["P"]}
    assert bars["fatigue"].worst == ratio_with(permit(1, "P", scores={"fatigue": "F"}))[1]
    assert bars["leadership"].best == ratio_with(permit(1, "P"), event("rif", 1, rif="leadership", score="A"))[1]
    widths = [bar.worst - bar.best for bar in bars.values()]
    assert widths == sorted(widths, reverse=True)


def test_an_infinite_ratio_is_shown_as_such():
    monitor = alpha(elements={"IGN-COMP": {"probability": 0.0}}, areas={"compression": {"baseline": 1e-4}})
    monitor.apply(permit(1, "P", area="compression"))
    explanation = explain(monitor, "compression")
    assert explanation.areas["compression"].contributions[0].restore_importance == math.inf
    [shown] = json.loads(explanation.model_dump_json())["areas"]["compression"]["contributions"]
    assert shown["restore_importance"] == "infinite"
