"""Whether the interval of aadt:vmt holds the true total, from recorders and counts onward."""

from datetime import timedelta

import numpy as np

from support import south_carolina
from support.headless import run
from support.inputs import (
    MONTHS,
    UTM_SCALE,
    count_row,
    count_rows,
    patterned_year,
    roads,
    straight,
    write_csv,
)

SIMULATED_YEARS, SIMULATED_ROADS, SPLITS, DRAWS = 100, 200, 8, 3


def total(folder, factors, year, days, truth, groups, random):
    """One 48-hour count on each road. The total's error, and whether two intervals hold it."""
    lines, counts = [], []
    for at, site in enumerate(truth):
        whole = days[site]
        starts = [day for day in whole if day.weekday() in (1, 2) and day + timedelta(1) in whole]
        first = starts[random.integers(len(starts))]
        counts += [count_row(at, day, whole[day]) for day in (first, first + timedelta(1))]
        lines.append({"id": at, "grp": groups.get(site), "wkt": straight(200 * at)})
    inputs = {"ROADS": roads(lines), "COUNTS": write_csv(folder / "short.csv", counts)}
    estimated = run(
        "aadt:estimate", **inputs, ID_FIELD="id", GROUP_FIELD="grp", YEAR=year, FACTORS=factors
    )
    found = run("aadt:vmt", ROADS=estimated.output, UNIT=1).outputs
    true = sum(truth.values()) / UTM_SCALE
    independent = np.linalg.norm([(row["aadt_hi"] - row["aadt_lo"]) / 2 for row in estimated.rows])
    return (
        found["VMT"] / true - 1,
        found["VMT_HI"] / found["VMT"] - 1,
        found["VMT_LO"] <= true <= found["VMT_HI"],
        abs(found["VMT"] - true) <= independent,
    )


def simulated_road(random):
    """Seasons of its own around the common ones, and noise from day to day."""
    waves = np.exp(2j * np.pi * np.arange(12) / 12) * (random.normal(0, 0.08, 2) @ (1, 1j))
    days = patterned_year(2016, random.uniform(5000, 30_000), MONTHS * np.exp(waves.real))
    noise = np.exp(random.normal(0, 0.05, len(days)))
    return {day: (hours * each).round() for (day, hours), each in zip(days.items(), noise)}


def simulated(folder, random, months=range(1, 13)):
    pool = [simulated_road(random) for _ in range(3 * SIMULATED_ROADS)]
    aadts = [np.mean([hours.sum() for hours in days.values()]) for days in pool]
    pool = [{day: hours for day, hours in days.items() if day.month in months} for days in pool]
    for _ in range(SIMULATED_YEARS):
        rows = [row for site in range(5) for row in count_rows(site, simulated_road(random))]
        factors = run("aadt:factors", COUNTS=write_csv(folder / "counts.csv", rows)).output
        truth = {at: aadts[at] for at in random.permutation(len(pool))[:SIMULATED_ROADS]}
        yield total(folder, factors, 2016, pool, truth, {}, random)


def real(folder, random, counted, year, recorders):
    """The recorders give the factors, and the other stations stand for roads 1 km long."""
    days = {each: south_carolina.whole_days(each) for each in range(counted, year + 1)}
    aadts, stations = (
        south_carolina.true_aadts(year),
        south_carolina.write_stations(folder / "s.csv"),
    )
    sites = sorted(set(aadts) & set(south_carolina.true_aadts(counted)))
    for _ in range(SPLITS):
        order = random.permutation(sites).tolist()
        rows = [
            row
            for site in order[:recorders]
            for each in days.values()
            for row in count_rows(site, each.get(site, {}))
        ]
        counts = write_csv(folder / "counts.csv", rows)
        factors = run("aadt:factors", COUNTS=counts, STATIONS=stations, GROUP_FIELD="grp").output
        truth = {site: aadts[site] for site in order[recorders:]}
        for _ in range(DRAWS):
            yield total(
                folder, factors, year, days[counted], truth, south_carolina.groups(), random
            )


def line(label, results):
    error, width, held, independent = np.array(list(results)).T
    print(
        f"{label:44}{len(error):6}{abs(error).mean():7.1%}{error.mean():+7.1%}{width.mean():7.1%}"
        f"{held.mean():6.0%}{independent.mean():16.0%}",
        flush=True,
    )


def report(folder):
    random = np.random.default_rng(1)
    print(f"{'VMT from 48-hour counts':44}totals  error   bias      ±  held  if independent")
    line(f"Simulated, 5 recorders, {SIMULATED_ROADS} roads", simulated(folder, random))
    same = [each for year in south_carolina.YEARS for each in real(folder, random, year, year, 16)]
    line("South Carolina, 16 recorders, same year", same)
    old = [each for year in (2016, 2017) for each in real(folder, random, year - 3, year, 16)]
    line("South Carolina, 16 recorders, 3 years old", old)
    line("Simulated, all counted in July", simulated(folder, np.random.default_rng(2), [7]))
