"""The sample subdivision's part of `make demo`: its VMT, its streets and a map."""

import sys
from pathlib import Path

import support  # noqa: F401  (registers aerial_aadt)

# isort: split
from qgis.core import QgsVectorLayer

from aerial_aadt.ui.layers.styles.community import style_streets
from aerial_aadt.ui.samples import subdivision
from support.headless import records, run, start_qgis
from support.maps import save_map


def main(folder):
    """Returns the path of the street layer."""
    subdivision.write(folder)
    parameters = subdivision.parameters(subdivision.layers(folder))["aadt:community"]
    outcome = run(
        "aadt:community",
        **parameters,
        OUTPUT=folder / "streets.gpkg",
        COMMUNITIES="TEMPORARY_OUTPUT",
    )
    print("Simulated subdivision, from its homes alone\n")
    print("community  households  miles  entrances  entrance AADT    VMT  lower bound")
    for row in records(outcome.outputs["COMMUNITIES"]):
        print(
            f"{row['community']:9}{row['households']:12,.0f}{row['miles']:7.1f}"
            f"{row['entrances']:11}{row['entr_aadt']:15,.0f}{row['vmt_day']:7,.0f}"
            f"{row['vmt_lower']:13,.0f}"
        )
    print(f"\nThe subdivision's VMT is {outcome.outputs['VMT']:,.0f} vehicle-miles a day.")
    layer = QgsVectorLayer(outcome.output, "Street AADT, simulated")
    style_streets(layer)
    layer.saveNamedStyle(str(folder / "streets.qml"))
    save_map(layer, folder / "streets.png")
    print(f"Layer: {outcome.output}\nMap:   {folder / 'streets.png'}")
    return outcome.output


if __name__ == "__main__":
    start_qgis()
    main(Path(sys.argv[1]))
