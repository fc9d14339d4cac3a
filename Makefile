PYTHON ?= python3
BIN := .venv/bin
NAME = frontiers

.PHONY: install run test test-install lint bench

install: .venv/installed

.venv/installed: requirements.txt requirements-dev.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Frontier Lab needs Python 3.11 or newer.")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -r requirements-dev.txt
	@touch $@

run: install
	$(BIN)/python -m engine $(FLAGS)

test: install
	$(BIN)/python -m pytest -n auto --maxprocesses 4 --dist loadfile

test-install: install
	$(BIN)/python -m pytest tests/install/test_installed.py

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# The rivals have an environment of their own, because skfolio overwrites files of cvxpy.
.venv-rivals/installed: benchmarks/rivals.txt
	$(PYTHON) -m venv .venv-rivals
	.venv-rivals/bin/python -m pip install --quiet -r benchmarks/rivals.txt
	@touch $@

bench: install .venv-rivals/installed
	$(BIN)/python -m benchmarks.$(NAME)
