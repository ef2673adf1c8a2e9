"""The report's lists of roads: the busiest, those that changed most, and those to recount."""

from __future__ import annotations

from collections import Counter

import numpy as np

from ..estimate import doubts
from ..estimate._source_kinds import MODELED, OTHER, PRIOR
from ..language import tr
from ..log import Log
from ..pages.page import Page
from ..roads._published import read_published
from ..roads.network import RoadNetwork
from ..roads.road_classes import RoadClass
from ..roads.role import Role
from ..units import aadt_text, units
from ._hpms_items import method_and_date
from ._road_facts import RoadFacts, first_of_each

MOST_BUSIEST, MOST_CHANGES, MOST_RECOUNTS = 15, 10, 25
# HPMS wants freeways and principal arterials counted every three years, and others every six.
MAIN_CYCLE_YEARS, OTHER_CYCLE_YEARS = 3, 6
_DOUBTS = {
    doubts.PHOTO_DISAGREES: tr("The photo and the ground counts disagree"),
    doubts.SOURCES_DISAGREE: tr("One source is over twice another"),
    doubts.DAYS_DISAGREE: tr("One day of the count is over twice another"),
    doubts.LOPSIDED: tr("One direction was counted as nearly empty"),
    doubts.OVER_CAPACITY: tr("It is more than the lanes can carry"),
    doubts.AT_CAPACITY: tr("The photo gave more than the lanes can carry"),
    doubts.ONLY_EMPTY: tr("Its only photos show no vehicle"),
    doubts.LOCKDOWN: tr("It was counted or photographed in the 2020 lockdown"),
    doubts.PANDEMIC: tr("It was counted or photographed during the pandemic"),
}


def add_busiest(page: Page, facts: RoadFacts) -> None:
    ranked = facts.ranked(facts.listed, facts.aadt)
    lines = first_of_each(ranked, (facts.names[at] or at for at in ranked))[:MOST_BUSIEST]
    if not lines:
        return
    header = [tr("Road (segment id)"), tr("AADT"), tr("90% interval"), tr("Source")]
    rows = [
        (facts.title(at), aadt_text(facts.aadt[at]), facts.interval(at), facts.source(at))
        for at in lines
    ]
    with page.kept_together():
        page.heading(tr("Busiest roads"))
        page.paragraph(tr("Each road is listed once, at its busiest segment."))
        page.table(header, rows, figures=(1, 2))


def two_way_priors(network: RoadNetwork, declared_two_way: bool) -> np.ndarray:
    """Each line's prior-year AADT as the estimate read it, for the whole road. NaN if none."""
    published = read_published(network, declared_two_way, Log())
    own = published.aadt
    both = np.where(network.divided == 1, own + own[network.twin], np.nan)
    both = np.where(np.isnan(both), own / (1 - network.divided / 2), both)
    return np.where(published.two_way, own, both)


def add_change(page: Page, facts: RoadFacts, prior: np.ndarray) -> None:
    """`prior` is from `two_way_priors`."""
    compared = facts.known & (prior > 0) & (facts.length_m > 0) & (facts.role != Role.MANAGED)
    if not compared.any():
        page.heading(tr("Change from the prior-year AADT"))
        page.paragraph(tr("No road has both an estimate and a prior-year AADT."))
        return
    counted = compared & (facts.kind < PRIOR)
    parts = {
        tr("With a count or photo"): counted,
        tr("Carried forward, with no new count"): compared & (facts.kind == PRIOR),
        tr("From another source"): compared & (facts.kind >= MODELED),
    }
    parts = {name: rows for name, rows in parts.items() if rows.any()}
    if len(parts) > 1:
        parts[tr("All with a prior-year AADT")] = compared
    length = tr("Length ({unit})").format(unit=units().length.symbol)
    change = tr("Change in {vmt}").format(vmt=units().travel_name)
    rows = [(name, *_total_change(facts, prior, lines)) for name, lines in parts.items()]
    with page.kept_together():
        page.heading(tr("Change from the prior-year AADT"))
        page.table(
            [tr("Roads"), length, change], rows, figures=(1, 2), ends_with_total=len(rows) > 1
        )
        page.note(
            tr(
                "The change is since each road's own prior year, so it may span several years. "
                "Where a road was carried forward, it is only what the growth factors assume. A "
                "new count is weighed with the prior-year AADT, which makes the change smaller."
            )
        )
    _add_largest_changes(page, facts, prior, counted & facts.listed)


def _total_change(facts: RoadFacts, prior: np.ndarray, lines: np.ndarray) -> tuple[str, str]:
    weights = (facts.length_m * facts.share)[lines]
    growth = (facts.aadt[lines] @ weights) / (prior[lines] @ weights) - 1
    return units().length.number(facts.length_m[lines].sum(), 1), _signed(growth, 1)


def _signed(growth: float, decimals: int) -> str:
    percent = round(100 * growth, decimals)
    return f"{percent:+,.{decimals}f}%".replace("-", "−") if percent else tr("none")


def _add_largest_changes(page: Page, facts: RoadFacts, prior: np.ndarray, rows: np.ndarray) -> None:
    gap = np.abs(facts.aadt - prior)
    ranked = facts.ranked(rows & (gap >= 0.005 * prior), gap)[:MOST_CHANGES]
    lines = [at for at in ranked if aadt_text(prior[at]) != aadt_text(facts.aadt[at])]
    if not lines:
        return
    header = [tr("Road (segment id)"), tr("Prior-year AADT"), tr("AADT"), tr("Change")]
    changes = [
        (
            *(facts.title(at), aadt_text(prior[at]), aadt_text(facts.aadt[at])),
            *(_signed(facts.aadt[at] / prior[at] - 1, 0), facts.source(at)),
        )
        for at in lines
    ]
    with page.kept_together():
        page.heading(tr("Counted roads that gained or lost the most vehicles"), 3)
        page.table([*header, tr("Source")], changes, figures=(1, 2, 3))


def add_recounts(page: Page, facts: RoadFacts, year: int) -> None:
    is_main = np.isin(facts.roads.road_class, (RoadClass.FREEWAY, RoadClass.PRINCIPAL_ARTERIAL))
    cases = list(zip(facts.sources, facts.kind.tolist(), is_main.tolist()))
    reason_of = {case: _why_recount(*case, year) for case in set(cases)}
    reasons = [reason_of[case] for case in cases]
    lines = facts.ranked(facts.listed & np.array(reasons, bool), facts.aadt * facts.length_m)
    uncounted = facts.ranked(facts.listed & (facts.kind == MODELED), facts.aadt)
    with page.kept_together():
        page.heading(tr("Roads to recount"))
        if lines:
            _add_recount_table(page, facts, [(at, reasons[at]) for at in lines])
        elif (facts.listed & (facts.kind != MODELED)).any():
            page.paragraph(tr("No count is in doubt, and none is known to be out of date."))
        if uncounted:
            message = tr(
                "Segments with no count: {count:,}. “Plan the next counts” says which of those to "
                "count first."
            )
            page.paragraph(message.format(count=len(uncounted)))


def _add_recount_table(page: Page, facts: RoadFacts, cases: list[tuple[int, str]]) -> None:
    message = tr("Their counts are in doubt or out of date. Those with the most travel come first.")
    page.paragraph(message)
    rows = [(facts.title(at), aadt_text(facts.aadt[at]), why) for at, why in cases[:MOST_RECOUNTS]]
    page.table([tr("Road (segment id)"), tr("AADT"), tr("Why")], rows, figures=[1])
    if len(cases) > MOST_RECOUNTS:
        message = tr("These are the first {shown} of {count:,} segments:")
        page.paragraph(message.format(shown=MOST_RECOUNTS, count=len(cases)))
        tally = Counter(why for _, why in cases).most_common()
        page.bullets(f"{why}: {count:,}" for why, count in tally)


def _why_recount(source: str, kind: int, is_main: bool, year: int) -> str:
    """The first reason that applies, or "" for none."""
    notes = source.split("; ")
    if found := next((why for note, why in _DOUBTS.items() if note in notes), ""):
        return found
    cycle = MAIN_CYCLE_YEARS if is_main else OTHER_CYCLE_YEARS
    newest = int(method_and_date(source, year, by_a_firm=False)[1])
    if kind not in (MODELED, OTHER) and year - newest >= cycle:
        return tr("Its newest ground count is {years} or more years old").format(years=cycle)
    return ""
