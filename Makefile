PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
PYTEST := $(BIN)/pytest --numprocesses=auto --maxprocesses=4 --dist=loadfile

.PHONY: run test test-all lint format messages snapshot lock bench wheel-check help

run: .venv/.runtime ## Serve the clock. Options: make run ARGS="--port 8080"
	$(BIN)/popclock serve $(ARGS)

test: .venv/.dev ## Run the quick tests. Options: make test ARGS="tests/api -x"
	$(PYTEST) -m "not full" $(ARGS)

# Browsers and servers leave the processor idle at times, so the tests on PostgreSQL run meanwhile.
# Their low priority keeps them from delaying a tick that another test waits for.
test-all: .venv/.dev ## Run every test: browsers, servers, publishers' files and PostgreSQL too
	@nice $(BIN)/python -m tools.on_postgres $(BIN)/pytest -m storage >.venv/postgres.log 2>&1 & \
	$(PYTEST) $(ARGS); ours=$$?; wait $$!; theirs=$$?; \
	cat .venv/postgres.log; exit $$((ours || theirs))

# Importing the settings makes a data folder, so the checks get one of their own.
lint: export POPCLOCK_DATA_DIR = .venv/lint-data
lint: .venv/.dev ## Check style, types, the direction of imports and missing migrations
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/popclock makemigrations --check --dry-run

format: .venv/.dev ## Format the code
	$(BIN)/ruff check --fix --select I .
	$(BIN)/ruff format .

messages: .venv/.dev ## Update and compile the Portuguese catalogue
	$(BIN)/python -m tools.messages

snapshot: .venv/.dev ## Record new routes, flags and public functions as promises
	DJANGO_SETTINGS_MODULE=tests.settings $(BIN)/python -m tests.promises.surface

lock: .venv/.dev ## Pin the dependencies of pyproject.toml. To move the pins: ARGS=--upgrade
	$(BIN)/uv pip compile --quiet --universal --no-header --no-annotate --python-version 3.11 \
		$(ARGS) --extra dev pyproject.toml -o requirements-dev.txt
	$(BIN)/uv pip compile --quiet --universal --no-header --no-annotate --python-version 3.11 \
		--constraints requirements-dev.txt pyproject.toml -o requirements.txt

bench: .venv/.dev ## Run the benchmarks, or some: make bench ARGS="loading projection"
	$(BIN)/python -m benchmarks $(ARGS)

wheel-check: .venv/.dev ## Install the wheel and the git URL outside the checkout, and serve them
	$(BIN)/python -m tools.check_install

help: ## List these targets
	@sed -n 's/^\([a-z-]*\):.*## /\1\t/p' Makefile | expand -t 14

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Popclock needs Python 3.11 or later. Name one: make run PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/.runtime: requirements.txt pyproject.toml | $(BIN)/python
	@echo "Installing the dependencies into .venv; this takes about a minute."
	$(PIP) -r requirements.txt
	$(PIP) --no-deps --editable .
	@touch $@

.venv/.dev: requirements-dev.txt .venv/.runtime
	$(PIP) -r requirements-dev.txt
	@touch $@
