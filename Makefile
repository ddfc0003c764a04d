PYTHON ?= python3
BIN := .venv/bin
# The stamps make an install happen again only when the requirements change.
APP := .venv/.app
DEV := .venv/.dev

.PHONY: run test lint

run: $(APP)
	$(BIN)/specfuse app $(ARGS)

test: $(DEV)
	$(BIN)/specfuse compile
	$(BIN)/python -m pytest -n 2 --dist loadfile $(ARGS)

lint: $(DEV)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache --no-logo
	$(BIN)/mypy

$(APP): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed. Try: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -r requirements.txt -e .
	@touch $@

$(DEV): $(APP) requirements-dev.txt
	$(BIN)/python -m pip install --quiet -r requirements-dev.txt
	@touch $@
