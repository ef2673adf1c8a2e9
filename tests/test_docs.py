"""The manual's links lead somewhere, and its reference names every algorithm and parameter."""

import re

import pytest
from qgis.core import QgsApplication

from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_the_reference_names_every_algorithm_and_parameter():
    text = "".join(page.read_text("utf-8") for page in (ROOT / "docs/reference").glob("*.md"))
    missing = [
        f"{algorithm.id()} {name}"
        for algorithm in QgsApplication.processingRegistry().providerById("aadt").algorithms()
        for name in (algorithm.id(), *(each.name() for each in algorithm.parameterDefinitions()))
        if name not in text
    ]
    assert not missing
