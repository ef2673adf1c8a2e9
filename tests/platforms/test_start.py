import re
import subprocess
import sys

from qgis.core import QgsApplication

from support import ROOT

WITHOUT_LIBRARIES = """
import sys
import support
from qgis import core, gui
application = core.QgsApplication([], True)
for name in ("numpy", "scipy", "shapely", "pyproj", "matplotlib", "networkx", "osgeo"):
    sys.modules[name] = None
import aerial_aadt.ui.menu
plugin = aerial_aadt.classFactory(None)
plugin.initProcessing()
print(len(application.processingRegistry().providerById("aadt").algorithms()), flush=True)
import os
os._exit(0)
"""


def offered():
    return QgsApplication.processingRegistry().providerById("aadt").algorithms()


def test_the_plugin_loads_without_the_engines_libraries():
    command = [sys.executable, "-c", WITHOUT_LIBRARIES]
    done = subprocess.run(command, cwd=ROOT / "tests", capture_output=True, text=True, timeout=120)
    assert done.stdout.strip() == str(len(offered())), done.stderr


def test_the_provider_offers_every_algorithm_in_its_folder():
    texts = (path.read_text("utf-8") for path in (ROOT / "ui/processing").rglob("*.py"))
    written = {name for text in texts for name in re.findall(r'(?m)^    NAME = "(\w+)"', text)}
    assert {each.name() for each in offered()} == written
