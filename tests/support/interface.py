"""What a program can rely on: algorithms, output fields, make targets and core's public names.

To record a release, copy this file into its tests/support and run there:

    PYTHONPATH=tests python3 -m support.interface > release.json
"""

import ast
import dis
import enum
import inspect
import json
import re
import sqlite3
import tempfile
from contextlib import closing
from datetime import date
from importlib import import_module
from pathlib import Path

from qgis.core import QgsApplication

from . import ROOT, every_algorithm
from .headless import run, start_qgis

_UNPACKED = 6  # programs unpack a tuple this short, so it may not even grow
_LIMITS = ("minimum", "maximum", "dataType", "dataTypes", "allowMultiple", "options")


def make_targets():
    return re.findall(r"^([a-z][\w-]*):(?!=)", (ROOT / "Makefile").read_text("utf-8"), re.M)


def parameters(algorithm):
    return {each.name(): _parameter(each) for each in algorithm.parameterDefinitions()}


def _parameter(definition):
    default = definition.defaultValue()
    found = {
        "type": definition.type(),
        "default": "this year" if default == date.today().year else default,
        "optional": bool(definition.flags() & definition.Flag.FlagOptional),
        **{name: getattr(definition, name)() for name in _LIMITS if hasattr(definition, name)},
    }
    return json.loads(json.dumps(found, default=lambda each: getattr(each, "value", None)))


def outputs(algorithm_id, given, folder):
    """Runs it. Each output's tables with their fields' types, or else the kind of its value."""
    results = run(algorithm_id, **given, **every_algorithm.outputs_in(folder, algorithm_id))
    return {name: _output(value) for name, value in results.outputs.items()}


def _output(value):
    if not isinstance(value, str):
        return "number" if isinstance(value, (int, float)) else type(value).__name__
    if not value.endswith(".gpkg"):
        return Path(value).suffix or "text"
    with closing(sqlite3.connect(value)) as file:
        tables = [name for (name,) in file.execute("SELECT table_name FROM gpkg_contents")]
        fields = "SELECT name, type FROM pragma_table_info(?)"
        return {table: dict(file.execute(fields, [table])) for table in sorted(tables)}


def core_module(name):
    return import_module(f"aerial_aadt.core.{name}")


def signature(function):
    """Like ["a", "b=1", "*", "c=..."], where ... stands for a default that is no plain value."""
    words = []
    for each in inspect.signature(function).parameters.values():
        if each.kind is each.KEYWORD_ONLY and not any(word[0] == "*" for word in words):
            words.append("*")
        stars = {each.VAR_POSITIONAL: "*", each.VAR_KEYWORD: "**"}.get(each.kind, "")
        plain = type(each.default) in (bool, int, float, str, type(None))
        default = "" if each.default is each.empty else f"={each.default!r}" if plain else "=..."
        words.append(f"{stars}{each.name}{default}")
    return words


def members(kind):
    """A class's constructor, and its public methods, properties and fields, inherited ones too."""
    if issubclass(kind, enum.Enum):
        return {each.name: repr(each.value) for each in kind}
    ours = [base for base in kind.__mro__ if base.__module__.startswith("aerial_aadt")]
    names = {name for base in ours for name in (*vars(base), *_attributes(base))}
    found = {
        name: signature(member) if _is_function(member := getattr(kind, name, None)) else None
        for name in sorted(names)
        if name[0] != "_"
    }
    if issubclass(kind, tuple) and len(kind._fields) <= _UNPACKED:
        found["_fields"] = " ".join(kind._fields)
    if any({"__init__", "__new__"} & set(vars(base)) for base in ours):
        found["__init__"] = signature(kind)
    return found


def _attributes(kind):
    """Declared fields, and what methods assign to self."""
    yield from vars(kind).get("__annotations__", ())
    for method in filter(inspect.isfunction, vars(kind).values()):
        steps = list(dis.get_instructions(method))
        for before, step in zip(steps, steps[1:]):
            if step.opname == "STORE_ATTR" and before.argrepr.endswith("self"):
                yield step.argval


def _is_function(value):
    return inspect.ismethod(value) or inspect.isfunction(inspect.unwrap(value))


def described(value):
    if inspect.isclass(value) and value.__module__.startswith("aerial_aadt"):
        return members(value)
    return signature(value) if _is_function(value) else None


def _defined(path):
    for node in ast.parse(path.read_text("utf-8")).body:
        if isinstance(node, (ast.FunctionDef, ast.ClassDef)):
            yield node.name
        elif isinstance(node, (ast.Assign, ast.AnnAssign)):
            targets = getattr(node, "targets", None) or [node.target]
            yield from (x.id for each in targets for x in ast.walk(each) if isinstance(x, ast.Name))


def _core():
    found = {}
    for path in sorted((ROOT / "core").rglob("*.py")):
        parts = path.relative_to(ROOT / "core").with_suffix("").parts
        if not any(part[0] == "_" for part in parts):
            module = core_module(".".join(parts))
            names = [name for name in _defined(path) if name[0] != "_"]
            found[".".join(parts)] = {name: described(getattr(module, name)) for name in names}
    return found


def _record(folder):
    algorithms = QgsApplication.processingRegistry().providerById("aadt").algorithms()
    cases = every_algorithm.write_cases(folder / "inputs")
    return {
        "make": {"targets": make_targets()},
        "parameters": {each.id(): parameters(each) for each in algorithms},
        "outputs": {name: outputs(name, cases[name], folder / name[5:]) for name in sorted(cases)},
        "core": _core(),
    }


if __name__ == "__main__":
    start_qgis()
    with tempfile.TemporaryDirectory() as scratch:
        sections = [
            f'"{section}": {{\n'
            + ",\n".join(f'"{name}": {json.dumps(value)}' for name, value in entries.items())
            + "\n}"
            for section, entries in _record(Path(scratch)).items()
        ]
    print("{" + ",\n".join(sections) + "}")  # a line for each algorithm and module
