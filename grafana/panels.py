"""The kinds of panel that the dashboards are made of.

Panels that show the present use instant queries. Over a range, `lastNotNull` would go on showing the last good value.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from string import ascii_uppercase
from typing import TypeVar

from grafana_foundation_sdk.builders import bargauge, common, prometheus, stat, statetimeline, table, timeseries
from grafana_foundation_sdk.builders.dashboard import DashboardLink, FieldColor
from grafana_foundation_sdk.models import common as options
from grafana_foundation_sdk.models import dashboard as model
from grafana_foundation_sdk.models.prometheus import PromQueryFormat

from grafana.appearance import BLANK_WORDS, MISSING, NOTICE_WORDS, PLAIN, QUIET, Words, mappings, thresholds

DATASOURCE = options.DataSourceRef(type_val="prometheus", uid="${datasource}")

Panel = bargauge.Panel | stat.Panel | statetimeline.Panel | table.Panel | timeseries.Panel
_Panel = TypeVar("_Panel", bargauge.Panel, stat.Panel, statetimeline.Panel, table.Panel, timeseries.Panel)


@dataclass(frozen=True)
class Column:
    """A column of a table: a label, or the value of a query."""

    heading: str
    label: str = ""
    query: str = ""
    unit: str = ""
    words: Words | None = None
    link: DashboardLink | None = None
    width: int | None = None


def _query(expr: str, place: int = 0) -> prometheus.Dataquery:
    return prometheus.Dataquery().datasource(DATASOURCE).expr(expr).ref_id(ascii_uppercase[place])


def _rows(expr: str, place: int = 0) -> prometheus.Dataquery:
    return _query(expr, place).instant().format(PromQueryFormat.TABLE)


def _titled(panel: _Panel, title: str, base: str = QUIET) -> _Panel:
    return panel.title(title).datasource(DATASOURCE).thresholds(thresholds(base)).no_value("NO DATA")


def _transform(name: str, **settings: object) -> model.DataTransformerConfig:
    return model.DataTransformerConfig(id_val=name, options=settings)


def _last() -> common.ReduceDataOptions:
    return common.ReduceDataOptions().calcs(["lastNotNull"]).values(False)


def _legend(shown: bool) -> common.VizLegendOptions:
    legend = common.VizLegendOptions().display_mode(options.LegendDisplayMode.LIST)
    return legend.placement(options.LegendPlacement.BOTTOM).show_legend(shown)


def _tooltip(mode: options.TooltipDisplayMode) -> common.VizTooltipOptions:
    return common.VizTooltipOptions().mode(mode).sort(options.SortOrder.DESCENDING)


def _coloured(words: Words, otherwise: str) -> list[model.DynamicConfigValue]:
    return [
        model.DynamicConfigValue("mappings", mappings(words)),
        model.DynamicConfigValue("thresholds", thresholds(otherwise).build()),
        model.DynamicConfigValue("custom.cellOptions", {"type": "color-background", "mode": "basic"}),
    ]


def _blank(text: str) -> model.DynamicConfigValue:
    """What an empty cell reads. The panel's own text is for a table with no answer."""
    return model.DynamicConfigValue("noValue", text)


def _label_cells(words: Words = NOTICE_WORDS) -> list[model.DynamicConfigValue]:
    return [*_coloured(words, PLAIN), _blank("-"), model.DynamicConfigValue("custom.wrapText", True)]


def _number_cells(unit: str) -> list[model.DynamicConfigValue]:
    return [model.DynamicConfigValue("mappings", mappings(BLANK_WORDS)), model.DynamicConfigValue("unit", unit)]


def _cells(column: Column) -> list[model.DynamicConfigValue]:
    if column.label:
        return _label_cells(column.words or NOTICE_WORDS)
    if column.words:
        return _coloured(column.words, MISSING)
    return [*_number_cells(column.unit or "none"), _blank("no data")]


def tiles(title: str, expr: str, legend: str, words: Words) -> stat.Panel:
    """One tile of words for each series."""
    return _tiles(title, expr, legend).mappings(mappings(words))


def figure(title: str, expr: str, unit: str, *steps: tuple[float, str], legend: str = "") -> stat.Panel:
    """A number that is never negative, coloured from each step on."""
    return _tiles(title, expr, legend).unit(unit).thresholds(thresholds(MISSING, (0, QUIET), *steps))


def _tiles(title: str, expr: str, legend: str) -> stat.Panel:
    return (
        _titled(stat.Panel(), title, MISSING)
        .with_target(_query(expr).instant().legend_format(legend or "__auto"))
        .reduce_options(_last())
        .color_mode(options.BigValueColorMode.BACKGROUND)
        .graph_mode(options.BigValueGraphMode.NONE)
        .text_mode(options.BigValueTextMode.VALUE_AND_NAME if legend else options.BigValueTextMode.VALUE)
        .orientation(options.VizOrientation.AUTO)
    )


def graph(title: str, unit: str, curves: Mapping[str, str]) -> timeseries.Panel:
    """Curves by their legends. A gap in the data is a gap in the line."""
    panel = _titled(timeseries.Panel(), title).unit(unit).span_nulls(False)
    for place, (legend, expr) in enumerate(curves.items()):
        panel.with_target(_query(expr, place).range().legend_format(legend))
    return (
        panel.color_scheme(FieldColor().mode(model.FieldColorModeId.PALETTE_CLASSIC))
        .line_interpolation(options.LineInterpolation.STEP_AFTER)
        .legend(_legend(True))
        .tooltip(_tooltip(options.TooltipDisplayMode.MULTI))
    )


def logarithmic(panel: timeseries.Panel) -> timeseries.Panel:
    return panel.scale_distribution(common.ScaleDistributionConfig().type(options.ScaleDistribution.LOG).log(10))


def dashed(panel: timeseries.Panel, legend: str, colour: str) -> timeseries.Panel:
    style = [
        model.DynamicConfigValue("custom.lineStyle", {"fill": "dash", "dash": [8, 8]}),
        model.DynamicConfigValue("color", {"mode": "fixed", "fixedColor": colour}),
    ]
    return panel.override_by_name(legend, style)


def timeline(title: str, expr: str, legend: str, words: Words) -> statetimeline.Panel:
    return (
        _titled(statetimeline.Panel(), title, MISSING)
        .with_target(_query(expr).range().legend_format(legend))
        # Coloured by thresholds, a timeline merges all values between two of them and ignores their words.
        .color_scheme(FieldColor().mode(model.FieldColorModeId.FIXED).fixed_color(MISSING))
        .mappings(mappings(words))
        .merge_values(True)
        .show_value(options.VisibilityMode.AUTO)
        .legend(_legend(False))
        .tooltip(_tooltip(options.TooltipDisplayMode.SINGLE))
    )


def bars(title: str, expr: str, label: str, unit: str) -> bargauge.Panel:
    """One bar for each value of a label, in that label's order."""
    return (
        _titled(bargauge.Panel(), title)
        .thresholds(thresholds(MISSING, (0, QUIET)))
        .with_target(_rows(f"max by ({label}) ({expr})"))
        .with_transformation(_transform("sortBy", sort=[{"field": label}]))
        .reduce_options(_last().values(True))
        .display_mode(options.BarGaugeDisplayMode.BASIC)
        .orientation(options.VizOrientation.VERTICAL)
        .legend(_legend(False))
        .unit(unit)
        .min(0)
    )


def listing(title: str, columns: Sequence[Column], rows: str = "", *, first: str = "", then: str = "") -> table.Panel:
    """A table of the series of `rows`, or of its columns' queries merged, sorted downward by `first` and `then`."""
    queries = [rows] if rows else [column.query for column in columns if column.query]
    values = iter(["Value"] if len(queries) == 1 else [f"Value #{letter}" for letter in ascii_uppercase])
    fields = {column.label or next(values): column for column in columns}
    panel = (
        _titled(table.Panel(), title)
        .targets([_rows(expr, place) for place, expr in enumerate(queries)])
        .with_transformation(_transform("merge"))
        .with_transformation(_transform("filterFieldsByName", include={"names": list(fields)}))
        .with_transformation(
            _transform(
                "organize",
                indexByName={field: place for place, field in enumerate(fields)},
                renameByName={field: column.heading for field, column in fields.items()},
            )
        )
        .inspect(True)
    )
    if first:
        panel.sort_by([common.TableSortByFieldState().display_name(name).desc(True) for name in (first, then) if name])
    for column in columns:
        properties = _cells(column)
        if column.width:
            properties.append(model.DynamicConfigValue("custom.width", column.width))
        if column.link:
            link = column.link.build()
            properties.append(model.DynamicConfigValue("links", [{"title": link.title, "url": link.url}]))
        panel.override_by_name(column.heading, properties)
    return panel


def matrix(title: str, expr: str, row: str, column: str, *, words: Words | None = None, unit: str = "") -> table.Panel:
    panel = (
        _titled(table.Panel(), title)
        .with_target(_rows(expr))
        .with_transformation(_transform("sortBy", sort=[{"field": column}]))
        .with_transformation(_transform("groupingToMatrix", rowField=row, columnField=column, valueField="Value"))
    )
    cells = _coloured(words, PLAIN) if words else _number_cells(unit)
    return panel.override_by_field_type("number", [*cells, _blank("-")]).override_by_field_type(
        "string", _label_cells()
    )
