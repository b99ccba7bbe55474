PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed
READY := .venv/.ready

.PHONY: demo test lint benchmark clean

demo: $(INSTALLED)
	mkdir -p out
	$(BIN)/bogomolny series --order 51 --digits 30 -o out/unit-square.json

# One BLAS thread for each pytest worker, so that they do not compete.
test: $(READY)
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -q -n auto --maxprocesses 4 --dist worksteal

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

benchmark: $(INSTALLED)
	$(BIN)/python -m validation.benchmark

$(INSTALLED): setup.cfg pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(READY): $(INSTALLED)
	$(BIN)/python -m pip install --quiet --editable ".[formats,solvers,cluster,test,lint]"
	touch $@

clean:
	rm -rf .venv out build dist *.egg-info
