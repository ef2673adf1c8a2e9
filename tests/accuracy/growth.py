"""Growth assumed beyond the recorders' years, on Utah's published AADT of 1981 to 2022."""

from collections import defaultdict
from types import SimpleNamespace

import numpy as np
from osgeo import ogr

from aerial_aadt.core.factors.growth import growth_records
from aerial_aadt.core.factors.in_memory import factor_set_of
from aerial_aadt.core.factors.lookup import FactorLookup
from aerial_aadt.core.factors.schema import ALL_RECORDERS
from aerial_aadt.core.log import Log
from support import SHARED

FILE = SHARED / "roads" / "utah" / "Traffic-Volume-Historic-and-Forecast.zip"
YEARS = range(1981, 2023)
RECORDERS, SPANS, AHEAD = 30, (2, 3, 5, 10), (1, 3, 5, 10, -3)


def published_aadts():
    """By year, each segment's AADT, or NaN."""
    file = ogr.Open(f"/vsizip/{FILE}")
    rows = np.array([[row[f"AADT{year}"] or 0 for year in YEARS] for row in file.GetLayer(0)])
    return dict(zip(YEARS, np.where(rows > 0, rows, np.nan).T))


def lookup_from(aadts, segments, years):
    """Factors with the growth that these segments show, as if they were recorders."""
    stations = [
        SimpleNamespace(site=str(at), group="", year=year, aadt=aadts[year][at], borrowed=None)
        for at in segments
        for year in years
    ]
    records = {"growth_factors": list(growth_records(stations, [ALL_RECORDERS], Log()))}
    return FactorLookup(factor_set_of(records, Log()), [ALL_RECORDERS])


def trials(aadts, random):
    """For each run of years and distance beyond it, how the other segments come out."""
    for years in (range(first, first + span) for span in SPANS for first in YEARS[: 1 - span]):
        known = np.flatnonzero(~np.isnan([aadts[year] for year in years]).any(axis=0))
        recorders = random.choice(known, RECORDERS, replace=False)
        lookup = lookup_from(aadts, recorders, years)
        mean = lookup.growth(ALL_RECORDERS, years[0], years[-1]).factor ** (1 / (len(years) - 1))
        for ahead in AHEAD:
            start = years[-1] if ahead > 0 else years[0]
            if start + ahead in YEARS:
                true = np.delete(aadts[start + ahead] / aadts[start], recorders)
                true, growth = true[true > 0], lookup.growth(ALL_RECORDERS, start, start + ahead)
                factors = np.array([1, mean ** min(ahead, 5), growth.factor])
                errors = np.abs(factors[:, None] / true - 1)
                held = np.abs(np.log(growth.factor / true)) < 1.645 * growth.variance**0.5
                yield start, ahead, [*errors.mean(axis=1), *np.median(errors, axis=1), held.mean()]


def report(folder):
    found = defaultdict(list)
    for start, ahead, figures in trials(published_aadts(), np.random.default_rng(1)):
        found[f"{ahead} years on" if ahead > 0 else f"{-ahead} years back"].append(figures)
        if start in (2020, 2021) and ahead == 1:
            found[f"from {start} to {start + 1}"].append(figures)
    print(f"Utah: {RECORDERS} random segments as recorders, for every run of {SPANS} years.")
    print("Target: no worse than assuming no growth.")
    print(f"{'':26}{'mean error':^24}{'median error':^24}")
    print(f"{'':20}{'runs':>6}" + f"{'none':>8}{'mean':>8}{'ours':>8}" * 2 + f"{'held':>8}")
    for label, rows in found.items():
        print(f"{label:20}{len(rows):6}" + "".join(f"{x:8.1%}" for x in np.mean(rows, axis=0)))
