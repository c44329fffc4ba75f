# Rebuilds both built-in models and their tables of units from $(DATA). It needs the programs espeak-ng and flite.
# glibc would otherwise hand every large array back to the system, and fault it in again on each step.
.PHONY: model
model: .venv/.train
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 MALLOC_MMAP_THRESHOLD_=1000000000 MALLOC_TRIM_THRESHOLD_=2000000000 \
		$(BIN)/python -m keta_host.recipes.acoustic --data "$(DATA)" --seed 0 -o templates
