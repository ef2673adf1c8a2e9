"""Imports point one way, and reach only what QGIS's installers bundle."""

import ast
import sys
from collections import Counter
from importlib.util import resolve_name

import pytest

from support import ROOT

SOURCES = sorted(path for folder in ("core", "ui") for path in (ROOT / folder).rglob("*.py"))
# From the bottom up: a module may import only from its own level and those before it.
LEVELS = ("core", "ui.layers", "ui.icon", "ui.processing", "ui.study", "ui.tools", "ui", "plugin")
ENGINE_LIBRARIES = {"numpy", "scipy", "pyproj", "shapely", "networkx", "matplotlib", "osgeo"}
OPTIONAL_LIBRARIES = {"xlrd", "distributed"}
QGIS_LIBRARIES = {"qgis", "processing"}


def imports(path):
    package = ".".join(["aerial_aadt", *path.relative_to(ROOT).parent.parts])
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"), feature_version=(3, 9))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not (node.module or "").startswith("aerial_aadt"), "the folder may have any name"
            yield resolve_name("." * node.level + (node.module or ""), package)


def level(module):
    return next(at for at, name in enumerate(LEVELS) if f"{module}.".startswith(f"{name}."))


@pytest.mark.parametrize("path", SOURCES, ids=lambda path: str(path.relative_to(ROOT)))
def test_a_module_imports_only_downwards(path):
    own = level(".".join(path.relative_to(ROOT).with_suffix("").parts))
    allowed = sys.stdlib_module_names | ENGINE_LIBRARIES | OPTIONAL_LIBRARIES
    allowed |= QGIS_LIBRARIES if own else set()
    for name in imports(path):
        top, _, rest = name.partition(".")
        assert level(rest) <= own if top == "aerial_aadt" else top in allowed, name


@pytest.mark.parametrize("path", SOURCES, ids=lambda path: str(path.relative_to(ROOT)))
def test_a_module_uses_no_private_name_of_another(path):
    nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
    imported = {x.name for node in nodes if isinstance(node, ast.ImportFrom) for x in node.names}
    reached = {
        node.attr
        for node in nodes
        if isinstance(node, ast.Attribute) and getattr(node.value, "id", "") in imported
    }
    private = {name for name in imported | reached if name[0] == "_" and name[-1] != "_"}
    assert private <= {"_fields", "_make", "_replace"}  # every NamedTuple's


def test_no_two_classes_share_a_name():
    bodies = (ast.parse(path.read_text(encoding="utf-8")).body for path in SOURCES)
    names = Counter(node.name for body in bodies for node in body if isinstance(node, ast.ClassDef))
    assert not [name for name, times in names.items() if times > 1]
