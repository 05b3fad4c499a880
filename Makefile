PYTHON ?= python3
BIN := .venv/bin

.PHONY: verify test lint bench bench-growth bench-audit wheel

verify: .venv/.product
	$(BIN)/rqmc verify

test: .venv/.development
	$(BIN)/pytest -q -n auto

lint: .venv/.development
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/.development
	$(BIN)/python -m benchmarks.speed

bench-growth: .venv/.development
	$(BIN)/python -m benchmarks.growth

bench-audit: .venv/.development
	$(BIN)/python -m benchmarks.audit_rates

# The wheel must work in a clean environment, away from this folder.
wheel: .venv/.development
	$(BIN)/python -m build --wheel --outdir dist
	set -e; clean=$$(mktemp -d); trap 'rm -rf "$$clean"' EXIT; \
	$(PYTHON) -m venv "$$clean"; \
	"$$clean/bin/python" -m pip install -q "$$(ls -t dist/*.whl | head -1)"; \
	cd "$$clean"; bin/rqmc verify --json > claims.json

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.product: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e .
	touch $@

.venv/.development: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e ".[dev,dask,bench]"
	touch $@
