"""What loading the plugin adds to the start of desktop QGIS, from the zip's files."""

import json
import statistics
import subprocess
import sys

from support import ROOT

STARTS = 5
# Run inside QGIS once it is up: the two calls with which QGIS starts any plugin.
SESSION = """
import json, os, sys, time
from qgis import utils
from qgis.PyQt.QtCore import QTimer

def measure():
    before, known, clock = time.thread_time(), set(sys.modules), time.perf_counter()
    started = utils.loadPlugin("aerial_aadt") and utils.startPlugin("aerial_aadt")
    seconds = [time.thread_time() - before, time.perf_counter() - clock]
    heavy = {"numpy", "scipy", "shapely", "pyproj", "matplotlib"} & (set(sys.modules) - known)
    with open(os.environ["START_REPORT"], "w") as file:
        json.dump([started, sorted(heavy), before, *seconds], file)
    os._exit(0)

QTimer.singleShot(0, measure)
"""


def start(folder, environment):
    command = [
        "xvfb-run",
        "-a",
        "qgis",
        "--nologo",
        "--noversioncheck",
        "--code",
        folder / "session.py",
    ]
    subprocess.run(command, env=environment, check=True, capture_output=True, timeout=120)
    started, heavy, *seconds = json.loads((folder / "report.json").read_text())
    assert started and not heavy, heavy
    return seconds


def report(folder):
    environment = {
        "HOME": str(folder),
        "PATH": "/usr/bin:/bin",
        "LANG": "C.UTF-8",
        "QT_QPA_PLATFORM": "xcb",
        "START_REPORT": str(folder / "report.json"),
    }
    install = [sys.executable, ROOT / ".ci/package.py", "install"]
    subprocess.run(install, env=environment, check=True, capture_output=True)
    settings = folder / ".local/share/QGIS/QGIS3/profiles/default/QGIS/QGIS3.ini"
    settings.parent.mkdir()
    settings.write_text("[core]\nNewsFeed\\httpsfeedqgisorg\\disabled=true\n")
    (folder / "session.py").write_text(SESSION)
    first = start(folder, environment)[1]
    later = [start(folder, environment) for _ in range(STARTS)]
    qgis, ours, clock = map(statistics.median, zip(*later))
    print(
        f"Loading the plugin: {1000 * ours:.0f} ms of processor time (the limit is 100), ", end=""
    )
    print(f"{1000 * clock:.0f} ms by the clock, {ours / qgis:.1%} of QGIS's own start")
    print(f"The first start after installing, when Python compiles it: {1000 * first:.0f} ms")
