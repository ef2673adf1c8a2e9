"""Prints the names in a PyQt package as JSON. A script, as Qt 5 and 6 cannot share a process."""

import json
import sys
from importlib import import_module

MODULES = ("QtCore", "QtGui", "QtWidgets")


def names_in(owner, prefix, depth=3):
    """Such as QtCore.Qt, QtCore.Qt.Key and QtCore.Qt.Key.Key_A."""
    for name in {*dir(owner), *getattr(owner, "__members__", ())}:
        if not name.startswith("_"):
            yield f"{prefix}.{name}"
            if depth > 1 and name[0].isupper() and isinstance(inner := getattr(owner, name), type):
                yield from names_in(inner, f"{prefix}.{name}", depth - 1)


def names_of(package):
    modules = {name: import_module(f"{package}.{name}") for name in MODULES}
    return sorted(each for name, module in modules.items() for each in names_in(module, name))


if __name__ == "__main__":
    json.dump(names_of(sys.argv[1]), sys.stdout)
