"""The manual's links lead somewhere, and each tool's table has its parameters and defaults."""

import re
from datetime import date

import pytest
from qgis.core import QgsApplication, QgsProcessingParameterDefinition

from support import ROOT

PAGES = [
    ROOT / "README.md",
    *sorted((ROOT / "docs").rglob("*.md")),
    *sorted((ROOT / "resources").rglob("README.md")),
]
REFERENCE = sorted((ROOT / "docs/reference").glob("*.md"))
LINK = re.compile(r"\]\((?!http)([^)#]*)#?([^)]*)\)")
TABLE = re.compile(r"^\| Parameter \| Default \| Meaning \|\n[-|]+\n((?:\|.*\n)+)", re.MULTILINE)
SHARING = re.compile(r"takes\s+the\s+parameters\s+of\s(.*?)and\s+these\.", re.DOTALL)
# How a dialog's label ends, and how the manual may write that unit.
UNITS = {
    "(meters)": r"\d m\b|meters",
    "(km/h)": "km/h",
    "(s)": r"\d s\b|seconds",
    "(seconds)": r"\d s\b|seconds",
    "(%)": "%",
    "(days)": "days",
    "(years)": "years",
}


def anchor_of(heading):
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


def sections(page):
    """The text under each heading, up to the next."""
    parts = re.split(r"^#+ (.*)", page.read_text("utf-8"), flags=re.MULTILINE)
    return dict(zip(parts[1::2], parts[2::2]))


def by_anchor(page):
    return {anchor_of(heading): text for heading, text in sections(page).items()}


def rows_in(text):
    """Each parameter's default and meaning."""
    lines = "".join(TABLE.findall(text)).splitlines()
    cells = [[cell.strip() for cell in line.strip("|").split("|")] for line in lines]
    rows = {name.strip("`"): (default, meaning) for name, default, meaning in cells}
    assert len(rows) == len(lines), "a parameter has two rows"
    return rows


def section_of(algorithm):
    """The page and text under the one heading that has the tool's title and id."""
    heading = f"{algorithm.displayName()} (`{algorithm.id()}`)"
    pages = [page for page in REFERENCE if heading in sections(page)]
    assert len(pages) == 1, heading
    return pages[0], sections(pages[0])[heading]


def rows_of(algorithm):
    """Its own rows, over those of the tables linked in “takes the parameters of …, and these.”"""
    page, text = section_of(algorithm)
    rows = {}
    for path, anchor in LINK.findall("".join(SHARING.findall(text))):
        rows |= rows_in(by_anchor(page.parent / path if path else page)[anchor])
    return rows | rows_in(text)


def states_the_default(parameter, cell):
    default = parameter.defaultValue()
    if default is None:
        optional = parameter.flags() & QgsProcessingParameterDefinition.Flag.FlagOptional
        return (cell == "Required") != bool(optional)
    if parameter.type() == "boolean":
        return cell == ("On" if default else "Off")
    if cell == "This year":
        return default == date.today().year
    number = re.match(r"[\d.]+", cell.replace(",", ""))
    return bool(number) and float(number[0]) == default


def states_the_unit(parameter, row):
    endings = [each for each in UNITS if parameter.description().endswith(each)]
    return all(re.search(UNITS[each], row) for each in endings)


def states_the_choices(parameter, meaning):
    count = len(parameter.options()) if parameter.type() == "enum" else 0
    return all(re.search(rf"(^|[:;] ){index} ", meaning) for index in range(count))


@pytest.fixture
def algorithms():
    return QgsApplication.processingRegistry().providerById("aadt").algorithms()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for path, anchor in LINK.findall(page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in by_anchor(target), f"{path}#{anchor}"


def test_each_tool_has_a_row_for_each_parameter_and_no_other(algorithms):
    documented = {(each.id(), name) for each in algorithms for name in rows_of(each)}
    real = {(each.id(), one.name()) for each in algorithms for one in each.parameterDefinitions()}
    assert real
    assert documented == real


def test_each_row_gives_the_default_the_unit_and_the_choices(algorithms):
    wrong = []
    for algorithm in algorithms:
        rows = rows_of(algorithm)
        for each in algorithm.parameterDefinitions():
            default, meaning = rows.get(each.name(), ("", ""))
            checks = {
                "default": states_the_default(each, default),
                "unit": states_the_unit(each, f"{default} {meaning}"),
                "choices": states_the_choices(each, meaning),
            }
            wrong += [(algorithm.id(), each.name(), what) for what in checks if not checks[what]]
    assert not wrong


def test_each_number_that_a_run_returns_is_named_under_its_tool(algorithms):
    missing = [
        (algorithm.id(), each.name())
        for algorithm in algorithms
        for each in algorithm.outputDefinitions()
        if each.type() == "outputNumber" and f"`{each.name()}`" not in section_of(algorithm)[1]
    ]
    assert not missing
