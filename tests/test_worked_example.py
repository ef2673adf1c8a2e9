"""docs/worked_example.md: its tables go through the tools, which must give its figures."""

import re

import pytest

from support import ROOT
from support.headless import records, run
from support.inputs import roads, straight

PAGE = (ROOT / "docs/worked_example.md").read_text("utf-8")


def figure(name):
    """From the page's last table."""
    return float(re.search(rf"\| `{name}` \| ([\d,.]+) \|", PAGE)[1].replace(",", ""))


@pytest.fixture
def result(tmp_path):
    for name, text in re.findall(r"`(\w+\.csv)`[^`]*?:\n\n((?:    .*\n)+)", PAGE):
        (tmp_path / name).write_text(re.sub(r"(?m)^    ", "", text), "utf-8")
    factors = run(
        "aadt:importfactors",
        INPUT=tmp_path / "seasons.csv",
        FORM=0,
        HOURLY=tmp_path / "hours.csv",
        HOURLY_FORM=0,
        GROWTH=tmp_path / "growth.csv",
        GROWTH_FORM=2,
        OUTPUT=tmp_path / "factors.gpkg",
    ).output
    return run(
        "aadt:estimate",
        ROADS=roads([{"id": 12, "grp": "main", "wkt": straight(length=2000)}]),
        ID_FIELD="id",
        GROUP_FIELD="grp",
        YEAR=2025,
        FACTORS=factors,
        COUNTS=tmp_path / "counts.csv",
        SNAPSHOTS=tmp_path / "photos.csv",
    )


def test_the_tools_give_the_figures_worked_by_hand(result):
    for name in ("aadt_gnd", "aadt_img", "w_img", "aadt_est", "aadt_lo", "aadt_hi"):
        assert records(result.output)[0][name] == pytest.approx(figure(name), rel=1e-4)
    assert not result.warnings
