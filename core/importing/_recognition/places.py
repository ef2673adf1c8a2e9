"""Columns that name a site although no rows clash."""

from __future__ import annotations

import numpy as np

from ...ids import as_text
from ...tables.numbers import is_number
from ..clock import is_clock
from ..days import is_date
from ..layouts.block import Block
from .groups import GroupedRows, is_text
from .hints import hints, words_of


def is_place(block: Block, at: int) -> bool:
    """Whether the heading hints at a site, and not at something about one."""
    heading = block.header[at]
    is_about = {
        "type",
        "class",
        "speed",
        "width",
        "length",
        "file",
        "status",
        "condition",
        "surface",
    } & {*words_of(heading)}
    is_when = hints(heading, "day", "month", "time") or block.share(at, is_clock) > 0.5
    is_hinted = hints(heading, "station", "place") and not is_when
    return is_hinted and (not is_about or hints(heading, "id"))


def drop_count_ids(rows: GroupedRows, free: list[int]) -> None:
    """An "ID" that is new for nearly every row numbers the counts, if a street and its limits
    recur beside it."""
    block = rows.block
    column = block.roles.get("site")
    if (
        column is None
        or "site" in block.found.options.columns
        or words_of(block.header[column]) != ("id",)
    ):
        return
    places = [at for at in free if is_place(block, at) and is_text(block, at)]
    ids = rows.count(roles=["site"])
    if len(places) > 1 and ids > 0.8 * len(rows.time) and rows.count(*places, roles=()) < 0.7 * ids:
        del block.roles["site"]


def prefer_stations(rows: GroupedRows, free: list[int]) -> None:
    """A detector is not the site if another column gathers the detectors into stations."""
    block = rows.block
    column = block.roles.get("site")
    if column is None or "site" in block.found.options.columns:
        return
    if not hints(block.header[column], "detector"):
        return
    detectors = rows.count(roles=["site"])
    for at in free:
        is_station = hints(block.header[at], "station") and is_place(block, at)
        if not (is_station and rows.column(at).all()):
            continue
        if rows.count(at, roles=()) < detectors == rows.count(at, roles=["site"]):
            block.roles["site"] = at
            free.append(column)
            return


def is_lane_detector(block: Block, at: int) -> bool:
    """The detectors of a station, or of one direction, lie side by side. A signal's do not."""
    site = " ".join(block.header[each] for each in block.columns_of("site"))
    if not site or not hints(block.header[at], "detector") or "lane" in block.roles:
        return False
    is_one_road = "direction" in block.roles or "station" in site.casefold()
    return is_one_road and not hints(site, "signal")


def has_summed_site(rows: GroupedRows) -> bool:
    """Whether a site is, time after time, the sum of two that are listed next to it."""
    _, firsts, site = np.unique(rows.groups(roles=["site"]), return_index=True, return_inverse=True)
    totals, order = np.bincount(site, rows.volume), np.argsort(firsts)
    for three in zip(order, order[1:], order[2:]):
        first, second, whole = sorted(three, key=totals.__getitem__)
        if totals[first] > 100 and totals[first] + totals[second] == totals[whole]:
            own = np.isin(site, three)
            tick = np.unique(rows.time[own], return_inverse=True)[1]
            signed = np.where(site[own] == whole, -1, 1) * rows.volume[own]
            if tick.max() > 0 and not np.bincount(tick, signed).any():
                return True
    return False


def find_places(rows: GroupedRows, free: list[int]) -> None:
    """Counts at different places on different days do not clash, and must still stay apart."""
    block = rows.block
    if "site" in block.found.options.columns:
        return
    free = [at for at in free if at not in block.columns_in_use()]
    free = [at for at in free if is_text(block, at) or is_place(block, at)]
    free.sort(
        key=lambda at: (not is_place(block, at), not hints(block.header[at], "station", "id"))
    )
    for at in free:
        heading = block.header[at]
        if block.share(at, lambda value: not _is_label(value)) > 0.1:
            continue
        if rows.count(at) > rows.count():
            may_be = is_place(block, at) or "site" not in block.roles
            if may_be and _changes_between_counts(rows, at):
                block.add_role("site", at)
        elif "site" not in block.roles and hints(heading, "station") and is_place(block, at):
            is_named = block.found.options.site or block.title.site
            if not is_named and rows.column(at).all():
                block.add_role("site", at)
    position = [block.roles[role] for role in ("lat", "lon") if role in block.roles]
    if "site" not in block.roles and len(position) == 2 and rows.count(*position) > rows.count():
        block.roles["site"], block.more["site"] = position[0], position[1:]


def _is_label(value: object) -> bool:
    text = as_text(value)
    return len(text) <= 200 and (text.isdecimal() or not (is_number(text) or is_date(text)))


def _changes_between_counts(rows: GroupedRows, at: int) -> bool:
    """A site changes where the times break off. The weather changes from one hour to the next."""
    group = rows.groups()
    order = np.lexsort((rows.time, group))
    within = np.diff(group[order]) == 0
    steps, changes = np.abs(np.diff(rows.time[order])), np.diff(rows.column(at)[order]) != 0
    steady = steps[within & ~changes & (steps > 0)]
    breaks, is_hinted = steps[within & changes], is_place(rows.block, at)
    if not len(steady):  # a row a count, unless the rows are simply day after day
        return is_hinted or bool(np.mean(breaks != breaks.min()) > 0.5)
    is_break = np.mean(~np.isin(breaks, steady))  # a weekend recurs within a count too
    is_off_step = np.mean(breaks != np.median(steady)) > 0.5
    return bool(is_break >= 0.95 or (is_hinted and (is_off_step or changes.mean() < 0.05)))
