import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from streams.monitor.monitor import Monitor
from tests.monitor import random_logs as some
from tests.monitor.driving import START, barrier, event, inhibit, model_of, permit
from tests.monitor.enumeration import RIFS, Enumeration, is_true, random_plant


@settings(max_examples=40)
@given(
    seed=st.integers(0, 10_000),
    states=st.dictionaries(some.TAGS, some.STATES),
    inhibits=st.lists(st.tuples(some.TAGS, st.sampled_from([0.0, 0.3, 0.9])), max_size=3),
    permits=st.lists(
        st.fixed_dictionaries({"area": some.AREAS, "activity": some.ACTIVITIES, "scores": some.SCORES}), max_size=4
    ),
    scores=st.dictionaries(st.tuples(st.none() | some.AREAS, st.sampled_from(RIFS)), some.GRADES, max_size=4),
)
def test_random_plants_give_the_enumerated_outcomes(seed, states, inhibits, permits, scores):
    plant = random_plant(seed)
    monitor = Monitor(model_of(plant))
    monitor.advance(START)
    for each in (
        *(permit(1, f"P{i}", **fields) for i, fields in enumerate(permits)),
        *(barrier(2, tag, state) for tag, state in states.items()),
        *(inhibit(3, f"I{i}", tag, compensation=c) for i, (tag, c) in enumerate(inhibits)),
        *(event("rif", 4, rif=rif, area=area, score=grade) for (area, rif), grade in scores.items()),
    ):
        monitor.apply(each)

    out = {tag for tag, state in states.items() if state == "failed"} | {tag for tag, _ in inhibits}
    for name, area in monitor.status().areas.items():
        expected = Enumeration(plant, states, inhibits, permits, scores).outcomes(name)
        assert area.outcomes == pytest.approx(expected, rel=1e-9, abs=1e-18)
        assert area.frequency == area.outcomes["major_accident"]
        assert area.baseline == pytest.approx(Enumeration(plant, {}, [], [], {}).outcomes(name)["major_accident"], 1e-9)
        for function, gate in plant["areas"][name]["functions"].items():
            assert (area.functions[function].status == "unavailable") == is_true(plant, gate, out)
