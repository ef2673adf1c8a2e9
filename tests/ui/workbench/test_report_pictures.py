"""What was marked in the workbench is what the report pictures."""

from aerial_aadt.ui.study import hand_in
from support.counting import road, start_counting
from support.headless import run
from support.pages import Parsed


def test_the_report_pictures_a_counted_segment_and_says_if_the_photo_is_gone(desk, tmp_path):
    start_counting(desk, tmp_path, [road(7, (0, 0), (600, 0), name="Main Street")])
    desk.click(300, 0)
    for east in (20, 400, 480, 560):
        desk.click(east, 2)
    desk.press("Done")
    desk.press("Next")
    desk.press("Estimate AADT")
    desk.press("Next")
    desk.press("Report", desk.steps.hand_in)
    path = tmp_path / "study é_results" / "report_2016.html"
    page = Parsed(path)
    assert "Main Street (7)" in page.pieces and "4 vehicles on 0.37 mi at 50 mph" in page.text
    assert "in this view: 3 of 4." in page.text  # 300 m of road fit
    assert sum(each.startswith("data:image/jpeg") for each in page.sources) == 1

    (tmp_path / "ortho.tif").write_bytes(b"not a photo")
    given = hand_in.parameters_of(desk.bench, hand_in.REPORT)
    outcome = run("aadt:report", **given)
    assert "ortho.tif cannot be read" in outcome.warnings
    assert "4 vehicles on" in Parsed(outcome.output).text
