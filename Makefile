PYTHON ?= python3
BIN := .venv/bin
# The speech corpora, for rebuilding the built-in models. templates/README.md says what it holds.
DATA ?= $(or $(KETA_DATA),../shared/data)

.PHONY: demo install test lint

demo: .venv/.install
	$(BIN)/keta recognize --engine micropython templates/demo/4027.wav templates/demo/*.flac

install: .venv/.install

test: .venv/.test
	$(BIN)/pytest -n auto

lint: .venv/.lint .venv/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/.install: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/.test .venv/.lint .venv/.train: .venv/.%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable ".[$*]"
	touch $@

include $(wildcard templates/*.mk) $(wildcard tests/*/*.mk)
