"""The short form of the fault campaign."""

import pytest

from chaos import faults
from chaos.campaign import campaign
from tests.surroundings import program

pytestmark = pytest.mark.services


@pytest.mark.timeout(600)
def test_the_guarantees_hold_through_a_short_campaign():
    program("java")
    short = [faults.kill_a_worker, faults.cut_a_link, faults.fail_a_send, faults.restart_the_broker]
    outcome = campaign(1, short)
    assert outcome.faults.total() == len(short)
    assert outcome.counts["alerts raised or cleared in a replay, all on the topic"] > 100
    assert outcome.counts["live statuses seen during the run, none frozen"] > 50
