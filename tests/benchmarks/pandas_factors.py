"""The arithmetic of the factors, against a straightforward pandas version on the same counts."""

import time

import numpy as np
import pandas as pd

from aerial_aadt.core.counts.rows import HOURS
from aerial_aadt.core.counts.station_years import station_years
from aerial_aadt.core.factors.groups import group_records
from aerial_aadt.core.factors.growth import growth_records
from aerial_aadt.core.factors.patterns import pattern_of
from aerial_aadt.core.log import Log
from support import south_carolina
from support.hidden import recorded_in


def ours(recorded):
    """Besides what pandas does, this gives K, filled-in years, "(all)" and every σ."""
    years = station_years(recorded.clean, south_carolina.groups(), Log())
    usable, holidays = [each for each in years if each.usable], np.array(list(recorded.holidays))
    records = group_records([pattern_of(each, holidays) for each in usable], recorded.groups, Log())
    list(growth_records(usable, recorded.groups, Log()))
    return pd.DataFrame(records["day_factors"])


def plain(days, holidays):
    days = days.assign(year=days.date.dt.year, month=days.date.dt.month, wd=days.date.dt.weekday)
    days["volume"] = days[list(HOURS)].sum(axis=1, min_count=24)
    station, cell = ["grp", "site", "year"], ["month", "wd"]
    hours = days.melt([*station, *cell, "date", "volume"], HOURS, "hour", "count")
    cells = hours.groupby([*station, *cell, "hour"])["count"].mean()
    cells = cells.groupby([*station, *cell]).sum(min_count=24).dropna().reset_index()
    dates = pd.date_range(f"{days.year.min()}-01-01", f"{days.year.max()}-12-31")
    often = pd.DataFrame({"year": dates.year, "month": dates.month, "wd": dates.weekday})
    cells = cells.merge(often.value_counts().rename("n").reset_index())
    sums = cells.assign(total=cells["count"] * cells.n).groupby(station)[["total", "n"]].sum()
    aadt = (sums.total / sums.n)[sums.n >= 365].rename("aadt")
    aashto = days.groupby([*station, *cell]).volume.mean().groupby(station).mean()
    whole = days[~days.date.isin(holidays)].dropna(subset="volume").join(aadt, station, "inner")
    by_day = (whole.volume / whole.aadt).groupby([whole[key] for key in station + cell]).mean()
    timed = hours[~hours.date.isin(holidays)].dropna(subset="volume")
    by_hour = timed.groupby([*station, "wd", "hour"])[["count", "volume"]].sum()
    by_hour = (24 * by_hour["count"] / by_hour.volume).groupby(["grp", "year", "wd", "hour"]).mean()
    growth = np.exp(np.log(aadt).groupby("site").diff().groupby(["grp", "year"]).mean())
    return 1 / by_day.groupby(["grp", "year", *cell]).mean(), 1 / by_hour, growth, aashto


def compare(path):
    """Both start from the counts that the quality rules kept."""
    recorded = recorded_in(path, south_carolina.groups(), {}, "United States")
    kept = recorded.clean.days
    days = pd.DataFrame(kept.volumes[:, :24], columns=HOURS)
    days["site"], days["date"] = np.array(kept.sites)[kept.site], pd.to_datetime(kept.day, unit="D")
    days["grp"] = days.site.map(south_carolina.groups())
    start = time.process_time()
    found = ours(recorded)
    middle = time.process_time()
    expected = plain(days, pd.to_datetime(list(recorded.holidays), unit="D"))[0]
    took, peer = middle - start, time.process_time() - middle
    found = found[found.factor_group != "(all)"].factor.to_numpy()
    apart = np.median(np.abs(found / expected.to_numpy() - 1))
    print(
        f"{'factors, the arithmetic alone':60}{took:6.1f} s, {took / peer:5.2f} times pandas",
        end="",
    )
    print(f"; the median day factor differs by {apart:.1%}", flush=True)
