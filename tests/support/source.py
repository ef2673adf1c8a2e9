"""The plugin's source as syntax trees, for checks of what it uses."""

import ast
from functools import cache

from support import ROOT

SOURCES = sorted([*ROOT.glob("*.py"), *ROOT.glob("core/**/*.py"), *ROOT.glob("ui/**/*.py")])


@cache
def parse(path):
    return ast.parse(path.read_text(encoding="utf-8"))


def dotted_names(tree):
    """The line and full name of each absolute import, and of each attribute taken from one."""
    imported = {}
    for node in ast.walk(tree):
        if isinstance(node, ast.Import) or (isinstance(node, ast.ImportFrom) and not node.level):
            for alias in node.names:
                name = ".".join(filter(None, [getattr(node, "module", ""), alias.name]))
                imported[alias.asname or alias.name] = name
                yield node.lineno, name
    for node in ast.walk(tree):
        path, base = [], node
        while isinstance(base, ast.Attribute):
            path, base = [base.attr, *path], base.value
        if path and isinstance(base, ast.Name) and base.id in imported:
            yield node.lineno, ".".join([imported[base.id], *path])
