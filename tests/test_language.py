"""Every text can be found by xgettext, and a catalogue changes what users read."""

import ast
import struct
import subprocess
import sys
from string import Formatter

from support import ROOT
from support.processes import python_environment


def calls():
    for path in (each for folder in ("core", "ui") for each in (ROOT / folder).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call):
                yield f"{path.relative_to(ROOT)}:{node.lineno}", node


def is_tr(node):
    return isinstance(node, ast.Call) and getattr(node.func, "id", "") == "tr"


def test_tr_is_given_a_literal_and_its_placeholders_are_filled():
    texts = 0
    for where, call in calls():
        if is_tr(call):
            (text,) = call.args
            assert isinstance(text, ast.Constant) and text.value, where
            texts += 1
        elif getattr(call.func, "attr", "") == "format" and is_tr(call.func.value):
            fields = (name for _, name, *_ in Formatter().parse(call.func.value.args[0].value))
            wanted = {name.partition(".")[0] for name in fields if name and not name.isdigit()}
            given = {each.arg for each in call.keywords}
            assert None in given or wanted <= given, where
    assert texts > 1000


def write_catalogue(path, translations):
    """A GNU .mo file: a header, the length and offset of each text, and the texts."""
    entries = sorted({"": "Content-Type: text/plain; charset=UTF-8\n", **translations}.items())
    texts = [pair[side].encode() for side in (0, 1) for pair in entries]
    index, offset = b"", 28 + 8 * len(texts)
    for text in texts:
        index += struct.pack("<II", len(text), offset)
        offset += len(text) + 1
    header = struct.pack("<7I", 0x950412DE, 0, len(entries), 28, 28 + 8 * len(entries), 0, 0)
    path.parent.mkdir(parents=True)
    path.write_bytes(header + index + b"\0".join(texts) + b"\0")


IN_GERMAN = """
import sys
from pathlib import Path
from qgis.core import QgsApplication, QgsSettings
import support
from aerial_aadt.core import language
language._CATALOGUES = Path(sys.argv[1])
application = QgsApplication([], False, sys.argv[1])
application.initQgis()
QgsSettings().setValue("locale/overrideFlag", True)
QgsSettings().setValue("locale/userLocale", "de_AT")
plugin = sys.modules["aerial_aadt"].classFactory(None)
plugin.initProcessing()
factors = application.processingRegistry().algorithmById("aadt:factors")
print(ascii([factors.displayName(), factors.group()]), flush=True)
"""


def test_a_catalogue_for_the_locale_of_qgis_translates_a_label(tmp_path):
    german = {"Factors from continuous counts": "Faktoren aus Zählstellen"}
    write_catalogue(tmp_path / "de/LC_MESSAGES/aerial_aadt.mo", german)
    homes = {"HOME": str(tmp_path), "XDG_CONFIG_HOME": str(tmp_path)}
    environment = python_environment(**homes)
    command = [sys.executable, "-c", IN_GERMAN, tmp_path]
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    expected = ["Faktoren aus Zählstellen", "2. Counts and factors"]
    assert done.stdout.strip() == ascii(expected), done.stderr
