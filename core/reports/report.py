"""The page for a manager: the answer first, and then what it rests on."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from math import isnan

import numpy as np

from ..estimate._source_kinds import MODELED, source_shares
from ..factors.factor_set import FactorSet
from ..factors.generic import GENERIC_NAME
from ..language import tr
from ..log import Log
from ..pages.page import Page
from ..units import METRIC, US, in_units, percent_text, units
from ..vmt.figures import MODELLED
from ..vmt.totals import Layer, Total
from ._pictures import Picture
from ._road_facts import RoadFacts
from ._road_lists import add_busiest, add_change, add_recounts
from ._totals import add_headline, add_totals, length_text
from .arithmetic import Arithmetic, add_arithmetic
from .calendars import Calendars, add_calendars
from .factor_charts import add_factors
from .maps import Maps

_CASES_SHOWN = 3
_CAUTION_PERCENT = 5


@dataclass
class Report:
    """`sources` holds the values of `aadt_src`, and `colours` the map's, from quiet to busy.

    `names` and `prior`, the two-way prior-year AADT, are of the first layer's lines. `pictures`
    are by road id. The page is in the unit of `totals`.
    """

    title: str
    year: int
    layers: Sequence[Layer]
    sources: set[str]
    totals: list[Total]
    factors: FactorSet | None
    calendars: Calendars
    arithmetic: Arithmetic
    colours: Sequence[str]
    names: Sequence[str] = ()
    prior: np.ndarray | None = None
    pictures: Mapping[str, Picture] = field(default_factory=dict)


def report_page(report: Report, log: Log) -> str:
    """It ends with the warnings that `log` has so far."""
    page, whole = Page(report.title), report.totals[-1]
    facts = RoadFacts(report.layers[0], report.names)
    line_of = {road: at for at, road in reversed(list(enumerate(facts.roads.ids)))}
    photographed = {road: line_of[road] for road in report.arithmetic.roads if road in line_of}
    with in_units(US if whole.unit == US.length.symbol else METRIC):
        about = tr(
            "Annual average daily traffic (AADT) and {travel} traveled ({vmt}) in {year}. Prepared "
            "on {today} with Aerial AADT."
        )
        names = {"travel": units().travel.symbol, "vmt": units().travel_name}
        page.note(about.format(year=report.year, today=date.today().isoformat(), **names))
        add_headline(page, whole)
        if not isnan(whole.vmt_day):
            _add_results(page, report, facts, photographed)
        titles = {road: facts.title(line) for road, line in photographed.items()}
        add_arithmetic(page, report.arithmetic, titles, report.pictures)
        if report.factors:
            add_factors(page, report.factors, report.year)
        add_calendars(page, report.calendars, report.year, log)
        _add_notes(page, log.warnings)
    return page.html()


def _add_results(
    page: Page, report: Report, facts: RoadFacts, photographed: Mapping[str, int]
) -> None:
    if cautions := " ".join(_cautions(report)):
        page.warning(cautions)
    maps = Maps(report.layers, report.totals[-1].unit)
    stations = np.reshape([*report.factors.positions.values()] if report.factors else [], (-1, 2))
    with page.kept_together():
        page.heading(tr("Map of AADT"))
        page.picture(maps.by_volume(report.colours, stations, photographed), tr("Map of AADT"))
        page.note(tr("AADT is for both directions, except on one-way roads and ramps."))
    add_busiest(page, facts)
    add_totals(page, report.totals, report.layers[0])
    if report.prior is not None:
        add_change(page, facts, report.prior)
    with page.kept_together():
        page.heading(tr("What the estimates rest on"))
        page.paragraph(tr("By length of road. {shares}").format(shares=_shares(report, facts)))
        if by_source := maps.by_basis():
            page.picture(by_source, tr("Map of what each estimate rests on"))
    if facts.listed.any():
        add_recounts(page, facts, report.year)


def _shares(report: Report, first: RoadFacts) -> str:
    facts = [first, *map(RoadFacts, report.layers[1:])]
    from_homes = np.concatenate([each.figures.basis == MODELLED for each in report.layers])
    kinds = np.where(from_homes, MODELED, np.concatenate([each.kind for each in facts]))
    return source_shares(kinds, np.concatenate([each.length_m * each.known for each in facts]))


def _cautions(report: Report) -> Iterator[str]:
    whole = report.totals[-1]
    if whole.length_na:
        message = tr("{part} of {all} {unit} of road have no estimate, and are left out.")
        part, length = length_text(whole.length_na), length_text(whole.length)
        yield message.format(part=part, all=length, unit=whole.unit)
    if whole.pct_filled >= _CAUTION_PERCENT:
        message = tr("Roads with no count carry {share} of this total.")
        yield message.format(share=percent_text(whole.pct_filled / 100))
    if whole.pct_model >= _CAUTION_PERCENT:
        message = tr("Streets that are modeled from households carry {share} of this total.")
        yield message.format(share=percent_text(whole.pct_model / 100))
    if any(layer.figures.assumed.any() for layer in report.layers):
        yield tr("Some estimates have no interval of their own, so this one is partly assumed.")
    if any(GENERIC_NAME in source for source in report.sources):
        yield tr("Some estimates use generic factors, which were measured in South Carolina.")
    if report.arithmetic.differing:
        yield tr("The arithmetic of some photographed roads does not give the AADT that is used.")


def _add_notes(page: Page, warnings: Sequence[str]) -> None:
    notes = []
    for warning in dict.fromkeys(warnings):
        first, *cases = (line.strip() for line in warning.splitlines())
        more = ["…"] * (len(cases) > _CASES_SHOWN)
        notes.append(f"{first} {'; '.join(cases[:_CASES_SHOWN] + more)}")
    if notes:
        page.heading(tr("Notes for the analyst"))
        page.bullets(notes)
