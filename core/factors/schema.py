"""The tables of a factors file. docs/reference/tables.md describes them for users."""

from __future__ import annotations

from typing import Any

FORMAT = "aerial_aadt factors"
FORMAT_VERSION = 1
ALL_RECORDERS = "(all)"
WIDER = 1.25  # how much a σ grows when its factors are borrowed
GENERIC_WIDER = 2  # and when they are another state's
LEAST_RECORDERS = 3

Record = dict[str, Any]
Records = dict[str, list[Record]]

_GROUP_YEAR: dict[str, type] = {"factor_group": str, "year": int}
_BY_DAY = {**_GROUP_YEAR, "month": int, "weekday": str, "factor": float}
_BY_HOUR = {**_GROUP_YEAR, "weekday": str, "hour": int, "factor": float}
TRUCK_SHARES = ("truck_share", "su_share", "cu_share")
FACTOR_TABLES = ("group_years", "day_factors", "hour_factors", "growth_factors")

TABLES: dict[str, dict[str, type]] = {
    "station_years": {
        "site": str,
        "year": int,
        "factor_group": str,
        **dict.fromkeys(("aadt", "aadt_aashto", "aadt_mean", "sigma", "completeness"), float),
        "whole_days": int,
        "k_factor": float,
        "d_factor": float,
        "direction": str,
        **dict.fromkeys(("direction_share", *TRUCK_SHARES), float),
        "note": str,
    },
    "stations": {"site": str, "factor_group": str},
    "group_years": {
        **_GROUP_YEAR,
        "stations": int,
        **dict.fromkeys(("k_factor", "d_factor", "sigma_c", "sigma_d", "sigma_holiday"), float),
        "fallback": str,
        "first_month": int,
        "last_month": int,
        "sigma_year": float,
    },
    "day_factors": dict(_BY_DAY),
    "hour_factors": {**_BY_HOUR, "sigma_h": float},
    "growth_factors": {
        **_GROUP_YEAR,
        "stations": int,
        "factor": float,
        "sigma_g": float,
        "fallback": str,
    },
    "truck_day_factors": _BY_DAY,
    "truck_hour_factors": _BY_HOUR,
    "recorder_hours": {"site": str, "year": int, "packed": str},
    "axle": {**_GROUP_YEAR, "month": int, "factor": float, "sigma": float},
    "holidays": {"date": str, "name": str},
    "exclusions": {
        **dict.fromkeys(("site", "date", "direction", "hours", "reason"), str),
        "source_row": int,
    },
    "about": {"key": str, "value": str},
}

# Each of these columns has a copy as it was measured, by which an analyst's edit is known.
MEASURED = "_measured"
WATCHED = {
    "group_years": ("sigma_c", "sigma_d"),
    "day_factors": ("factor",),
    "hour_factors": ("factor", "sigma_h"),
    "growth_factors": ("factor", "sigma_g"),
}
for _name, _columns in WATCHED.items():
    TABLES[_name].update({column + MEASURED: float for column in _columns})
