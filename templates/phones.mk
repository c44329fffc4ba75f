# Rebuilds the built-in phone model from $(DATA), on the transform of templates/digits.keta and the speech that
# `make model` trains on. It needs the programs espeak-ng and flite.
TRAIN_PHONES = OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 \
	$(BIN)/python -m keta_host.recipes.phones --data "$(DATA)" --seed 0

.PHONY: phones
phones: .venv/.test .venv/.train
	$(TRAIN_PHONES) -o templates/phones.keta
