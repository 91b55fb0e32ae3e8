PYTHON ?= python3
PORT ?= 8000
BIN := .venv/bin

.PHONY: install demo test lint bench messages

install: .venv/installed

.venv/installed: pyproject.toml constraints.txt scripts/install
	PYTHON=$(PYTHON) sh scripts/install
	@touch $@

# The demo keeps its own folder and database, whatever the environment points at.
demo: install
	DATABASE_URL= REDIS_URL= EMAIL_URL= UTILITYBO_HOME=data/demo $(BIN)/utilitybo demo --port $(PORT)

test: install
	$(BIN)/pytest -n auto --maxprocesses 4

# Needs PostgreSQL's and Redis's programs, 15 GB of disk and an hour. PARTS="pdf billing" runs only those.
bench: install
	FSYNC=on bash scripts/with-postgresql $(BIN)/python -m benchmarks $(PARTS)

# Needs GNU gettext.
messages: install
	$(BIN)/python scripts/messages

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	DJANGO_SETTINGS_MODULE=tests.settings $(BIN)/python manage.py makemigrations --check --dry-run
