"""What every dashboard has: variables, annotations, links, the "As of" tile, and a grid of numbered panels."""

from collections.abc import Sequence

from grafana_foundation_sdk.builders import dashboard
from grafana_foundation_sdk.models import dashboard as model

from deploy import rules
from grafana.as_of import as_of
from grafana.panels import DATASOURCE, Panel
from grafana.queries import INSTALLATION, Scope
from streams.metrics import catalogue as m

TAG = "barrierwatch"

Row = tuple[int, Sequence[tuple[int, Panel]]]
"""A height, and panels with widths that add up to 24."""

# Grafana swaps a choice that has left the list for the first one in it, which may be calm. The watchdog's series keeps
# an installation there when it has been dead for longer than the time range.
_CHOICES = {"installation": f'{{__name__=~"{m.MONITOR_UP}|{rules.MONITOR_UP}"}}', "area": INSTALLATION.select(m.BAND)}


def link(uid: str, title: str, **variables: str) -> dashboard.DashboardLink:
    """A drill-down that sets each variable of the other dashboard from an expression of this one."""
    settings = "".join(f"&var-{name}=${{{value}:percentencode}}" for name, value in variables.items())
    url = f"/d/{TAG}-{uid}?${{__url_time_range}}&${{datasource:queryparam}}{settings}"
    return dashboard.DashboardLink(title).type(model.DashboardLinkType.LINK).url(url)


def marker(name: str, expr: str, colour: str, *labels: str) -> dashboard.AnnotationQuery:
    """Marks graphs while a series exists. Users' text goes in the tags, as Grafana reads title and text as HTML."""
    annotation = dashboard.AnnotationQuery().name(name).datasource(DATASOURCE).enable(True).icon_color(colour)
    return annotation.expr(expr).title_format(name).tag_keys(",".join(labels))


def _variable(name: str) -> dashboard.QueryVariable:
    return (
        dashboard.QueryVariable(name)
        .label(name.capitalize())
        .datasource(DATASOURCE)
        .query(f"label_values({_CHOICES[name]}, {name})")
        .refresh(model.VariableRefresh.ON_TIME_RANGE_CHANGED)
        .sort(model.VariableSort.ALPHABETICAL_ASC)
    )


def board(
    uid: str, title: str, scope: Scope, rows: Sequence[Row], markers: Sequence[dashboard.AnnotationQuery]
) -> model.Dashboard:
    others = dashboard.DashboardLink("Barrierwatch").type(model.DashboardLinkType.DASHBOARDS).tags([TAG])
    builder = (
        dashboard.Dashboard(f"Barrierwatch: {title}")
        .uid(f"{TAG}-{uid}")
        .description("Advisory. Barrierwatch is not a safety system.")
        .tags([TAG])
        .readonly()
        .refresh("10s")
        .time("now-12h", "now")
        .tooltip(model.DashboardCursorSync.CROSSHAIR)
        .link(others.include_vars(True).keep_time(True))
        .with_variable(dashboard.DatasourceVariable("datasource").label("Data source").type("prometheus"))
    )
    for name in scope.variables:
        builder.with_variable(_variable(name))
    for annotation in markers:
        builder.annotation(annotation)
    number = top = 0
    for height, panels in [(3, [(24, as_of())]), *rows]:
        left = 0
        for width, panel in panels:
            number += 1
            builder.with_panel(panel.id(number).grid_pos(model.GridPos(h=height, w=width, x=left, y=top)))
            left += width
        top += height
    built = builder.build()
    # The SDK tucks these away in a menu unless their placement is absent.
    for control in (*(built.links or ()), *(built.annotations.list_val or ())):
        control.placement = None
    return built
