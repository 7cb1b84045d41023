PYTHON ?= python3
BIN := .venv/bin

.PHONY: example test test-slow lint

example: .venv/installed
	$(BIN)/dflp solve example

test: .venv/installed-test
	$(BIN)/python -m pytest -n auto --maxprocesses 4

test-slow: .venv/installed-test
	$(BIN)/python -m pytest -m slow

# mypy does not follow the package mapping in pyproject.toml, so it reads a copy laid out as installed.
lint: .venv/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf build/typed && mkdir -p build/typed
	cp -R dflp build/typed/ && cp -R data heuristics models validation build/typed/dflp/
	cd build/typed && ../../$(BIN)/mypy --config-file ../../pyproject.toml --cache-dir ../../.mypy_cache dflp

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	touch $@ .venv/installed
