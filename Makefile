PYTHON ?= python3
# `make UV=` installs with pip even where uv is present.
UV ?= $(shell command -v uv)
BIN := .venv/bin
INSTALLER = $(if $(UV),"$(UV)" pip install --python $(BIN)/python,$(BIN)/python -m pip install)
# Compiling every module takes longer than the rest of an install. Python compiles those it needs, if it may keep them.
INSTALL = $(INSTALLER) --quiet $(if $(PYTHONDONTWRITEBYTECODE),--compile,--no-compile) -c pins.txt
# Tests start many processes, which should neither compile the engine anew nor compete for cores with threads.
PYTEST = PYTHONDONTWRITEBYTECODE= OMP_NUM_THREADS=1 $(BIN)/python -m pytest -n auto --maxprocesses 4 --dist loadfile
NAME = frontiers

.PHONY: install run test test-slow test-install fuzz lint bench pins

install: .venv/installed

.venv/runnable: requirements.txt pins.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Frontier Lab needs Python 3.11 or newer.")'
	$(PYTHON) -m venv .venv
	$(INSTALL) -r requirements.txt
	@touch $@

.venv/installed: .venv/runnable requirements-dev.txt
	$(INSTALL) -r requirements-dev.txt
	@touch $@

run: .venv/runnable
	$(BIN)/python -m engine $(FLAGS)

# Keeps each pin that still fits the requirements, unless FLAGS=--upgrade.
pins:
	$(if $(UV),,$(error Writing pins.txt needs uv))
	"$(UV)" pip compile --quiet --universal --python-version 3.11 --no-annotate --custom-compile-command "make pins" \
		requirements-dev.txt -o pins.txt $(FLAGS)

test: install
	$(PYTEST) -m "not slow"

test-slow: install
	$(PYTEST) -m slow

test-install: install
	$(BIN)/python -m pytest tests/install/test_installed.py

fuzz: install
	$(BIN)/python -m tests.fuzz.run --seconds 600 $(FLAGS)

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
