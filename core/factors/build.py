"""From continuous counts to the records of a factors file."""

from __future__ import annotations

from collections.abc import Container, Mapping
from dataclasses import dataclass

import numpy as np

from ..counts.calendar import day_text
from ..counts.clean import CleanCounts, clean_counts
from ..counts.holidays import public_holidays, unusual_days
from ..counts.overrides import Overrides
from ..counts.rows import CountRows, in_axle_pairs
from ..counts.station_years import FILLED, StationYear, station_years
from ..errors import InputError
from ..language import tr
from ..log import Log
from .groups import group_records, truck_records
from .growth import growth_records
from .patterns import Pattern, pattern_of
from .recorder_hours import pack
from .schema import ALL_RECORDERS, MEASURED, TRUCK_SHARES, WATCHED, Record, Records
from .stations import Station

MOST_GROUPS = 200


@dataclass
class Recorded:
    """The recorders' counts, checked and summed up by year."""

    clean: CleanCounts
    stations: dict[str, Station]
    groups: list[str]
    years: list[StationYear]
    calendar: str
    holidays: dict[int, str]
    patterns: list[Pattern]
    truck_patterns: list[Pattern]
    packed: list[Record]


def build_factors(
    counts: CountRows,
    stations: Mapping[str, Station] | None,
    calendar: str,
    log: Log,
    overrides: Overrides | None = None,
) -> Records:
    """The tables of schema.TABLES. A record of `stations` has its position under "xy"."""
    recorded = check_recorders(counts, stations, calendar, log, overrides)
    records = factor_records(recorded, log)
    records["exclusions"] = _exclusion_records(recorded.clean)
    _report(records, recorded.clean, recorded.years, log)
    return records


def check_recorders(
    counts: CountRows,
    stations: Mapping[str, Station] | None,
    calendar: str,
    log: Log,
    overrides: Overrides | None = None,
) -> Recorded:
    if not len(counts):
        raise InputError(tr("{table} has no rows.").format(table=counts.table.name))
    counts.table.refuse(
        in_axle_pairs(counts.table),
        "unit",
        tr(
            "A continuous count station's AADT needs vehicles, not axle pairs. Convert or delete "
            "these rows."
        ),
    )
    stations = _station_of_each_site(counts, stations, log)
    groups = sorted({station.group for station in stations.values()} - {""})
    if len(groups) > MOST_GROUPS:
        raise InputError(
            tr(
                "The group field makes {count:,} groups, and the limit is {most_groups}. "
                "Choose a field such as the functional class."
            ).format(count=len(groups), most_groups=MOST_GROUPS)
        )
    groups.append(ALL_RECORDERS)
    clean = clean_counts(counts, log, continuous=True, overrides=overrides)
    years = station_years(clean, {site: each.group for site, each in stations.items()}, log)
    holidays = unusual_days(clean.days)
    for year in {each.year for each in years}:
        holidays.update(public_holidays(calendar, year))
    usable = [each for each in years if each.usable]
    days = np.array(list(holidays))
    patterns = [pattern_of(each, days) for each in usable]
    trucks = [
        pattern_of(each.trucks, days) for each in usable if each.trucks and each.trucks.usable
    ]
    packed = [{"site": each.site, "year": each.year, "packed": pack(each)} for each in usable]
    return Recorded(clean, stations, groups, years, calendar, holidays, patterns, trucks, packed)


def factor_records(recorded: Recorded, log: Log, hidden: Container[str] = ()) -> Records:
    """The tables that estimates need, as if the `hidden` recorders did not exist."""
    groups, holidays = recorded.groups, recorded.holidays
    years = [each for each in recorded.years if each.site not in hidden]
    patterns, trucks = (
        [each for each in found if each.station.site not in hidden]
        for found in (recorded.patterns, recorded.truck_patterns)
    )
    records: Records = {
        "station_years": [_station_year_record(each) for each in years],
        "stations": [
            {"site": site, "factor_group": station.group, "xy": station.lon_lat}
            for site, station in recorded.stations.items()
            if site not in hidden
        ],
        **group_records(patterns, groups, log),
        **truck_records(trucks, groups, log),
        "growth_factors": list(growth_records([each.station for each in patterns], groups, log)),
        "recorder_hours": [each for each in recorded.packed if each["site"] not in hidden],
        "holidays": [{"date": day_text(day), "name": holidays[day]} for day in sorted(holidays)],
        "about": [{"key": "holiday_calendar", "value": recorded.calendar}],
    }
    for name, columns in WATCHED.items():
        for record in records[name]:
            record.update({column + MEASURED: record[column] for column in columns})
    return records


def _station_of_each_site(
    counts: CountRows, stations: Mapping[str, Station] | None, log: Log
) -> dict[str, Station]:
    if stations is not None:
        sites, rows = np.unique(counts.site, return_index=True)
        log.warn_about(
            tr(
                "These continuous count stations are not in the stations table. They have no "
                "position, and count only in the group “(all)”:"
            ),
            [counts.table.where(r) for s, r in zip(sites, rows) if counts.sites[s] not in stations],
        )
    return {site: (stations or {}).get(site, Station()) for site in counts.sites}


def _station_year_record(year: StationYear) -> Record:
    return {
        "site": year.site,
        "year": year.year,
        "factor_group": year.group,
        "aadt": year.aadt,
        "aadt_aashto": year.aadt_aashto,
        "aadt_mean": year.aadt_mean,
        "sigma": year.sigma,
        "completeness": year.completeness,
        "whole_days": int(np.sum(~np.isnan(year.volume))),
        "k_factor": year.k_factor,
        "d_factor": year.d_factor if year.usable else None,
        "direction": year.split.direction,
        "direction_share": year.split.share if year.split.direction else None,
        **dict(zip(TRUCK_SHARES, year.truck_shares)),
        "note": year.note,
    }


def _exclusion_records(clean: CleanCounts) -> list[Record]:
    listed = sorted(clean.excluded.listed, key=lambda each: (len(each.site), each.site, each.day))
    return [
        {**vars(each), "date": day_text(each.day), "source_row": each.row + 1} for each in listed
    ]


def _report(records: Records, clean: CleanCounts, years: list[StationYear], log: Log) -> None:
    usable = sum(each.usable for each in years)
    log.info(
        tr("{usable:,} of {count:,} station-years have an AADT.").format(
            usable=usable, count=len(years)
        )
    )
    if clean.excluded.listed:
        log.warn(
            tr("Rows with exclusions (see the table exclusions): {summary}.").format(
                summary=clean.excluded.summary()
            )
        )
    log.warn_about(
        tr("These years have too many gaps for an AADT (see the table station_years):"),
        [
            tr("station {site}, {year}").format(site=each.site, year=each.year)
            for each in years
            if not each.usable
        ],
    )
    log.warn_about(
        tr(
            "The volume at these continuous count stations steps suddenly. They are kept, with a "
            "wider σ: check for a fault, and if there is one, delete those days from the counts."
        ),
        [
            tr("station {site}, {year}: {steps}").format(
                site=each.site, year=each.year, steps=each.steps
            )
            for each in years
            if each.steps
        ],
    )
    log.warn_about(
        tr(
            "The counts cover only part of these years. Their AADT and factors are provisional, "
            "with the other months from another year (see the table station_years):"
        ),
        sorted({str(each.year) for each in years if each.borrowed}),
    )
    if filled := sum(FILLED in each.note for each in years):
        log.warn(
            tr(
                "Station-years with gaps filled in (see the table station_years): {filled:,}."
            ).format(filled=filled)
        )
    for table, subject in (("group_years", "factors"), ("growth_factors", "growth")):
        log.warn_about(
            tr(
                "These groups are too thin for {subject} of their own, and fall back with a "
                "wider σ:"
            ).format(subject=subject),
            [
                f"{record['factor_group']}, {record['year']}: {record['fallback']}"
                for record in records[table]
                if record["fallback"]
            ],
        )
    if not usable:
        log.warn(
            tr(
                "No continuous count station has a year complete enough for factors. Estimates "
                "made with this file will use the generic factors."
            )
        )
    elif not records["hour_factors"]:
        log.warn(
            tr(
                "The counts have no hours, so photos and part-days will use generic hour-of-day "
                "factors."
            )
        )
