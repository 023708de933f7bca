PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/uv pip install --quiet --python $(BIN)/python

.PHONY: run test lint docs ui reproduce bench test-cluster

run: .venv/.installed
	@$(BIN)/sispipe $(ARGS)

test: .venv/.installed-dev
	$(BIN)/pytest -n auto --dist worksteal $(ARGS)

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/.installed
	@$(BIN)/python -m scripts.reference_tables

ui: .venv/.installed
	@$(BIN)/sispipe-ui $(ARGS)

reproduce: .venv/.installed
	@$(BIN)/python -m benchmarks.reproduce $(ARGS)

bench: .venv/.installed-bench
	@$(BIN)/python -m benchmarks $(ARGS)

test-cluster: .venv/.installed-dev .venv/.installed-slurm
	$(BIN)/pytest -m cluster $(ARGS)

# uv installs this stack about ten times faster than pip.
$(BIN)/uv:
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet uv

.venv/.installed: pyproject.toml | $(BIN)/uv
	$(INSTALL) --compile-bytecode --editable .
	@$(BIN)/python -m compileall -q sispipe
	@touch $@

.venv/.installed-%: .venv/.installed
	$(INSTALL) --compile-bytecode --editable ".[$*]"
	@touch $@
