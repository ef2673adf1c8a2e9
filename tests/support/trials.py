"""Runs the accuracy trials or the benchmarks: each module of the package that has a `report`."""

import subprocess
import sys
import tempfile
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules

from support.headless import start_qgis


def run_trials(package, names):
    """With no names, all of them, each in its own process so that its peak memory is its own."""
    if not names:
        found = (each.name for each in iter_modules(import_module(package).__path__))
        for name in found:
            if name != "__main__" and hasattr(import_module(f"{package}.{name}"), "report"):
                subprocess.run([sys.executable, "-m", package, name], check=True)
        return
    start_qgis()
    for name in names:
        with tempfile.TemporaryDirectory() as scratch:
            import_module(f"{package}.{name}").report(Path(scratch))
        print(flush=True)
