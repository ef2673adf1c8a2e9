"""Where a long search runs and resumes from, and how much it may download."""

from __future__ import annotations

import hashlib
import os
from pathlib import Path
from typing import TYPE_CHECKING

from qgis.core import (
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
)

from ....core.language import tr
from ....core.mosaic._limits import MOST_TILES, UNASKED_TILES
from ..base import Algorithm

if TYPE_CHECKING:
    from ..run import Run


def add_workers(algorithm: Algorithm, threads_title: str) -> None:
    """SCHEDULER and THREADS."""
    for parameter, help_text in (
        (
            QgsProcessingParameterString("SCHEDULER", tr("Dask scheduler"), optional=True),
            tr(
                "Like tcp://HOST:8786. Its workers need the engine, and the photos at the same "
                "path."
            ),
        ),
        (
            QgsProcessingParameterNumber(
                "THREADS", threads_title, defaultValue=0, minValue=0, maxValue=256
            ),
            tr("On this computer. 0 is one for each core."),
        ),
    ):
        algorithm.add(parameter, help_text, advanced=True)


def add_progress_file(algorithm: Algorithm) -> None:
    """PROGRESS. Add it last, as a dialog never folds an output away."""
    progress = QgsProcessingParameterFileDestination(
        "PROGRESS",
        tr("Progress file"),
        tr("Progress files (*.progress)"),
        optional=True,
        createByDefault=False,
    )
    help_text = tr("What a later run resumes from. Without it, one is kept in the QGIS profile.")
    algorithm.add(progress, help_text, advanced=True)


def progress_file(run: Run, searched: Path | str) -> Path:
    """The one that the user names, or else one in the profile for this folder or imagery."""
    from ...layers.topics.web_imagery import own_folder

    if run.is_given("PROGRESS"):
        return Path(run.algorithm.parameterAsFileOutput(run.parameters, "PROGRESS", run.context))
    return own_folder() / f"{hashlib.sha256(os.fsencode(searched)).hexdigest()[:16]}.progress"


def add_most_tiles(algorithm: Algorithm) -> None:
    """MAX_TILES."""
    most = QgsProcessingParameterNumber(
        "MAX_TILES",
        tr("Most tiles to download"),
        defaultValue=UNASKED_TILES,
        optional=True,
        minValue=1,
        maxValue=MOST_TILES,
    )
    help_text = tr("For a web layer. If the roads need more, the run says how many, and stops.")
    algorithm.add(most, help_text, advanced=True)
