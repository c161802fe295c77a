PYTHON ?= python3
BIN := .venv/bin
export OMP_NUM_THREADS := 1
export OPENBLAS_NUM_THREADS := 1

.PHONY: demo test lint wheel

demo: .venv/installed
	mkdir -p out
	$(BIN)/molthermo build examples/species.csv examples/water.yaml -o out/thermo.yaml
	$(BIN)/python examples/flame_temperature.py out/thermo.yaml

test: .venv/installed-all
	$(BIN)/pytest -q -n auto

lint: .venv/installed-all
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

wheel: .venv/installed-all
	bash scripts/check_install.sh $(abspath $(BIN)/python)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e .
	touch $@

.venv/installed-all: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e ".[all]"
	touch $@ .venv/installed
