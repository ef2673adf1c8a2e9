"""Each group's months, weekdays and hours, as charts and a table."""

from __future__ import annotations

from math import isnan

import numpy as np

from ..arrays import known_mean
from ..factors._curves import traffic_curves
from ..factors._pooling import serving
from ..factors.factor_set import FactorSet
from ..language import tr
from ..pages.charts import COLOURS, literal, new_figure, png
from ..pages.page import Page
from ..vmt.totals import in_natural_order

MOST_GROUPS = 70


def add_factors(page: Page, factors: FactorSet, year: int) -> None:
    page.heading(tr("Factors"))
    page.paragraph(
        tr(
            "How traffic rises and falls in each factor group. These patterns give the seasonal "
            "and hour-of-day factors, which turn a short-duration count or a photo count into an "
            "AADT. K is the 30th-busiest hour as a share of AADT, and D the busier direction's "
            "share."
        )
    )
    groups = sorted({*factors.days, *factors.hours}, key=in_natural_order)
    if len(groups) > MOST_GROUPS:
        message = tr("The first {shown} of {groups:,} groups are charted.")
        page.warning(message.format(shown=MOST_GROUPS, groups=len(groups)))
    for first in range(0, min(len(groups), MOST_GROUPS), len(COLOURS)):
        chart = _chart(factors, groups[first : first + len(COLOURS)], year)
        page.picture(chart, tr("Traffic by month, weekday and hour"))
    header = [tr("Group"), tr("Factors of"), tr("Growth in {year}").format(year=year)]
    header += [tr("K"), tr("D"), tr("Usual error of a 48-hour count")]
    rows = [_row(factors, group, year) for group in groups]
    page.table(header, rows, figures=range(2, 6))


def _chart(factors: FactorSet, groups: list[str], year: int) -> bytes:
    figure = new_figure(8.5, 3 + 0.22 * -(-len(groups) // 3))
    months, weekdays, hours = figure.subplots(1, 3, gridspec_kw={"width_ratios": (4, 3, 4)})
    keys = []
    for group, colour in zip(groups, COLOURS):
        keys += months.plot([], [], color=colour, label=literal(group[:32]))
        curves = traffic_curves(factors, group, year)
        months.plot(100 * curves.months, color=colour)
        weekdays.plot(100 * curves.weekdays, color=colour)
        hours.plot(np.arange(24) + 0.5, 100 * curves.hours, color=colour)
    for axes, letters in ((months, tr("J F M A M J J A S O N D")), (weekdays, tr("M T W T F S S"))):
        axes.set_xticks(range(len(letters.split())))
        axes.set_xticklabels(letters.split())
        axes.axhline(100, color="#cccccc", linewidth=0.8, zorder=0)
    hours.set(xticks=range(0, 25, 6), ylim=(0, None))
    titles = tr("Month, % of AADT"), tr("Weekday, % of AADT"), tr("Hour, % of a workday")
    for axes, title in zip((months, weekdays, hours), titles):
        axes.set_title(title, fontsize=10)
    legend = figure.legend(handles=keys, loc="lower center", ncol=3, frameon=False, fontsize=9)
    room = legend.get_window_extent(figure.canvas.get_renderer()).height / figure.bbox.height + 0.03
    months.set_xlabel(" ", labelpad=72 * room * figure.get_figheight() - 10)
    return png(figure)


def _row(factors: FactorSet, group: str, year: int) -> list[str]:
    years = factors.days.get(group) or factors.hours[group]
    source = str(year) if year in years else tr("any year") if None in years else tr("other years")
    growth = factors.growth.get(group, {}).get(year)
    summaries = serving(factors.summaries.get(group, {}), year, factors.unusual_years(group))
    values = [(each.k_factor, each.d_factor, 100 * each.sigma_c) for each in summaries]
    percents = known_mean(np.reshape(values, (-1, 3)), axis=0)
    shown = ["" if isnan(each) else f"{each:.1f}%" for each in percents]
    return [group, source, f"{growth.factor - 1:+.1%}" if growth else "", *shown]
