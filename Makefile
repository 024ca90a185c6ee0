PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt

.PHONY: run test lint format constraints

# make run ARGS="--port 9000 --workers 2"
run: .venv/installed
	$(BIN)/twincrane serve $(ARGS)

# Modules and kernels are compiled first, so that the test processes do not each compile them. make test ARGS="-k replan"
test: .venv/installed-dev
	$(BIN)/python -m compileall -q app
	$(BIN)/twincrane compile
	$(BIN)/python -m pytest --numprocesses 3 --dist loadgroup --no-loadscope-reorder $(ARGS)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

format: .venv/installed-dev
	$(BIN)/ruff check --fix .
	$(BIN)/ruff format .

# Pins the newest releases that pyproject.toml allows.
constraints:
	$(PYTHON) -m venv --clear build/constraints
	build/constraints/bin/python -m pip install --quiet --editable '.[dev]'
	build/constraints/bin/python -m pip freeze --exclude-editable > constraints.txt

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing twincrane into .venv ..."
	$(INSTALL) --editable .
	touch $@

.venv/installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing twincrane and its test tools into .venv ..."
	$(INSTALL) --editable '.[dev]'
	touch $@ .venv/installed
