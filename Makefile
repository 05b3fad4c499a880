PYTHON ?= python3
BIN := .venv/bin

.PHONY: verify test test-slow test-lowest lint docs bench bench-grid bench-growth bench-reading bench-limits bench-audit wheel

verify: .venv/.product
	$(BIN)/rqmc verify

test: .venv/.development
	$(BIN)/pytest -q -n auto

test-slow: .venv/.development
	$(BIN)/pytest -q -n auto -m slow

# The lower bounds in pyproject.toml must work together.
test-lowest:
	set -e; clean=$$(mktemp -d); trap 'rm -rf "$$clean"' EXIT; \
	$(PYTHON) -m venv "$$clean"; \
	$(PYTHON) .ci/lowest.py > "$$clean/lowest.txt"; \
	"$$clean/bin/python" -m pip install -q -r "$$clean/lowest.txt" . pytest pytest-xdist hypothesis; \
	NUMBA_CACHE_DIR="$$clean/numba" "$$clean/bin/pytest" -q -n auto -m "slow or not slow" tests/test_dependencies.py

lint: .venv/.development
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/.development
	$(BIN)/python docs/make_interface.py
	$(BIN)/python docs/make_notebook.py
	$(BIN)/python docs/make_errata.py

bench: .venv/.development
	$(BIN)/python -m benchmarks.speed

bench-grid: .venv/.development
	$(BIN)/python -m benchmarks.grid

bench-growth: .venv/.development
	$(BIN)/python -m benchmarks.growth

bench-reading: .venv/.development
	$(BIN)/python -m benchmarks.reading

bench-limits: .venv/.development
	$(BIN)/python -m benchmarks.limits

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
