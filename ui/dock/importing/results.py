"""Telling the user what an import would give, and what it gave."""

from __future__ import annotations

from html import escape
from typing import Any

from qgis.core import Qgis, QgsProcessingContext, QgsProject, QgsVectorLayer
from qgis.gui import QgisInterface

from ....core.importing._preview import MOST_ROWS, CountFile, ImportPreview
from ....core.language import tr


def summary_of(preview: ImportPreview, file: CountFile) -> str:
    """The reason for a refusal, or the size of the import and its warnings."""
    if preview.problem:
        return preview.problem
    names = ", ".join(name[:40] for name in preview.sites[:4]) + ", …" * (len(preview.sites) > 4)
    summary = tr("Sites: {sites:,} ({names}). Days counted, over all sites: {days:,}.")
    lines = [summary.format(sites=len(preview.sites), names=names, days=preview.site_days)]
    if not file.sheets:
        lines.append(tr("These are FHWA records, whose layout is fixed."))
    if file.is_cut:
        lines.append(
            tr("The preview reads {rows:,} rows. All are imported.").format(rows=MOST_ROWS)
        )
    if len(file.sheets) > 1 or file.name != file.path.name:
        lines.append(tr("The other sheets or files are imported with the same choices."))
    warnings = (each.removeprefix(f"{file.name}: ") for each in preview.warnings)
    return "\n".join([*lines, *warnings])


def imported_layers(
    context: QgsProcessingContext, outputs: dict[str, Any]
) -> dict[str, QgsVectorLayer]:
    """Those that hold anything, by their output's name."""
    titles = {"REJECTED": tr("Rejected rows"), "STATIONS": tr("Stations"), "OUTPUT": tr("Counts")}
    layers = {}
    for name, title in titles.items():
        layer = context.takeResultLayer(outputs[name])
        if layer is not None and layer.featureCount():
            layer.setName(title)
            layers[name] = layer
    return layers


def add_results(
    iface: QgisInterface, layers: dict[str, QgsVectorLayer], warnings: list[str]
) -> None:
    """Outside a study, they are temporary layers."""
    for layer in layers.values():
        QgsProject.instance().addMapLayer(layer)
    text = tr("The counts are in the temporary layer “Counts”. Save it to keep it.")
    if warnings:
        details = "<br>".join(escape(each).replace("\n", "<br>") for each in warnings)
        text += " " + tr("Warnings: {count}.").format(count=len(warnings))
        iface.messageBar().pushMessage("Aerial AADT", text, details, Qgis.MessageLevel.Warning, 0)
    else:
        iface.messageBar().pushSuccess("Aerial AADT", text)
