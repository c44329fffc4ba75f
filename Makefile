PYTHON ?= python3
BIN := .venv/bin
# The speech corpora, for rebuilding the built-in models. templates/README.md says what it holds.
DATA ?= $(or $(KETA_DATA),../shared/data)

.PHONY: demo install test test-all test-found images lint

demo: .venv/.install
	$(BIN)/keta recognize --engine micropython templates/demo/4027.wav templates/demo/*.flac

install: .venv/.install

test: .venv/.test
	$(BIN)/pytest -n auto --quick

# Every test that this machine has the images, programs and corpora for. test-all fails if one is missing.
test-found test-all: .venv/.test .venv/.train .venv/.node
	$(BIN)/pytest -n auto --dist worksteal $(if $(filter test-all,$@),--no-skips)

# The firmware that the emulators boot: the official downloads, or with FROM=DIR the copies in that folder.
images: .venv/.install
	$(BIN)/python tests/support/images.py "$(FROM)"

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

# Without Node.js the tests that need it say so.
.venv/.node: .venv/.test host_tools/keta_host/emulator/node.py tests/support/ulab.py
	if command -v node > /dev/null; then PYTHONPATH=tests $(BIN)/python -m support.ulab && touch $@; fi

include $(wildcard templates/*.mk) $(wildcard tests/*/*.mk)
