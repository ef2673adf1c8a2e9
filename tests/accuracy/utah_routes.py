"""Utah DOT's routes, with the other direction and the ramps, against the agency's own table."""

import csv
from pathlib import Path

import numpy as np

from support import SHARED
from support.headless import run

ROUTES = SHARED / "roads/utah_routes/utah_county.gpkg"
WAYS = {
    "aadt, with defaults": {"AADT_FIELD": "aadt"},
    "aadt_both, two-way": {"AADT_FIELD": "aadt_both", "AADT_TWO_WAY": True},
}


def compared(folder, given):
    """The main lines' VMT, the agency's, the busiest ramp, our HPMS rows and the agency's."""
    fixed = {"ROADS": ROUTES, "ID_FIELD": "id", "YEAR": 2022, "AADT_YEAR_FIELD": "year"}
    estimate = run("aadt:estimate", **fixed, **given)
    rows, ends = estimate.rows, {"BEGIN_FIELD": "begin", "END_FIELD": "end", "ROUTE_FIELD": "route"}
    path = run(
        "aadt:hpms", ROADS=estimate.output, **ends, FILLED=False, OUTPUT=folder / "hpms.csv"
    ).output
    with Path(path).open(encoding="utf-8") as file:
        written = {
            (r["RouteID"], float(r["EndPoint"])): int(r["ValueNumeric"])
            for r in csv.DictReader(file)
            if r["DataItem"] == "AADT"
        }
    table = {(row["route"], np.round(row["end"], 3)): row["aadt"] for row in rows if row["aadt"]}
    return (
        sum(row["vmt_day"] for row in rows if row["aadt_both"]),
        sum(row["aadt"] * (row["end"] - row["begin"]) for row in rows),
        max(row["aadt_est"] for row in rows if row["road_class"] == "ramp"),
        written,
        table,
    )


def report(folder):
    for name, given in WAYS.items():
        ours, theirs, ramp, written, table = compared(folder, given)
        print(
            f"{name}: {ours:,.0f} vehicle-miles against {theirs:,.0f} "
            f"({ours / theirs - 1:+.1%}); busiest ramp {ramp:,.0f}; HPMS has "
            f"{len(written.items() & table.items())} of {len(table)} sections as published."
        )
