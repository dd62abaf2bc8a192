PYTHON ?= python3
BIN := .venv/bin
PORT ?= 8000

# The demo and the tests need no services, whatever the shell has set.
EMBEDDED := env -u DATABASE_URL -u REDIS_URL

PYTEST := $(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile

.PHONY: demo test test-services lint bench

demo: .venv/.installed
	@$(EMBEDDED) $(BIN)/corpactions demo --port $(PORT) $(ARGS)

test: .venv/.installed-test
	$(EMBEDDED) $(PYTEST) $(ARGS)

# The same suite on the PostgreSQL and Redis that DATABASE_URL and REDIS_URL name, with a real worker.
test-services: .venv/.installed-test
	CORPACTIONS_TEST_SERVICES=required $(PYTEST) $(ARGS)

# In scratch databases on the PostgreSQL server that DATABASE_URL names.
bench: .venv/.installed
	$(BIN)/python -m benchmarks $(ARGS)

lint: .venv/.installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	DATABASE_URL=sqlite://:memory: SECRET_KEY=lint $(BIN)/corpactions makemigrations --check --dry-run

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed. Name it with PYTHON=...")'
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable .
	@touch $@

.venv/.installed-%: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable '.[$*]'
	@touch $@ .venv/.installed
