# Each target sets up what it needs in .venv. Pass options like this: make run ARGS="--port 9000"
PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check

.PHONY: run test test-slow lint format openapi europe22-flex record-release bench constraints

run: .venv/.run
	$(BIN)/lbag serve $(ARGS)

test: .venv/.dev
	$(BIN)/pytest -m "not slow" --numprocesses auto --dist loadfile $(ARGS)

test-slow: .venv/.dev
	$(BIN)/pytest -m slow $(ARGS)

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

format: .venv/.dev
	$(BIN)/ruff check --fix .
	$(BIN)/ruff format .

openapi: .venv/.run
	$(BIN)/python -m lbag.api.openapi openapi/openapi.json

europe22-flex: .venv/.dev
	$(BIN)/python -m lbag.formats.networks.gnpy_import.europe22_flex service/lbag/formats/built_in/europe22-flex.json

record-release: .venv/.dev
	$(BIN)/python -m tests.compatibility.record $(or $(COMMIT),HEAD)

# flexnetsim asks for enum34, which on Python 3 can shadow the standard library.
bench: .venv/.dev
	$(INSTALL) --no-deps flexnetsim==0.23
	$(BIN)/python -m benchmarks.startup
	$(BIN)/python -m benchmarks.speed
	$(BIN)/python -m benchmarks.optical
	$(BIN)/python -m benchmarks.capacity
	$(BIN)/python -m benchmarks.flex_capacity
	$(BIN)/python -m benchmarks.gnpy_baseline
	$(if $(XLRON),$(BIN)/python -m benchmarks.rmsa $(XLRON))
	$(BIN)/python -m benchmarks.recovery
	$(BIN)/python -m benchmarks.throughput
	$(BIN)/python -m benchmarks.pcep
	$(BIN)/python -m benchmarks.scale
	$(BIN)/python -m benchmarks.busy_writer
	$(BIN)/python -m benchmarks.history
	$(BIN)/python -m benchmarks.takeover
	$(BIN)/python -m benchmarks.files
	$(BIN)/python -m benchmarks.circuits

constraints: $(BIN)/python
	$(INSTALL) --upgrade --upgrade-strategy eager --editable ".[dev]"
	$(BIN)/python -m pip list --format freeze --exclude-editable --exclude flexnetsim --exclude pip --exclude setuptools > constraints.txt

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "lbag-pce needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --constraint constraints.txt --editable .
	@touch $@

.venv/.dev: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --constraint constraints.txt --editable ".[dev]"
	@touch .venv/.run $@
