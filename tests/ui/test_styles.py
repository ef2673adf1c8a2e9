from qgis.core import QgsExpression, QgsExpressionContextUtils, QgsProject, QgsRenderContext
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest

from aerial_aadt.ui.layers.styles import NO_ESTIMATE_GREY, style_by_aadt
from aerial_aadt.ui.style_dialog import StyleDialog
from support.inputs import roads, straight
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
        *("Under 500", "2,000 – 5,000", "5,000 – 10,000", "20,000 and over")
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
    assert [label for label, _, _ in drawn(layer)][::2] == ["10,000 and over", "No estimate"]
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
