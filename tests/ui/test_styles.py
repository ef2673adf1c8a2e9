from qgis.core import (
    QgsExpression,
    QgsExpressionContextUtils,
    QgsPalLayerSettings,
    QgsProject,
    QgsRectangle,
    QgsRenderContext,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest

from aerial_aadt.core.estimate._source_kinds import SOURCE_KINDS, source_kinds
from aerial_aadt.core.units import METRIC, use_units
from aerial_aadt.ui.layers.styles import NO_ESTIMATE_GREY, show_view, style_by_aadt, style_estimate
from aerial_aadt.ui.layers.styles.flow import style_speeds
from aerial_aadt.ui.layers.styles.parts import rounded_total
from aerial_aadt.ui.style_dialog import StyleDialog
from support.inputs import roads, save, straight
from support.maps import render


def lines(field, values, **more):
    return roads([{field: v, "wkt": straight(100 * at), **more} for at, v in enumerate(values)])


def drawn(layer):
    """Each feature's legend label, colour and width."""
    renderer, context = layer.renderer().clone(), QgsRenderContext()
    renderer.startRender(context, layer.fields())
    found = []
    for feature in layer.getFeatures():
        context.expressionContext().setFeature(feature)
        rule = renderer.rootRule().rulesForFeature(feature, context)[0]  # ELSE comes last
        found.append((rule.label(), rule.symbol().color(), rule.symbol().width()))
    renderer.stopRender(context)
    return found


def test_busier_roads_are_darker_and_wider_and_unknown_ones_grey():
    layer = lines("aadt", [300, 2000, 9000, 45_000, None])
    style_by_aadt(layer, "aadt")
    *known, unknown = drawn(layer)
    assert [label for label, _, _ in known] == [
        *("Under 500", "2,000 – 5,000", "5,000 – 10,000", "25,000 – 50,000")
    ]
    grey_levels = [0.3 * c.red() + 0.59 * c.green() + 0.11 * c.blue() for _, c, _ in known]
    assert grey_levels == sorted(set(grey_levels), reverse=True)
    assert [width for _, _, width in known] == sorted({width for _, _, width in known})
    assert (unknown[0], unknown[1].name()) == ("No estimate", NO_ESTIMATE_GREY)
    image = render(layer, (200, 200))
    painted = {image.pixelColor(100, y).name() for y in range(200)}
    assert known[2][1].name() in painted


def test_text_in_an_oddly_named_field_is_styled_and_labelled():
    field = 'o\'dd "name"'
    layer = lines("x", ["12,500", " 800 ", "n/a"])
    layer.dataProvider().renameAttributes({0: field})
    layer.updateFields()
    assert style_by_aadt(layer, field) == 1
    assert [label for label, _, _ in drawn(layer)][::2] == ["10,000 – 25,000", "No estimate"]
    settings = layer.labeling().settings()
    context = QgsExpressionContextUtils.createFeatureBasedContext(
        layer.getFeature(1), layer.fields()
    )
    assert QgsExpression(settings.fieldName).evaluate(context).replace(",", "") == "12500"
    assert settings.scaleVisibility


def test_a_layer_with_no_figures_is_all_grey():
    layer = lines("aadt", [None, None])
    style_by_aadt(layer, "aadt")
    assert {label for label, _, _ in drawn(layer)} == {"No estimate"}


def test_the_dialog_finds_the_result_fields_and_styles_by_uncertainty(qgis_iface):
    layer = lines("aadt_est", [1000, 200, None], aadt_lo=150, aadt_hi=290, AADT=5)
    QgsProject.instance().addMapLayer(layer)
    dialog = StyleDialog(qgis_iface)
    dialog.show()
    QTest.keyClick(dialog.view_box, Qt.Key.Key_Down)
    QTest.mouseClick(dialog.ok_button, Qt.MouseButton.LeftButton)
    assert [label for label, _, _ in drawn(layer)] == ["±5% – ±10%", "±35% – ±50%", "No interval"]


def test_the_dialog_says_what_is_missing(qgis_iface):
    dialog = StyleDialog(qgis_iface)
    assert not dialog.ok_button.isEnabled()
    assert "line layer" in dialog.hint.text()


def labels(layer, scale):
    """Each feature's label at this scale, or None."""
    settings, found = layer.labeling().settings(), []
    show = settings.dataDefinedProperties().property(QgsPalLayerSettings.Property.Show)
    for feature in layer.getFeatures():
        context = QgsExpressionContextUtils.createFeatureBasedContext(feature, layer.fields())
        context.lastScope().setVariable("map_scale", scale)
        text = QgsExpression(settings.fieldName).evaluate(context)
        found.append(text if show.valueAsBool(context, True)[0] else None)
    return found


def test_a_freeway_looks_the_same_whatever_else_the_layer_holds():
    looks = []
    for others in ([], [200_000] * 60, [10] * 60):
        layer = lines("aadt", [125_000, *others])
        style_by_aadt(layer, "aadt")
        looks.append(drawn(layer)[0])
    label, color, width = looks[0]
    assert looks == [looks[0]] * 3
    assert label == "100,000 and over" and width > 2 and color.lightness() < 60


def test_labels_are_rounded_never_0_and_fewer_from_afar():
    layer = lines("aadt", [0, 0.3, 7.4, 345, 4249, 18_352, 124_600, None])
    style_by_aadt(layer, "aadt")
    assert labels(layer, 5000) == [None, None, "7", "350", "4,200", "18,500", "125,000", None]
    assert list(filter(None, labels(layer, 250_000))) == ["18,500", "125,000"]


def estimated(*rows):
    names = ("aadt_est", "role", "road_share", "aadt_src")
    limits = {"aadt_lo": 1.0, "aadt_hi": 2e5}
    return roads(
        [
            {**dict(zip(names, row)), **limits, "wkt": straight(100 * at)}
            for at, row in enumerate(rows)
        ]
    )


def test_a_divided_highway_is_drawn_and_labeled_once_by_its_two_way_aadt():
    layer = estimated(
        (75_000.0, "divided, inventory", 0.6, ""),
        (50_000.0, "divided, non-inventory", 0.4, ""),
        (9000.0, "managed lanes", 0.07, ""),
        (300.0, "repeat", 1.0, ""),
    )
    style_estimate(layer)
    classes = ["100,000 and over", "100,000 and over", "5,000 – 10,000", "Under 500"]
    assert [label for label, _, _ in drawn(layer)] == classes
    assert labels(layer, 5000) == ["125,000 two-way", None, "9,000", None]


def test_a_photo_shows_through_the_line_when_zoomed_in():
    layer = lines("aadt", [125_000])
    style_by_aadt(layer, "aadt")
    layer.setLabelsEnabled(False)
    middle = layer.extent().center()
    far, near = (
        render(layer, (100, 100), QgsRectangle.fromCenterAndSize(middle, size, size))
        .pixelColor(50, 50)
        .lightness()
        for size in (1000, 50)
    )
    assert far < 60 and 150 < near < 230


SOURCES = {
    "recorder 12 in 2016": "Continuous count station",
    "mean of 2 recorders of 2016": "Continuous count station",
    "48-hour count of 2016 + recorder 3 in 2012, grown + 1 photo": "Short-duration count",
    "mean of 3 counts of 2015, grown": "Short-duration count",
    "old AADT of 2014, grown + 2 photos; generic factors": "Prior-year AADT and photo",
    "1 photo + network": "Photo count",
    "old AADT of 2014, grown; dense photo, lanes unknown": "Prior-year AADT",
    "no count: filled in from counted roads on its route; 1 photo": "Modeled, with no count",
    "typed in": "Other source",
}


def test_the_view_by_source_agrees_with_the_report_and_outlasts_a_saved_project(tmp_path):
    rows = [(900.0, "two-way", 1.0, text) for text in SOURCES]
    layer = estimated(*rows, (None, "two-way", 1.0, "no estimate: no recorder, count or photo"))
    project = QgsProject.instance()
    style_estimate(project.addMapLayer(QgsVectorLayer(str(save(layer, tmp_path / "a.gpkg")))))
    assert project.write(str(tmp_path / "p.qgz")) and project.read(str(tmp_path / "p.qgz"))
    (layer,) = project.mapLayers().values()
    assert set(layer.styleManager().styles()) == {"Volume", "Source", "Uncertainty"}
    assert drawn(layer)[0][0] == "500 – 2,000"
    show_view(layer, "Source")
    legend = {int(each.value()): each.label() for each in layer.renderer().categories()}
    contexts = (
        QgsExpressionContextUtils.createFeatureBasedContext(each, layer.fields())
        for each in layer.getFeatures()
    )
    shown = [legend[QgsExpression(layer.renderer().classAttribute()).evaluate(x)] for x in contexts]
    assert shown == [*SOURCES.values(), "No estimate"]
    assert [SOURCE_KINDS[at].label for at in source_kinds(list(SOURCES))] == [*SOURCES.values()]
    assert layer.fields().field("aadt_est").alias() == "Estimated AADT"


def test_speeds_are_mapped_in_the_chosen_unit():
    layer = lines("speed_kmh", [90.0])  # 55.9 mph
    style_speeds(layer)
    assert drawn(layer)[0][0] == "50 – 60 mph"
    use_units(METRIC)
    style_speeds(layer)
    assert drawn(layer)[0][0] == "80 – 100 km/h"


def test_totals_on_a_map_have_three_significant_digits():
    texts = [
        QgsExpression(rounded_total(each)).evaluate() for each in ("1254999.0", "48350", "7.2")
    ]
    assert texts == ["1,250,000", "48,400", "7"]
