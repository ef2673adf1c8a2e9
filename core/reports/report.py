"""The page for a manager: the answer first, and then what it rests on."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import isnan

import numpy as np

from ..factors.factor_set import FactorSet
from ..factors.generic import GENERIC_NAME
from ..language import tr
from ..log import Log
from ..pages.page import Page
from ..vmt.totals import ALL, Layer, Total, summary, unit_name
from .arithmetic import Arithmetic, add_arithmetic
from .calendars import Calendars, add_calendars
from .factor_charts import add_factors
from .maps import Maps

_CASES_SHOWN = 3


@dataclass
class Report:
    """`sources` holds the values of `aadt_src`, and `colours` the map's, from quiet to busy."""

    title: str
    year: int
    layers: Sequence[Layer]
    sources: set[str]
    totals: list[Total]
    factors: FactorSet | None
    calendars: Calendars
    arithmetic: Arithmetic
    colours: Sequence[str]


def report_page(report: Report, log: Log) -> str:
    """It ends with the warnings that `log` has so far."""
    page, whole = Page(report.title), report.totals[-1]
    page.paragraph(summary(whole))
    for caution in _cautions(report):
        page.warning(caution)
    if whole.length:
        _add_maps(page, report)
    page.heading(tr("VMT by class"))
    page.paragraph(
        tr(
            "In {unit} a day, each road counted once. “Filled in” is the share that rests on "
            "other roads' counts. The intervals allow for errors that roads share. A divided "
            "road that is drawn as two lines has the length of both."
        ).format(unit=unit_name(whole.unit))
    )
    by_class = [each for each in report.totals if each.area == ALL]
    _add_totals(page, tr("Class"), [(each.road_class, each) for each in by_class])
    if by_area := [each for each in report.totals if each.road_class == ALL][:-1]:
        page.heading(tr("VMT by area"))
        _add_totals(page, tr("Area"), [(each.area, each) for each in (*by_area, whole)])
    if report.factors:
        add_factors(page, report.factors, report.year)
    add_calendars(page, report.calendars, report.year, log)
    add_arithmetic(page, report.arithmetic)
    if log.warnings:
        page.heading(tr("Notes for the analyst"))
    for warning in dict.fromkeys(log.warnings):
        first, *cases = (line.strip() for line in warning.splitlines())
        more = ["…"] * (len(cases) > _CASES_SHOWN)
        page.paragraph(f"{first} {'; '.join(cases[:_CASES_SHOWN] + more)}")
    return page.html()


def _cautions(report: Report) -> Iterator[str]:
    whole = report.totals[-1]
    if whole.length_na:
        message = tr("{part:,.1f} of {all:,.1f} {unit} of road have no figure, and are left out.")
        yield message.format(part=whole.length_na, all=whole.length, unit=whole.unit)
    if whole.pct_filled >= 0.5:
        message = tr("{share:.0f}% of this total is on roads that were never counted.")
        yield message.format(share=whole.pct_filled)
    if whole.pct_model >= 0.5:
        message = tr("{share:.0f}% of this total is modelled from households.")
        yield message.format(share=whole.pct_model)
    if any(layer.figures.assumed.any() for layer in report.layers):
        yield tr("Some figures have no interval of their own, so this one is partly assumed.")
    if any(GENERIC_NAME in source for source in report.sources):
        yield tr("Some figures use generic factors, which were measured in South Carolina.")
    if report.arithmetic.differing:
        yield tr("The arithmetic of some photographed roads does not give the figure that is used.")


def _add_maps(page: Page, report: Report) -> None:
    maps = Maps(report.layers, report.totals[-1].unit)
    recorders = np.reshape([*report.factors.positions.values()] if report.factors else [], (-1, 2))
    photographed = {name: lines[0].line for name, lines in report.arithmetic.roads.items()}
    page.heading(tr("Annual average daily traffic (AADT)"))
    page.picture(maps.by_volume(report.colours, recorders, photographed), tr("Map of AADT"))
    if by_basis := maps.by_basis():
        page.picture(by_basis, tr("Map of what each figure rests on"))


def _add_totals(page: Page, title: str, totals: list[tuple[str, Total]]) -> None:
    length = tr("Length ({unit})").format(unit=totals[-1][1].unit)
    header = [title, length, tr("No figure"), tr("VMT"), tr("90% interval"), tr("Filled in")]
    rows = []
    for name, each in totals:
        lengths = f"{each.length:,.1f}", f"{each.length_na:,.1f}"
        figures = [f"{each.vmt_day:,.0f}", f"{each.vmt_lo:,.0f} – {each.vmt_hi:,.0f}"]
        filled = "" if isnan(each.pct_filled) else f"{each.pct_filled:.0f}%"
        known = ["", ""] if isnan(each.vmt_day) else figures
        rows.append([tr("Total") if name == ALL else name, *lengths, *known, filled])
    page.table(header, rows, figures=range(1, 6))
