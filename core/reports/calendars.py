"""Each recorder's year as a strip of days: good, partly kept, excluded or not counted."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch

from ..counts.calendar import days_of_year, month_of, year_of
from ..counts.exclusions import REPEATED_ROW
from ..factors.recorder_hours import unpack
from ..language import tr
from ..log import Log
from ..pages.charts import COLOURS, literal, new_figure, png
from ..pages.page import Page
from ..tables.dates import DateOrder, read_days, read_years
from ..tables.table import Table
from ..vmt.totals import in_natural_order

TABLES = {
    "station_years": ("site", "year"),
    "recorder_hours": ("site", "year", "packed"),
    "exclusions": ("site", "date", "hours", "reason"),
}
NOT_COUNTED, GOOD, PART, EXCLUDED, UNKNOWN = range(5)
MOST_STRIPS = 1000
_STRIPS_A_CHART = 50
_COLOURS = ("#ffffff", COLOURS[5], "#f0e442", "#b2182b", "#d9d9d9")


@dataclass
class Calendars:
    """The state of each day, by year and recorder, and the days touched by each reason."""

    days: dict[int, dict[str, np.ndarray]]
    reasons: Counter[str]


def read_calendars(tables: Mapping[str, Table], log: Log) -> Calendars:
    """A file without a recorder's volumes tells only which of its days were excluded."""
    calendars = Calendars({}, Counter())

    def strip(site: str, year: int) -> np.ndarray:
        sites = calendars.days.setdefault(year, {})
        if site not in sites:
            sites[site] = np.full(len(days_of_year(year)), UNKNOWN)
        return sites[site]

    for table in filter(None, map(tables.get, ("station_years", "recorder_hours"))):
        years = read_years(table, "year")
        table.refuse(np.isnan(years), "year", tr("Each row needs its year."))
        rows = zip(table.texts("site"), years.astype(int).tolist(), table.texts("packed"))
        for done, (site, year, packed) in enumerate(rows):
            log.progress(done / len(table))
            days = strip(site, year)
            if packed:
                kept = ~np.isnan(unpack(packed, site, year)[: len(days)])
                days[:] = np.select([kept[:, -1], kept.any(axis=1)], [GOOD, PART], NOT_COUNTED)
    if tables.get("exclusions"):
        table = tables["exclusions"]
        dates = np.asarray(read_days(table, "date", DateOrder.DETECT, log))
        years = year_of(dates)
        firsts = {year: days_of_year(year)[0] for year in set(years.tolist())}
        listed = zip(table.texts("site"), years.tolist(), dates.tolist(), table.texts("reason"))
        whole: dict[tuple[str, int, int, str], bool] = {}
        for key, hours in zip(listed, table.texts("hours")):
            whole[key] = whole.get(key, False) or hours == "whole day"
        for (site, year, day, reason), is_whole in whole.items():
            if reason == REPEATED_ROW:  # its first copy was kept
                continue
            calendars.reasons[reason] += 1
            days, at = strip(site, year), day - firsts[year]
            if days[at] == UNKNOWN:
                days[at] = EXCLUDED if is_whole else PART
            elif days[at] == NOT_COUNTED:
                days[at] = EXCLUDED
    return calendars


def add_calendars(page: Page, calendars: Calendars, year: int, log: Log) -> None:
    if not calendars.days:
        return
    page.heading(tr("Days at the continuous count stations"))
    page.paragraph(
        tr("Each strip is one station's year, with its good and excluded days at right.")
    )
    if calendars.reasons:
        rows = [(reason, f"{days:,}") for reason, days in calendars.reasons.most_common()]
        page.table([tr("Why hours or days were excluded"), tr("Days")], rows, figures=[1])
    room = MOST_STRIPS
    for each in sorted(calendars.days, key=lambda each: (abs(each - year), each)):
        sites = sorted(calendars.days[each], key=in_natural_order)[:room]
        if not sites:
            break
        description = tr("Good and excluded days in {year}").format(year=each)
        with page.folded(description, is_open=room == MOST_STRIPS):
            for first in range(0, len(sites), _STRIPS_A_CHART):
                log.progress(1 - room / MOST_STRIPS)
                some = sites[first : first + _STRIPS_A_CHART]
                strips = {site: calendars.days[each][site] for site in some}
                page.picture(_chart(strips, each), description)
        room -= len(sites)
    strips_in_all = sum(map(len, calendars.days.values()))
    if strips_in_all > MOST_STRIPS:
        message = tr("{shown:,} of {strips:,} station years are shown, the nearest years first.")
        page.warning(message.format(shown=MOST_STRIPS, strips=strips_in_all))


def _chart(strips: Mapping[str, np.ndarray], year: int) -> bytes:
    states = np.array(list(strips.values()))
    rows, days = states.shape
    figure = new_figure(8.5, 0.7 + 0.16 * rows)
    axes = figure.subplots()
    colours = ListedColormap(_COLOURS)
    axes.imshow(states, colours, aspect="auto", interpolation="nearest", vmin=-0.5, vmax=4.5)
    axes.hlines(np.arange(rows + 1) - 0.5, -0.5, days - 0.5, color="white", linewidth=2)
    month = month_of(days_of_year(year))
    axes.set_xticks(np.flatnonzero(np.diff(month, prepend=-1)) - 0.5)
    axes.set_xticklabels(tr("Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec").split(), ha="left")
    axes.set_yticks(range(rows))
    axes.set_yticklabels([literal(site[:20]) for site in strips])
    axes.tick_params(labelsize=8)
    for row, strip in enumerate(states):
        tally = np.bincount(strip, minlength=len(_COLOURS))
        good = "?" if tally[UNKNOWN] else tally[GOOD]
        axes.text(days + 2, row, f"{good} / {tally[EXCLUDED]}", va="center", fontsize=8)
    labels = {
        GOOD: tr("Good"),
        PART: tr("Part of the day kept"),
        EXCLUDED: tr("Excluded"),
        NOT_COUNTED: tr("Not counted"),
        UNKNOWN: tr("Not stored in the file"),
    }
    keys = [
        Patch(facecolor=_COLOURS[state], edgecolor="#888888", label=label)
        for state, label in labels.items()
        if state != UNKNOWN or (states == state).any()
    ]
    above = {"loc": "lower left", "bbox_to_anchor": (0, 1), "borderaxespad": 0}
    axes.legend(handles=keys, ncol=len(keys), frameon=False, fontsize=8, **above)
    return png(figure)
