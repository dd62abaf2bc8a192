PYTHON ?= python3
BIN := .venv/bin
PORT ?= 8000

# The demo and the tests need no services, whatever the shell has set.
EMBEDDED := env -u DATABASE_URL -u REDIS_URL

# The tests start many programs, each of which would otherwise compile the source again.
PYTEST := env -u PYTHONDONTWRITEBYTECODE $(BIN)/pytest --numprocesses auto --maxprocesses 4 --maxschedchunk 1

.PHONY: demo test test-quick test-services lint bench

demo: .venv/.installed
	@$(EMBEDDED) $(BIN)/corpactions demo --port $(PORT) $(ARGS)

test: .venv/.installed-test
	$(EMBEDDED) $(PYTEST) $(ARGS)

test-quick: .venv/.installed-test
	$(EMBEDDED) $(PYTEST) -m 'not (browser or subprocess or services or web or screens or documents or long or side_path)' $(ARGS)

# The tests to which it makes a difference, on the PostgreSQL and Redis that DATABASE_URL and REDIS_URL name.
test-services: .venv/.installed-test
	CORPACTIONS_TEST_SERVICES=required $(PYTEST) \
		-m 'services or both_databases or (database and not (browser or documents or long or screens))' $(ARGS)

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
