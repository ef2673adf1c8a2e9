"""The columns of the snapshots table, for every tool that writes it and for the estimate."""

from __future__ import annotations

from collections.abc import Iterable

VEHICLE_COUNTS = ("cars", "trucks", "su_trucks", "cu_trucks")
SNAPSHOT_COLUMNS: dict[str, type] = {
    **dict.fromkeys(("site", "time", "time_end", "photo", "direction", "junction"), str),
    **dict.fromkeys(VEHICLE_COUNTS, int),
    **dict.fromkeys(("length_m", "from_m", "to_m", "speed_kmh", "lanes", "duration_s"), float),
    **dict.fromkeys(("speed_src", "lanes_src"), str),
    **dict.fromkeys(("count_cv", "false_km", "dens_vpkm"), float),
}


def snapshot_fields(names: Iterable[str], *, averaged: bool = False) -> dict[str, type]:
    """Those that a tool writes. Vehicles that are `averaged` over a video are no whole number."""
    return {
        name: float if averaged and name in VEHICLE_COUNTS else SNAPSHOT_COLUMNS[name]
        for name in names
    }
