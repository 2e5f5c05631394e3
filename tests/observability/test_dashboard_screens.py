"""The text and colour that a person would see on every tile and table.

Prometheus is real, and so is @grafana/data, which transforms, maps and formats its answers. The shaping of the answers
into frames is a STAND-IN for Grafana's data source (see data_source.py), and nothing is rendered.
"""

import re
from datetime import UTC, datetime, timedelta

import pytest
import yaml

from tests.observability import screens
from tests.observability.screens import BOARDS, NEIGHBOUR, PANELS, PAST
from tests.observability.servers import DEPLOY
from tests.observability.situations import AREA, INSTALLATION, TITLE
from tools.grafana_data import GRAFANA_VERSION

pytestmark = pytest.mark.services

NO_DATA = "NO DATA [purple]"
UNMONITORED = "NO DATA: not being monitored [purple]"
HEALTH = ["Overdue tests", "Of them deferred", "Failed their test", "Keep failing", "Bypassed", "No test on record"]
AREAS = "Area|Urgency|Band|Ratio|Low|High|Permits|Inhibits|Planned peak|Planned band|Peak begins"
ALERTS = "Level|What is wrong|What to do|Areas|State"
CONDITIONS = "Barrier condition, A (best) to F"
# Each list, and the column in which it says why it is empty or short.
LISTS = {
    "Leading alerts": "What is wrong",
    "Behind the risk": "Name",
    "Active permits": "Permit",
    "Active inhibits": "Inhibit",
    "Impaired tags": "Tag",
    "Longest overdue": "Tag",
    "Open deviations": "Deviation",
    "Conflicts in planned work": "Conflict",
    CONDITIONS: "work\\grade",
}
NOTICE_VALUES = {
    "Longest overdue": {"Overdue by": "-"},
    "Open deviations": {"Open for": "-"},
    "Conflicts in planned work": {"Begins": "-"},
    CONDITIONS: {"-": "-"},
}


class Like:
    def __init__(self, pattern):
        self.pattern = pattern

    def __eq__(self, text):
        return bool(re.fullmatch(self.pattern, text))

    def __repr__(self):
        return f"Like({self.pattern!r})"


def table(headings, *rows):
    return [dict(zip(headings.split("|"), row.split("|"), strict=True)) for row in rows]


def lists_reading(text):
    return {title: [{column: text, **NOTICE_VALUES.get(title, {})}] for title, column in LISTS.items()}


def of_the_fleet(rows):
    return [{"Installation": INSTALLATION, **row} for row in rows]


def areas_reading(*rows):
    return {
        "Areas, most urgent first": table(AREAS, *rows),
        ("fleet", "Areas, most urgent first"): of_the_fleet(table(AREAS, *rows)),
    }


# By title, or by board and title where boards differ.
RUNNING = {
    "As of": [Like(r"now: [\d-]+ [\d:]+ \[grey]")],
    "Workers": ["1 [grey]"],
    "Oldest tick": [Like(r"[\d.]+ [µm]?s \[grey]")],
    "Who monitors what": of_the_fleet(
        [{"Worker": Like(r"127\.0\.0\.1:\d+"), "Model": "0123abcd", "Note": "Figures are illustrative"}]
    ),
    **{title: ["0 [grey]"] for title in ["Not being monitored", "Permits not assessed", "Left out of the metrics"]},
}
CALM = {
    **RUNNING,
    **lists_reading("none"),
    **{title: ["0 [grey]"] for title in ["Stop alerts", "Caution alerts", "Rejected events", *HEALTH]},
    **{title: [f"{AREA}: normal [grey]"] for title in ["Urgency", "Worst area", "Areas"]},
    **areas_reading(f"{AREA}|normal [grey]|green [grey]|1 ×|no data|no data|0|0|1 ×|green [grey]|in 2 hours"),
    "Installations": [f"{INSTALLATION}: normal [grey]"],
    "Data quality": [f"{INSTALLATION}: good [grey]"],
    "Band": ["green [grey]"],
    "Ratio": ["1 × [grey]"],
    "Major accidents a year": ["9.77e-4 [grey]"],
    "Risk budget used": ["no budget [grey]"],
    "Well barriers": ["Wells: none [grey]"],
    "Planned ratio, by hours ahead": ["3: 1 × [grey]"],
    "Barrier functions": table("area\\function|deluge", f"{AREA}|available [grey]"),
    "By function": table("|".join(["Function", *HEALTH]), "deluge|0|0|0|0|0|0"),
    "Sources": of_the_fleet(table("Source|State|Last heard", "sas|heard [grey]|5 s")),
}
OPEN_ALERTS = table(
    ALERTS,
    f"STOP [red]|Hot work: {TITLE}|Stop the work.|{AREA}|unacknowledged",
    "caution [yellow]|Silent.|Check the link.|whole installation|shelved",
)
STOP = {
    **RUNNING,
    **{title: [f"{AREA}: STOP [red]"] for title in ["Urgency", "Worst area"]},
    **areas_reading(
        f"{AREA}|STOP [red]|ORANGE [orange]|16 ×|8 ×|40 ×|1|1|55 ×|RED [red]|in 2 hours",
        f"utilities|IN DOUBT [blue]|IN DOUBT [blue]|1 ×|no data|no data|0|0|no data|{NO_DATA}|no data",
    ),
    "Areas": [f"{AREA}: STOP [red]", "utilities: IN DOUBT [blue]"],
    "Installations": [f"{INSTALLATION}: STOP [red]"],
    "Data quality": [f"{INSTALLATION}: IN DOUBT [blue]"],
    "Stop alerts": ["1 [red]"],
    "Caution alerts": ["1 [yellow]"],
    "Rejected events": ["2 [blue]"],
    "Overdue tests": ["6 [yellow]"],
    "Of them deferred": ["5 [blue]"],
    "Failed their test": ["4 [orange]"],
    "Keep failing": ["3 [yellow]"],
    "Bypassed": ["2 [yellow]"],
    "No test on record": ["1 [blue]"],
    "Band": ["ORANGE [orange]"],
    "Ratio": ["16 × [grey]"],
    "Major accidents a year": ["1.56e-2 [grey]"],
    "Risk budget used": ["25% [grey]"],
    "Well barriers": ["W-1: YELLOW [yellow]"],
    "Planned ratio, by hours ahead": ["1: 16 × [grey]", "2: 1 × [grey]", "3: 55 × [grey]"],
    "Leading alerts": OPEN_ALERTS,
    ("fleet", "Leading alerts"): of_the_fleet(OPEN_ALERTS),
    "Behind the risk": table("Name|Kind", "FWP-A|tag", "INH-1|inhibit", "WP-1|permit", "fatigue|rif"),
    "Active permits": table("Permit|Activity|Title|Overdue", f"WP-1|hot_work|{TITLE}|no"),
    "Active inhibits": table("Inhibit|Tag|Reason|Overdue", "INH-1|FWP-A|Test run|yes"),
    "Impaired tags": table("Tag|State|Out", "FWP-A|failed|OUT [red]"),
    "Longest overdue": table("Tag|Function|Deferred|Overdue by", "FWP-A|deluge|no|2 days"),
    "Open deviations": table(
        "Deviation|Type|Title|Owner|Overdue|Open for", f"DEV-1|temporary_repair|{TITLE}|engineer|yes|3 days"
    ),
    "Conflicts in planned work": table(
        "Level|Conflict|Between|Areas|Begins", f"STOP [red]|lift|WP-2,WP-3|{AREA}|in 2 hours"
    ),
    CONDITIONS: table("work\\grade|A|B|C|D|E|F", "WP-1: welding|5%|15%|40%|20%|12.5%|7.50%"),
    "Barrier functions": table("area\\function|deluge", f"{AREA}|UNAVAILABLE [red]", "utilities|IN DOUBT [blue]"),
    "By function": table("|".join(["Function", *HEALTH]), "deluge|6|5|4|3|2|1"),
    "Sources": of_the_fleet(table("Source|State|Last heard", "sas|SILENT [blue]|20 mins")),
}
NO_FIGURES = f"{NO_DATA}|{NO_DATA}|{'no data|' * 6}{NO_DATA}|no data"
TILES_WITH_NO_DATA = {title: [NO_DATA] for (_, title), panel in PANELS.items() if panel["type"] != "table"}
DEAD = {
    **TILES_WITH_NO_DATA,
    **lists_reading(UNMONITORED),
    **{title: [f"{INSTALLATION}: {NO_DATA}"] for title in ["Installations", "Data quality"]},
    **areas_reading(f"{AREA}|{NO_FIGURES}", f"utilities|{NO_FIGURES}"),
    "As of": RUNNING["As of"],
    "Not being monitored": ["1 [purple]"],
    "Urgency": [f"{AREA}: {NO_DATA}"],
    "Worst area": [Like(rf"({re.escape(AREA)}|utilities): NO DATA \[purple]")],
    "Areas": [f"{AREA}: {NO_DATA}", f"utilities: {NO_DATA}"],
    "Well barriers": [f"W-1: {NO_DATA}"],
    ("fleet", "Leading alerts"): of_the_fleet([{"What is wrong": UNMONITORED}]),
    "Barrier functions": table("area\\function|deluge", f"{AREA}|{NO_DATA}", f"utilities|{NO_DATA}"),
    "By function": table("|".join(["Function", *HEALTH]), f"{UNMONITORED}|-{'|no data' * 5}"),
    "Who monitors what": of_the_fleet([{"Worker": UNMONITORED}]),
    "Sources": of_the_fleet(table("Source|State|Last heard", f"sas|{NO_DATA}|no data")),
}
NO_SERIES = {
    **TILES_WITH_NO_DATA,
    **lists_reading(UNMONITORED),
    "As of": [Like(r"MAY NOT BE NOW: [\d-]+ [\d:]+ \[purple]")],
    "Areas, most urgent first": table(AREAS, f"{UNMONITORED}|{NO_FIGURES}"),
    "Barrier functions": "NO DATA",
    "By function": DEAD["By function"],
    "Who monitors what": [{"Worker": UNMONITORED}],
    "Sources": table("Source|State|Last heard", f"{UNMONITORED}|{NO_DATA}|no data"),
}
EXPECTED = {
    "calm": CALM,
    "stop": STOP,
    "dead": DEAD,
    "stalled": DEAD | {"Workers": ["1 [grey]"]},
    "no series": NO_SERIES,
    "no Prometheus": {title: TILES_WITH_NO_DATA.get(title, "NO DATA") for _, title in PANELS},
}


@pytest.fixture(scope="module")
def seen(tmp_path_factory):
    return screens.record(tmp_path_factory.mktemp("screens"))


def in_fixed_order(shown):
    """Prometheus gives series in no set order."""
    return shown if isinstance(shown, str) else sorted(shown, key=str)


@pytest.mark.parametrize("uid", BOARDS)
@pytest.mark.parametrize("state", EXPECTED)
def test_what_every_tile_and_table_shows(seen, state, uid):
    keys = [key for key in PANELS if key[0] == uid]
    shown = {key: in_fixed_order(seen.read[state][key]) for key in keys}
    assert shown == {key: in_fixed_order(EXPECTED[state].get(key) or EXPECTED[state][key[1]]) for key in keys}


def test_columns_are_in_their_order_and_the_gravest_row_is_first(seen):
    for key, shown in seen.read["stop"].items():
        if PANELS[key]["type"] == "table":
            expected = STOP.get(key) or STOP[key[1]]
            assert list(shown[0]) == list(expected[0]), key
            assert shown == expected or not PANELS[key]["options"].get("sortBy"), key


@pytest.mark.parametrize("uid", BOARDS)
def test_a_time_range_that_ends_in_the_past_says_so_across_the_top(seen, uid):
    moment = PAST["zoomed"] + timedelta(minutes=1)
    assert seen.read["zoomed"]["control-room", "Worst area"] == CALM["Worst area"]
    assert seen.read["zoomed"][uid, "As of"] == [f"THE PAST, NOT NOW: {moment:%Y-%m-%d %H:%M:%S} [purple]"]
    assert seen.read["a minute ago"][uid, "As of"] == [Like(r"THE PAST, NOT NOW: .* \[purple]")]
    assert PANELS[uid, "As of"]["gridPos"].items() >= {"y": 0, "w": 24}.items()


def test_now_is_the_time_of_day(seen):
    [tile] = seen.cells["calm"]["fleet", "As of"]["tiles"]
    assert abs(datetime.now(UTC) - datetime.fromisoformat(f"{tile['text']}Z")) < timedelta(minutes=5)


@pytest.mark.parametrize("state", ["stalled beside calm", "long dead"])
def test_a_calm_neighbour_does_not_speak_for_an_installation_with_no_monitor(seen, state):
    read = seen.read[state]
    for title in ("Stop alerts", "Caution alerts"):
        assert read["fleet", title] == [NO_DATA]
    for title in ("Oldest tick", "Rejected events", "Left out of the metrics"):
        assert read["service", title] == [NO_DATA]
    assert read["fleet", "Leading alerts"] == DEAD["fleet", "Leading alerts"]


def test_a_neighbours_stop_shows_beside_an_installation_with_no_monitor(seen):
    read = seen.read["stalled beside stop"]
    assert read["fleet", "Stop alerts"] == ["1 [red]"]
    assert {(row["Installation"], row["Level"], row["What is wrong"]) for row in read["fleet", "Leading alerts"]} == {
        (INSTALLATION, "-", UNMONITORED),
        *((NEIGHBOUR, row["Level"], row["What is wrong"]) for row in OPEN_ALERTS),
    }


def test_an_installation_that_has_been_dead_for_days_stays_in_every_list(seen):
    read = seen.read["long dead"]
    assert sorted(read["fleet", "Installations"]) == [f"{NEIGHBOUR}: normal [grey]", f"{INSTALLATION}: {NO_DATA}"]
    dead, neighbour = read["fleet", "Areas, most urgent first"]
    assert [dead] == of_the_fleet(NO_SERIES["Areas, most urgent first"])
    assert (neighbour["Installation"], neighbour["Urgency"]) == (NEIGHBOUR, "normal [grey]")
    for title, column in (("Who monitors what", "Worker"), ("Sources", "Source")):
        assert [row[column] for row in read["service", title] if row["Installation"] == INSTALLATION] == [UNMONITORED]
    assert seen.on_offer == {uid: [NEIGHBOUR, INSTALLATION] for uid in ["area", "barrier-health", "control-room"]}


def test_a_retired_installation_leaves_the_fleet(seen):
    read = seen.read["retired"]
    assert read["fleet", "Installations"] == [f"{NEIGHBOUR}: normal [grey]"]
    assert read["fleet", "Stop alerts"] == read["fleet", "Not being monitored"] == ["0 [grey]"]


def test_an_area_that_the_monitor_does_not_have_is_not_calm(seen):
    for (uid, title), shown in seen.read["unknown area"].items():
        if uid == "area" and title not in ("As of", "Data quality"):
            assert shown == NO_SERIES[title], title


def test_a_list_that_the_metrics_cannot_carry_says_so(seen):
    for key, rows in seen.read["flood"].items():
        if key[1] in LISTS.keys() - {"Conflicts in planned work"}:
            said = {row[LISTS[key[1]]] for row in rows} - {"fatigue"}
            assert said == {"INCOMPLETE: more than the metrics carry [purple]"}, key


@pytest.mark.parametrize(
    ("state", "text"),
    [("zoomed", "NO DATA: no forecast [purple]"), ("forecast in doubt", "IN DOUBT: the forecast may miss work [blue]")],
)
def test_planned_conflicts_are_not_none_without_a_sound_forecast(seen, state, text):
    assert seen.read[state]["control-room", "Conflicts in planned work"] == [{"Conflict": text, "Begins": "-"}]


def test_an_installation_with_no_sources_says_so(seen):
    row = {"Installation": NEIGHBOUR, "Source": "none", "State": "-", "Last heard": "no data"}
    assert row in seen.read["stalled beside calm"]["service", "Sources"]


@pytest.mark.parametrize("state", ["stop", "dead"])
def test_alerts_notices_and_other_long_text_are_set_to_wrap(seen, state):
    cells = [cell for panel in seen.cells[state].values() for row in panel.get("rows", ()) for cell in row]
    long = [cell for cell in cells if len(cell["text"]) > 20 or cell["heading"] in ("What is wrong", "What to do")]
    assert long
    assert [cell for cell in long if not cell["wraps"]] == []


def test_the_library_is_that_of_the_grafana_in_the_compose_stack():
    services = yaml.safe_load((DEPLOY / "compose.yml").read_text())["services"]
    assert services["grafana"]["image"] == f"grafana/grafana:{GRAFANA_VERSION}"
