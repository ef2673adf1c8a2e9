"""`make demo`: both tools on the simulated sample, a short table, a layer and a map."""

import sys
from pathlib import Path
from statistics import mean

import support  # noqa: F401  (registers aerial_aadt)

# isort: split
from demo_community import main as show_subdivision
from qgis.core import QgsVectorLayer

from aerial_aadt.core.sample.study import TABLES, YEAR
from aerial_aadt.ui.layers import sample
from aerial_aadt.ui.layers.styles import round_in_attribute_table, style_by_aadt
from support.headless import run, start_qgis
from support.maps import save_map


def main(folder):
    sample.write_sample(folder / "sample.gpkg")
    layers = {name: f"{folder / 'sample.gpkg'}|layername={name}" for name in TABLES}
    factors = run(
        "aadt:factors", **sample.factors_parameters(layers), OUTPUT=folder / "factors.gpkg"
    )
    estimate = run(
        "aadt:estimate",
        **sample.estimate_parameters(layers),
        FACTORS=factors.output,
        OUTPUT=folder / "aadt.gpkg",
    )
    print_table(estimate.rows)
    print(f"{estimate.outputs['VMT']:,.0f} vehicle-miles a day.")
    layer = QgsVectorLayer(estimate.output, f"AADT {YEAR}, simulated")
    style_by_aadt(layer, "aadt_est")
    round_in_attribute_table(layer)
    layer.saveNamedStyle(str(folder / "aadt.qml"))
    save_map(layer, folder / "aadt.png")
    print(f"Layer: {estimate.output}\nMap:   {folder / 'aadt.png'}")


def print_table(rows):
    known = [row for row in rows if row["aadt_est"] is not None]
    print(f"Simulated sample, AADT {YEAR}\n")
    print(f"{'road':20}{'true':>7}{'estimate':>10}{'90% interval':>18}  rests on")
    for row in known[::5]:
        interval = f"{row['aadt_lo']:,.0f} - {row['aadt_hi']:,.0f}"
        print(
            f"{row['road_id']} {row['route']:16}{row['true_aadt']:7,}{row['aadt_est']:10,.0f}"
            f"{interval:>18}  {row['aadt_src'].split(';')[0]}"
        )
    error = mean(abs(row["aadt_est"] / row["true_aadt"] - 1) for row in known)
    held = sum(row["aadt_lo"] <= row["true_aadt"] <= row["aadt_hi"] for row in known)
    print(
        f"\n{len(known)} of {len(rows)} lines have an estimate. Mean error {error:.1%}; "
        f"{held} intervals hold the truth."
    )


if __name__ == "__main__":
    start_qgis()
    main(Path(sys.argv[1]))
    print()
    show_subdivision(Path(sys.argv[1]))
