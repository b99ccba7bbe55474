PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed
READY := .venv/.ready
SPHINX := .venv/.sphinx

.PHONY: demo test lint docs notebooks benchmark clean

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

docs: $(SPHINX)
	$(BIN)/python -m sphinx --quiet --fail-on-warning --fresh-env -d out/doctrees docs out/docs

notebooks: $(READY)
	$(BIN)/python -m validation.notebooks

benchmark: $(INSTALLED)
	$(BIN)/python -m validation.benchmark

$(INSTALLED): setup.cfg pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(READY): $(INSTALLED)
	$(BIN)/python -m pip install --quiet --editable ".[formats,solvers,cluster,test,lint]"
	touch $@

$(SPHINX): $(INSTALLED)
	$(BIN)/python -m pip install --quiet --editable ".[docs]"
	touch $@

clean:
	rm -rf .venv out docs/generated build dist *.egg-info
