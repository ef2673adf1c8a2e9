"""Helpers for tests, the demo, accuracy trials and benchmarks.

Importing this registers the repository as the package aerial_aadt, whatever its folder is called.
"""

import importlib.util
import os
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared" / "data"

# Debian's pyproj looks for its data under sys.prefix, which a virtual environment moves.
if (_proj := Path(sys.base_prefix, "share", "proj")).is_dir():
    os.environ.setdefault("PROJ_DATA", str(_proj))

sys.path.append(str(Path(sys.base_prefix, "share/qgis/python/plugins")))  # for `processing`

if "aerial_aadt" not in sys.modules:
    _spec = importlib.util.spec_from_file_location("aerial_aadt", ROOT / "__init__.py")
    sys.modules["aerial_aadt"] = importlib.util.module_from_spec(_spec)
    _spec.loader.exec_module(sys.modules["aerial_aadt"])
