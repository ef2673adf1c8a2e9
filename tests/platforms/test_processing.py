"""Every algorithm in QGIS's own dialogs: the toolbox's, batch mode and the model designer."""

from inspect import signature
from pathlib import Path

import processing
import pytest
from qgis.core import (
    QgsApplication,
    QgsProcessingContext,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelOutput,
    QgsProcessingParameterDefinition,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject

from support.every_algorithm import IDS, contents, outputs_in
from support.headless import Feedback, run

pytestmark = pytest.mark.parametrize("algorithm_id", IDS)


@pytest.fixture
def algorithm(algorithm_id):
    return QgsApplication.processingRegistry().createAlgorithmById(algorithm_id)


@pytest.fixture(scope="module")
def plain_result(cases, tmp_path_factory):
    """The main output of an ordinary run, which a dialog must not change."""
    known = {}

    def plain_result(algorithm_id):
        if algorithm_id not in known:
            output = outputs_in(tmp_path_factory.mktemp("plain"), algorithm_id)["OUTPUT"]
            run(algorithm_id, **cases[algorithm_id], OUTPUT=output)
            known[algorithm_id] = contents({"OUTPUT": output})
        return known[algorithm_id]

    return plain_result


@pytest.fixture
def dialogs():
    """They and their widgets hold layers, which crash if they are closed after QGIS has ended."""
    made = []
    yield made
    for each in made:
        if isinstance(each, QObject) and not sip.isdeleted(each):
            sip.delete(each)


def is_optional(parameter):
    return bool(parameter.flags() & QgsProcessingParameterDefinition.Flag.FlagOptional)


def test_it_has_help_an_icon_and_defaults(algorithm):
    assert algorithm.displayName() and algorithm.group()
    assert len(algorithm.shortHelpString()) > 100
    assert "<b>" not in algorithm.shortHelpString()  # unreadable in a dark theme
    assert not algorithm.icon().pixmap(16).isNull() and Path(algorithm.svgIconPath()).is_file()
    for parameter in algorithm.parameterDefinitions():
        assert parameter.description() and parameter.help(), parameter.name()
        default = parameter.defaultValue()
        if default is not None:
            assert parameter.checkValueIsAcceptable(default), parameter.name()
        elif parameter.type() in ("number", "enum", "boolean", "string"):
            assert is_optional(parameter), parameter.name()


def test_batch_mode_with_the_optional_outputs_left_blank(
    algorithm, dialogs, cases, plain_result, tmp_path
):
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog

    dialog, context = BatchAlgorithmDialog(algorithm.create()), QgsProcessingContext()
    dialogs += [dialog, *dialog.mainWidget().wrappers[0]]
    panel, output = dialog.mainWidget(), outputs_in(tmp_path, algorithm.id())["OUTPUT"]
    for name, value in cases[algorithm.id()].items():
        panel.wrappers[0][panel.parameter_to_column[name]].setParameterValue(value, context)
    panel.tblParameters.cellWidget(1, panel.parameter_to_column["OUTPUT"]).setValue(output)
    takes_context = "context" in signature(panel.parametersForRow).parameters
    row, is_complete = panel.parametersForRow(0, *[context] * takes_context)
    assert is_complete
    processing.run(algorithm, algorithm.preprocessParameters(row), feedback=Feedback())
    assert contents({"OUTPUT": output}) == plain_result(algorithm.id())


def test_a_model_step_that_went_through_its_dialog_and_a_file(
    algorithm, dialogs, cases, plain_result, tmp_path
):
    from processing.modeler.ModelerParametersDialog import ModelerParametersDialog

    model, step = QgsProcessingModelAlgorithm("m", "g"), QgsProcessingModelChildAlgorithm()
    step.setAlgorithmId(algorithm.id())
    step.setChildId("step")
    for name, value in cases[algorithm.id()].items():
        source = QgsProcessingModelChildParameterSource.fromStaticValue(value)
        step.addParameterSources(name, [source])
    result = QgsProcessingModelOutput("result", "result")
    result.setChildOutputName("OUTPUT")
    step.setModelOutputs({"result": result})
    model.addChildAlgorithm(step)
    dialogs.append(ModelerParametersDialog(algorithm, model, "step"))
    model.setChildAlgorithm(dialogs[0].createAlgorithm())
    assert model.toFile(str(tmp_path / "m.model3"))

    saved = QgsProcessingModelAlgorithm()
    assert saved.fromFile(str(tmp_path / "m.model3"))
    assert saved.validate() == (True, [])
    (destination,) = saved.destinationParameterDefinitions()
    output = outputs_in(tmp_path, algorithm.id())["OUTPUT"]
    processing.run(saved, {destination.name(): output}, feedback=Feedback())
    assert contents({"OUTPUT": output}) == plain_result(algorithm.id())
