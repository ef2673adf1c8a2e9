"""`make generic-factors`: computes resources/generic_factors from South Carolina's five years."""

import csv
import tempfile
from pathlib import Path

import numpy as np

from aerial_aadt.core.counts.rows import COUNTS_LAYOUT, read_counts, read_sites
from aerial_aadt.core.factors.build import build_factors
from aerial_aadt.core.factors.generic import FOLDER
from aerial_aadt.core.factors.schema import FACTOR_TABLES, GENERIC_WIDER, MEASURED, TABLES
from aerial_aadt.core.factors.stations import Station
from aerial_aadt.core.log import Log
from aerial_aadt.core.tables.dates import DateOrder
from aerial_aadt.core.tables.delimited import read_delimited
from support import south_carolina


def measured_records(folder):
    path = south_carolina.write_counts(folder / "counts.csv")
    table = read_delimited(path, "counts", COUNTS_LAYOUT, Log())
    counts = read_counts(table, read_sites(table), DateOrder.DETECT, Log())
    stations = {site: Station(group) for site, group in south_carolina.groups().items()}
    return build_factors(counts, stations, "United States", Log())


def generic_rows(name, records):
    """Growth keeps its years. The other tables pool theirs, and so apply to any year."""
    keys = ["factor_group", "month", "weekday", "hour"] + ["year"] * (name == "growth_factors")
    cells = {}
    for record in records:
        cells.setdefault(tuple(record.get(key) for key in keys), []).append(record)
    for key, years in cells.items():
        row = dict(zip(keys, key))
        for field in years[0]:
            values = np.array([year[field] for year in years])
            if field == "factor":
                row[field] = f"{1 / np.mean(1 / values):.4f}"
            elif field.startswith("sigma"):
                row[field] = f"{GENERIC_WIDER * np.sqrt(np.mean(values**2)):.3f}"
            elif field == "k_factor":
                row[field] = f"{values.mean():.1f}"
            elif field == "stations":
                row[field] = values.max()
        yield row


def main():
    with tempfile.TemporaryDirectory() as folder:
        records = measured_records(Path(folder))
    for name in FACTOR_TABLES:
        fields = [field for field in TABLES[name] if not field.endswith(MEASURED)]
        with (FOLDER / f"{name}.csv").open("w", newline="") as file:
            writer = csv.DictWriter(file, fields, extrasaction="ignore", lineterminator="\n")
            writer.writeheader()
            writer.writerows(generic_rows(name, records[name]))
    print(f"Wrote {FOLDER}")


if __name__ == "__main__":
    main()
