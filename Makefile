# These need only Python 3.11 or later: they set up .venv themselves.
PYTHON ?= python3
VENV ?= .venv
EXTRAS ?= dev
MARKS ?= not slow
BIN := $(VENV)/bin

.PHONY: run test test-slow test-thorough lint bench

run: $(VENV)/.installed
	$(BIN)/python run.py

test: $(VENV)/.installed-$(EXTRAS)
	$(BIN)/python -m pytest -n auto --dist loadfile -m "$(MARKS)" $(TESTS)

test-slow: MARKS = slow
test-slow: test

test-thorough: export BREAKEVEN_THOROUGH = 1
test-thorough: MARKS =
test-thorough: test

lint: $(VENV)/.installed-$(EXTRAS)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/.installed-bench
	$(BIN)/python -m benchmarks $(PARTS)

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@
