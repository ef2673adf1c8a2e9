"""The Processing model of the whole chain, from count files and photos to VMT."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsProcessingModelAlgorithm
from qgis.gui import QgsModelDesignerDialog

MODEL_PATH = Path(__file__).parents[1] / "resources" / "models" / "counts_to_vmt.model3"


def chain_model() -> QgsProcessingModelAlgorithm:
    """A copy with no file, so that saving it cannot change the plugin's own."""
    model = QgsProcessingModelAlgorithm()
    if not model.fromFile(str(MODEL_PATH)):
        raise FileNotFoundError(MODEL_PATH)
    model.setSourceFilePath("")
    return model


def open_in_designer() -> QgsModelDesignerDialog:
    from processing.modeler.ModelerDialog import ModelerDialog

    designer = ModelerDialog.create(chain_model())
    designer.show()
    return designer
