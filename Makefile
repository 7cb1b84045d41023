PYTHON ?= python3
BIN := .venv/bin
FLOORS := build/floors
NODE := build/node

.PHONY: example test test-quick test-slow test-floors lint lint-page

example: .venv/installed
	$(BIN)/dflp solve example

test: .venv/installed-test
	$(BIN)/python -m pytest -n auto --maxprocesses 4

test-quick: .venv/installed-test
	$(BIN)/python -m pytest -n auto --maxprocesses 4 -m 'not slow and not thorough'

test-slow: .venv/installed-test
	$(BIN)/python -m pytest -m slow

test-floors: $(FLOORS)/installed
	$(FLOORS)/bin/python -m pytest -n auto --maxprocesses 4

# mypy does not follow the package mapping in pyproject.toml, so it reads a copy laid out as installed.
lint: .venv/installed-lint lint-page
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf build/typed && mkdir -p build/typed
	cp -R dflp build/typed/ && cp -R data heuristics models validation build/typed/dflp/
	cd build/typed && ../../$(BIN)/mypy --config-file ../../pyproject.toml --cache-dir ../../.mypy_cache dflp

# The editor's page needs no build. Node.js only runs its linter and its type checker.
lint-page: $(NODE)/installed
	cd dflp/editor && ../../$(NODE)/node_modules/.bin/biome ci --error-on-warnings .
	$(NODE)/node_modules/.bin/tsc --project dflp/editor/jsconfig.json

$(NODE)/installed: Makefile
	mkdir -p $(NODE)
	npm install --silent --prefix $(NODE) --no-package-lock @biomejs/biome@2.6.12 typescript@7.1.2
	touch $@

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	touch $@ .venv/installed

# Each "name>=version" of pyproject.toml, held to exactly that version.
$(FLOORS)/installed: pyproject.toml
	$(PYTHON) -m venv --clear $(FLOORS)
	grep -oE '[a-z0-9-]+>=[0-9.]+"' pyproject.toml | tr -d '"' | sed 's/>=/==/' > $(FLOORS)/pins.txt
	$(FLOORS)/bin/python -m pip install --quiet --constraint $(FLOORS)/pins.txt --editable '.[test]'
	touch $@
