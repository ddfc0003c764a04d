# The first Python on PATH that the pins have wheels for.
HAS_WHEELS := import sys; sys.exit(not (3, 11) <= sys.version_info[:2] <= (3, 15))
PYTHON ?= $(shell for each in python3 python3.15 python3.14 python3.13 python3.12 python3.11; do \
	$$each -c '$(HAS_WHEELS)' 2>/dev/null && echo $$each && exit; done; echo python3)
BIN := .venv/bin
# The stamps make an install happen again only when the requirements change.
APP := .venv/.app
DEV := .venv/.dev
JS := node_modules/.installed
NPM := npm --silent

# Without a wheel, pip would try a long build that needs compilers, and fail obscurely.
INSTALL := $(BIN)/python -m pip install --quiet --only-binary :all: --no-compile
# Python keeps the bytecode of the modules in use, which is far less work than pip's compiling all.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run install test test-all lint reference has-node

run: $(APP)
	$(BIN)/specfuse app $(ARGS)

install: $(DEV) $(JS)

# Files are handed out in order, so the slow browser tests come first and short ones fill the end.
test: SELECTION := -m "not long"
test test-all: has-node $(DEV)
	$(NPM) test
	$(BIN)/specfuse compile
	$(BIN)/python -m pytest -n 2 --dist loadfile --no-loadscope-reorder $(SELECTION) $(ARGS)

lint: $(DEV) $(JS)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache --no-logo
	$(BIN)/mypy
	$(NPM) run lint

reference: $(DEV)
	$(BIN)/python -m docs.reference build/reference

$(APP): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 to 3.15 is needed. Install one, or name it: make PYTHON=/path/to/python")'
	$(PYTHON) -m venv .venv
	@echo "Installing the packages. That takes a minute or two."
	@$(INSTALL) -r requirements.txt -e . || { \
		echo "The install failed. If pip found no matching version, a package has no wheel for this"; \
		echo "system or Python: see 'Systems' in docs/hosting.md. To try another Python, delete .venv."; \
		exit 1; } >&2
	@touch $@

$(DEV): $(APP) requirements-dev.txt
	$(INSTALL) -r requirements-dev.txt
	@touch $@

$(JS): package.json package-lock.json | has-node
	$(NPM) ci --loglevel error
	@touch $@

# These are the versions that ESLint runs on.
has-node:
	@node --version 2>/dev/null | grep -Eq '^v(20\.(19|2.)|22\.(1[3-9]|[2-9].)|2[4-9]|[3-9].)\.' && command -v npm >/dev/null || { \
		echo "The checks need npm and Node 24 or later (20.19 and 22.13 will also do). Put them on PATH."; \
		exit 1; } >&2
