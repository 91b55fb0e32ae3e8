# The checks of `make lint`, before each commit. They call .venv's tools, so `make install` comes first.
# Turn them on with `pre-commit install`.
repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: ruff check
        entry: .venv/bin/ruff check --fix --force-exclude
        language: system
        types: [python]
      - id: ruff-format
        name: ruff format
        entry: .venv/bin/ruff format --force-exclude
        language: system
        types: [python]
      - id: mypy
        name: mypy
        entry: .venv/bin/mypy
        language: system
        types: [python]
        pass_filenames: false
      - id: import-layers
        name: imports run one way
        entry: .venv/bin/lint-imports
        language: system
        types: [python]
        pass_filenames: false
      - id: migrations
        name: no migration is missing
        entry: .venv/bin/python manage.py makemigrations --check --dry-run --settings tests.settings
        language: system
        types: [python]
        pass_filenames: false
