"""The analyst's own choices of days to exclude, or to keep against the quality rules."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import pair_keys
from ..ids import match_ids
from ..language import tr
from ..log import Log
from ..tables.dates import DateOrder, read_days
from ..tables.table import Layout, Table
from .rows import SITE_COLUMNS, CountRows, read_sites

OVERRIDES_LAYOUT = Layout((*SITE_COLUMNS, "date", "action", "note"), marks=("action",))


@dataclass
class Overrides:
    """Each holds days as `site_days` numbers them."""

    exclude: np.ndarray
    keep: np.ndarray


def site_days(site: np.ndarray, day: np.ndarray) -> np.ndarray:
    return pair_keys(site, day, 1_000_000)


def read_overrides(table: Table, counts: CountRows, order: DateOrder, log: Log) -> Overrides:
    sites = read_sites(table)
    actions = np.array(table.texts(table.require("action"), str.casefold), str)
    table.refuse(~np.isin(actions, ("exclude", "keep")), "action", tr("Write exclude or keep."))
    known, code = match_ids(sites, counts.sites), {site: at for at, site in enumerate(counts.sites)}
    site = np.array([code.get(known.get(each, ""), -1) for each in sites], np.int64)
    days = site_days(site, read_days(table, "date", order, log))
    counted = np.isin(days, site_days(counts.site, counts.day))
    table.warn(log, ~counted, "date", tr("The counts have no such day, so these change nothing:"))
    exclude, keep = (days[counted & (actions == each)] for each in ("exclude", "keep"))
    table.refuse(
        np.isin(days, exclude) & np.isin(days, keep),
        "action",
        tr("These days are both excluded and kept. Delete one row of each."),
    )
    return Overrides(exclude, keep)
