"""The toolbox runs algorithms on Qt worker threads, where some libraries crash on a second run."""

import threading

import pytest
from qgis.core import (
    QgsApplication,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProject,
)
from qgis.PyQt.QtCore import QEventLoop

from support.every_algorithm import IDS, contents, outputs_in
from support.headless import Feedback


class Watcher(Feedback):
    def __init__(self):
        super().__init__()
        self.errors, self.threads = [], set()

    def reportError(self, text, fatal=False):
        self.errors.append(text)

    def setProgressText(self, text):
        self.threads.add(threading.get_ident())


def run_in_background(algorithm_id, parameters):
    algorithm = QgsApplication.processingRegistry().algorithmById(algorithm_id)
    context, watcher, loop, ends = QgsProcessingContext(), Watcher(), QEventLoop(), []
    context.setProject(QgsProject.instance())
    task = QgsProcessingAlgRunnerTask(algorithm, parameters, context, watcher)
    task.executed.connect(lambda *end: (ends.append(end), loop.quit()))
    QgsApplication.taskManager().addTask(task)
    loop.exec()
    ((succeeded, outputs),) = ends
    assert succeeded and not watcher.errors, watcher.errors
    assert watcher.threads and threading.get_ident() not in watcher.threads
    return outputs


def test_every_algorithm_has_a_case(cases):
    provider = QgsApplication.processingRegistry().providerById("aadt")
    assert {each.id() for each in provider.algorithms()} == set(IDS) == set(cases)


@pytest.mark.parametrize("algorithm", IDS)
def test_two_runs_on_a_worker_thread_agree(algorithm, cases, tmp_path):
    results = []
    for folder in ("première fois", "second time ñ"):
        files = outputs_in(tmp_path / folder, algorithm)
        outputs = run_in_background(algorithm, {**cases[algorithm], **files})
        assert {name: outputs[name] for name in files} == files
        results.append(contents(outputs))
    assert results[0] == results[1]
    assert results[0]["OUTPUT"] is True or any(results[0]["OUTPUT"])
