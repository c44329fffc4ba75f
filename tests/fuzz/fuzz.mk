# Coverage-guided fuzzing of the parsers, with atheris: `make fuzz`, or `make fuzz-jsgf SECONDS=600`. It is not part of CI.
# The corpora and any input that crashes or hangs a parser stay in build/fuzz/.
SECONDS ?= 60
PARSERS := wav jsgf arpa list model serial

.PHONY: fuzz $(PARSERS:%=fuzz-%)
fuzz: $(PARSERS:%=fuzz-%)

$(PARSERS:%=fuzz-%): fuzz-%: .venv/.fuzz
	PYTHONPATH=tests $(BIN)/python -m fuzz.run $* build/fuzz/$* -max_total_time=$(SECONDS)

.venv/.fuzz: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable ".[fuzz]"
	touch $@
