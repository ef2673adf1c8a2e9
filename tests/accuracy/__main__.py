import sys
import tempfile
from pathlib import Path

from support import SHARED
from support.headless import start_qgis

from . import combined, gaps, montana, short_counts

if not SHARED.is_dir():
    sys.exit("The accuracy trials need the real data in ../shared/data.")
start_qgis()
TRIALS = (
    lambda folder: combined.report(folder, 2013, 2016),
    lambda folder: combined.report(folder, 2014, 2017),
    short_counts.report,
    gaps.report,
    montana.report,
)
for trial in TRIALS:
    with tempfile.TemporaryDirectory() as scratch:
        trial(Path(scratch))
    print(flush=True)
