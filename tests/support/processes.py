"""Environments for the programs that tests start, whether QGIS is the system's or conda-forge's."""

import os
import sys
from pathlib import Path

import qgis

from support import ROOT

_QGIS_PROGRAMS = Path(sys.base_prefix, "bin")
_QGIS_MODULES = str(Path(qgis.__file__).parents[1])
# A QGIS from conda-forge finds itself through variables. The system's needs none.
_OWN = (
    "PYTHONPATH",
    "QGIS_PREFIX_PATH",
    "QT_PLUGIN_PATH",
    "PROJ_DATA",
    "PROJ_NETWORK",
    "GDAL_DATA",
)
IS_SYSTEM_QGIS = Path("/usr/bin") == _QGIS_PROGRAMS


def python_environment(**more):
    """For a Python that imports QGIS and `support`."""
    path = os.pathsep.join([str(ROOT / "tests"), *([] if IS_SYSTEM_QGIS else [_QGIS_MODULES])])
    return {**os.environ, "PYTHONPATH": path, **{name: str(each) for name, each in more.items()}}


def user_environment(home):
    """A new home, and the programs of the QGIS under test first on the PATH."""
    dropped = ("XDG_", "QGIS_", "PYTHON")
    inherited = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(dropped) or (name in _OWN and not IS_SYSTEM_QGIS)
    }
    path = f"{_QGIS_PROGRAMS}:/usr/bin:/bin"
    return {**inherited, "HOME": str(home), "PATH": path, "PYTHONDONTWRITEBYTECODE": "1"}


def system_environment(home):
    """For the system's own programs, which must not meet conda-forge's libraries."""
    return {"HOME": str(home), "PATH": "/usr/bin:/bin", "LANG": "C.UTF-8"}
