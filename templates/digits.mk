# Rebuilds the built-in digits from $(DATA). It needs the programs espeak-ng and flite.
.PHONY: model
model: .venv/.train
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 \
		$(BIN)/python -m keta_host.recipes.acoustic --data "$(DATA)" --seed 0 -o templates/digits.keta
