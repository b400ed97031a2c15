PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: run test setup lint bench load

run: setup
	$(BIN)/streamlit run app.py

test: setup
	$(BIN)/pytest -n 3 --dist loadfile

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# DATA is a folder with the paper's data sets; see docs/benchmarks.md.
bench: setup
	$(BIN)/python -m benchmarks $(if $(DATA),--data "$(DATA)") $(ARGS)

load: setup
	$(BIN)/python -m benchmarks.load $(ARGS)

setup: $(VENV)/.installed

$(VENV)/.installed: pyproject.toml requirements.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or newer is needed. Try: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@
