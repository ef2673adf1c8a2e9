"""The report's totals: the headline, and the tables by class and area."""

from __future__ import annotations

from collections.abc import Sequence
from math import isnan

from ..language import tr
from ..pages.page import Page
from ..roads.road_classes import RoadClass
from ..units import NO_VALUE, percent_text, round_total, total_text, units
from ..vmt.totals import ALL, Layer, Total


def length_text(length: float) -> str:
    return f"{length:,.{0 if length >= 100 or not length else 1 if length >= 1 else 2}f}"


def add_headline(page: Page, whole: Total) -> None:
    vmt, travel = units().travel_name, units().travel.symbol
    if isnan(whole.vmt_day):
        page.answer(tr("No road has an estimate, so there is no {vmt} to report.").format(vmt=vmt))
        page.paragraph(
            tr(
                "Check that the layer has roads and no filter hides them. Then estimate them with "
                "counts, photo counts or a prior-year AADT."
            )
        )
        return
    remark = tr("{travel} a day; 90% interval {low} to {high}")
    daily = remark.format(
        travel=travel, low=total_text(whole.vmt_lo), high=total_text(whole.vmt_hi)
    )
    annual = tr("{travel} a year, of 365 days").format(travel=travel)
    length = f"{length_text(whole.length - whole.length_na)} {whole.unit}"
    page.cards(
        [
            (tr("Daily {vmt}").format(vmt=vmt), total_text(whole.vmt_day), daily),
            (tr("Annual {vmt}").format(vmt=vmt), total_text(whole.vmt_year), annual),
            (tr("Road with an estimate"), length, tr("each roadway of a divided highway counts")),
        ]
    )


def _by_class(totals: Sequence[Total], layer: Layer) -> list[tuple[str, Total]]:
    """From freeways down. A code such as S1400 or 3U is named with the class it was read as."""
    codes = dict(zip(layer.figures.road_class.tolist(), layer.roads.road_class.tolist()))
    rows = [each for each in totals if each.area == ALL]
    named = []
    for each in sorted(rows, key=lambda each: codes.get(each.road_class) or len(RoadClass)):
        name, code = each.road_class, codes.get(each.road_class, 0)
        is_code = code and sum(map(str.isalpha, name)) < 3
        named.append((f"{name} ({RoadClass(code).label})" if is_code else name, each))
    return named


def add_totals(page: Page, totals: Sequence[Total], layer: Layer) -> None:
    """`layer` holds the roads whose classes `totals` has."""
    whole, vmt, by_class = totals[-1], units().travel_name, _by_class(totals, layer)
    note = tr(
        "Before rounding, the total is {total:,.0f} {travel} a day. “Not counted” is the part "
        "that is modeled, with no count. The intervals allow for errors that roads share."
    )
    with page.kept_together():
        page.heading(tr("{vmt} by class").format(vmt=vmt) if len(by_class) > 1 else vmt)
        _add_table(page, tr("Class"), by_class)
        page.note(note.format(total=whole.vmt_day, travel=units().travel.symbol))
    if by_area := [each for each in totals if each.road_class == ALL][:-1]:
        page.heading(tr("{vmt} by area").format(vmt=vmt))
        _add_table(page, tr("Area"), [(each.area, each) for each in (*by_area, whole)])


def _add_table(page: Page, title: str, totals: list[tuple[str, Total]]) -> None:
    whole, vmt = totals[-1][1], units().travel_name
    header = [title, tr("Length ({unit})").format(unit=whole.unit)]
    if whole.length_na:
        header.append(tr("No estimate ({unit})").format(unit=whole.unit))
    header += [
        tr("Daily {vmt}").format(vmt=vmt),
        tr("90% interval"),
        tr("Share"),
        tr("Not counted"),
    ]
    rows = []
    for name, each in totals:
        lengths = (each.length, each.length_na) if whole.length_na else (each.length,)
        figures = [NO_VALUE] * 4
        if each.length > each.length_na and not isnan(each.vmt_day):
            interval = f"{_in_full(each.vmt_lo)} – {_in_full(each.vmt_hi)}"
            share = percent_text(each.vmt_day / whole.vmt_day) if whole.vmt_day else NO_VALUE
            figures = [_in_full(each.vmt_day), interval, share, percent_text(each.pct_filled / 100)]
        rows.append([tr("Total") if name == ALL else name, *map(length_text, lengths), *figures])
    page.table(header, rows, figures=range(1, len(header)), ends_with_total=True)


def _in_full(total: float) -> str:
    """With no “million”, so that a column can be read down."""
    return f"{round_total(total):,}"
