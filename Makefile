# QGIS lives in the system's Python, whatever python3 is first on the PATH.
SYSTEM_PYTHON := /usr/bin/python3
PYTHON := .venv/bin/python
PYTEST := -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile
export QT_QPA_PLATFORM := offscreen
export PYTHONPATH := tests
# On a busy machine, the linear algebra library's threads mostly wait for one another.
export OPENBLAS_NUM_THREADS := 1

.PHONY: demo test test-ltr test-latest test-scripting lint zip install accuracy bench
.PHONY: generic-factors road-levels detector setup

demo:
	@bash .ci/setup
	@$(SYSTEM_PYTHON) -m demo build/demo

test: setup
	$(PYTHON) $(PYTEST) $(ONLY)

# The same tests on QGIS 3.40, in a chroot. ONLY=path runs some of them.
test-ltr: setup
	bash .ci/ltr python3 $(PYTEST) -W ignore::DeprecationWarning:pyproj.geod $(ONLY)

# And on the newest QGIS that conda-forge has.
test-latest: setup
	bash .ci/latest python $(PYTEST) $(ONLY)

# The examples of docs/scripting.md, with only what `pip install .` brings.
test-scripting: setup
	bash .ci/scripting

# mypy needs the source in a folder with the package's name.
lint: setup
	$(PYTHON) -m ruff check . .ci
	$(PYTHON) -m ruff check --preview --select PLW1514 core ui  # text files name their encoding
	$(PYTHON) -m ruff format --check . .ci
	$(PYTHON) .ci/package.py stage
	$(PYTHON) -m bandit --quiet --ignore-nosec --recursive build/aerial_aadt
	cd build && ../$(PYTHON) -m mypy --config-file ../pyproject.toml --explicit-package-bases aerial_aadt

zip:
	@python3 .ci/package.py zip

install:
	@python3 .ci/package.py install

# These read real data from ../shared/data. ONLY=name runs one module.
accuracy: setup
	@$(PYTHON) -m accuracy $(ONLY)

bench: setup
	@$(PYTHON) -m benchmarks $(ONLY)

generic-factors: setup
	@$(PYTHON) -m accuracy.generic_factors

road-levels: setup
	@$(PYTHON) -m accuracy.road_levels

# About two hours on one core. ONLY="b b-scrub" runs some of the stages. SHARE=0.01 tries
# every stage with that share of the steps and town tiles, and leaves the released weights alone.
detector:
	python3 -m venv build/training
	build/training/bin/pip install -q -r tests/training/requirements.txt
	build/training/bin/python -m training --share $(or $(SHARE),1) $(ONLY)

setup:
	@bash .ci/setup dev
