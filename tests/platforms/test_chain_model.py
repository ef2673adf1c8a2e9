import shutil
from datetime import date

import processing
import pytest
from qgis.core import QgsProject, QgsRuleBasedRenderer
from qgis.PyQt import sip

from aerial_aadt.ui.chain_model import chain_model, open_in_designer
from support.every_algorithm import YEAR
from support.headless import Feedback, records, run
from support.inputs import UTM_SCALE

MILES = 1 / UTM_SCALE / 1.609344


@pytest.mark.parametrize("year", [YEAR, None])
def test_the_model_gives_what_its_tools_give_one_by_one(year, cases, tmp_path):
    recorded, seen = cases["aadt:factors"], cases["aadt:snapshots"]
    roads = {k: v for k, v in cases["aadt:estimate"].items() if k not in ("FACTORS", "SNAPSHOTS")}
    (tmp_path / "counts").mkdir()
    shutil.copy(recorded["COUNTS"], tmp_path / "counts")
    model = chain_model()
    assert model.validate() == (True, [])
    given = {
        **roads,
        **seen,
        **{each.name(): "TEMPORARY_OUTPUT" for each in model.destinationParameterDefinitions()},
        "YEAR": year,
        "FOLDER": str(tmp_path / "counts"),
        "STATIONS": recorded["STATIONS"],
        "STATION_GROUP": recorded["GROUP_FIELD"],
    }
    processing.runAndLoadResults(model, given, feedback=Feedback())
    loaded = QgsProject.instance().mapLayers().values()
    (aadt,) = (each for each in loaded if "aadt_est" in each.fields().names())
    (vmt,) = (each for each in loaded if "vmt_lo" in each.fields().names())

    changed = {"SNAPSHOTS": run("aadt:snapshots", **seen).output, "YEAR": year or date.today().year}
    expected = run("aadt:estimate", **{**cases["aadt:estimate"], **changed}).rows
    rows = records(aadt)
    for row, plain in zip(rows, expected):
        assert row["aadt_est"] == pytest.approx(plain["aadt_est"], rel=1e-4)
    assert rows[0]["aadt_est"] == pytest.approx(8000, rel=0.02)
    assert "photo" in rows[2]["aadt_src"]
    total = MILES * sum(row["aadt_mean"] for row in rows)
    assert records(vmt)[-1]["vmt_day"] == pytest.approx(total, rel=1e-4)
    assert isinstance(aadt.renderer(), QgsRuleBasedRenderer)


def test_the_designer_opens_a_copy():
    designer = open_in_designer()
    try:
        assert len(designer.model().childAlgorithms()) == 5
        assert not designer.model().sourceFilePath()
    finally:
        sip.delete(designer)
