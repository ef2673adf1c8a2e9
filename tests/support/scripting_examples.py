"""Runs the examples of docs/scripting.md and of core/api.py in the current folder.

As a program, it also imports every module of the engine, and needs nothing else of the tests'.
"""

import doctest
import re
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

PAGE = Path(__file__).resolve().parents[2] / "docs/scripting.md"
NEEDS_GDAL = "# This needs GDAL"


def run_page(*, with_gdal):
    """The names that the examples leave. Without GDAL, those that need it must say so."""
    names = {}
    for block in re.findall(r"^```python\n(.*?)^```", PAGE.read_text("utf-8"), re.M | re.S):
        try:
            exec(block, names)
        except ImportError as error:
            assert NEEDS_GDAL in block and not with_gdal and "GDAL" in str(error), error
        else:
            assert with_gdal or NEEDS_GDAL not in block
    return names


def run_docstrings():
    failed, tried = doctest.testmod(import_module("aerial_aadt.core.api"))
    assert tried and not failed


def import_everything():
    core = Path(import_module("aerial_aadt.core").__file__).parent
    modules = [path.relative_to(core).with_suffix("").parts for path in core.rglob("*.py")]
    for parts in modules:
        import_module(".".join(["aerial_aadt.core", *parts]).removesuffix(".__init__"))
    return len(modules)


if __name__ == "__main__":
    assert not any(map(find_spec, ("osgeo", "qgis", "pandas"))), "the environment is not clean"
    print(f"{import_everything()} modules import.")
    Path("freeway.tif").touch()
    run_page(with_gdal=False)
    run_docstrings()
    print("The examples ran.")
