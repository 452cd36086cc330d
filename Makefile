PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet $(PIP_FLAGS) --disable-pip-version-check --constraint requirements.txt
# Unless CTSP_DATA_DIR says otherwise, data goes in .ctsp/ctsp, and the demo's in .ctsp/ctsp-demo.
export XDG_DATA_HOME := $(CURDIR)/.ctsp

.PHONY: demo serve test lint wheel bench
# Two benchmarks at once would spoil each other's times.
.NOTPARALLEL:
.PRECIOUS: $(VENV)/.installed-%

demo: $(VENV)/.installed
	@exec $(BIN)/ctsp demo $(ARGS)

serve: $(VENV)/.installed
	@exec $(BIN)/ctsp serve $(ARGS)

test: $(VENV)/.installed-dev
	$(BIN)/ctsp compile --all
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 $(ARGS)

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/ctsp makemigrations --check --dry-run

wheel: $(VENV)/.installed-dev
	$(BIN)/python -m build --wheel

bench: $(addprefix bench-,carpool workers university roads faults repair load dashboard shuttle meeting_points walking business_day vanpool crews carshare car_and_ride)

bench-%: $(VENV)/.installed-bench
	$(BIN)/python -m benchmarks.$* $(ARGS)

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "ctspweb needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml requirements.txt | $(BIN)/pip
	@echo "Installing into $(VENV). This takes a minute or two, once."
	$(INSTALL) --editable .
	@touch $@

$(VENV)/.installed-%: pyproject.toml requirements.txt | $(BIN)/pip
	$(INSTALL) --editable '.[$*]'
	@touch $@ $(VENV)/.installed
