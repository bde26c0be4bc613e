PYTHON ?= python3
BIN := .venv/bin
# The matrices are small: threads inside the linear algebra only slow parallel tests down.
export OPENBLAS_NUM_THREADS := 1

.PHONY: demo test wheel lowest lint ngspice chromium

demo: .venv/runtime ngspice
	$(BIN)/afe report wireless-emg

test: lint wheel chromium
	$(BIN)/pytest -n auto

# Install the wheel in a clean environment and use it; `lowest` also tests the oldest dependencies.
wheel: $(BIN)/pip ngspice
	$(BIN)/python .ci/install_check.py

lowest: $(BIN)/pip ngspice chromium
	$(BIN)/python .ci/install_check.py lowest

lint: .venv/test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

ngspice:
	@sh .ci/install $@

chromium: .venv/test
	@sh .ci/install $@

$(BIN)/pip:
	@PYTHON="$(PYTHON)" sh .ci/install venv
	$(PYTHON) -m venv .venv

.venv/runtime: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	@touch $@

.venv/test: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable ".[test]"
	@touch $@
