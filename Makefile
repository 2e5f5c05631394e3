PYTHON ?= python3
BIN := .venv/bin
BENCHMARKS ?= network trees monitor register schedule logs worker scrape connect history

.PHONY: install demo quick test lint kafka bench chaos soak generate lock

install: .venv/development

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/runtime: requirements.txt pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -r requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --editable .
	touch $@

.venv/development: requirements-dev.txt .venv/runtime
	$(BIN)/python -m pip install --quiet -r requirements-dev.txt
	touch $@

demo: .venv/runtime
	$(BIN)/barrierwatch demo

quick: install
	$(BIN)/pytest -m "not services and not slow" $(TESTS)

test: install
	$(BIN)/pytest $(TESTS)

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

kafka: .venv/runtime
	$(BIN)/python -m tools.kafka_broker

bench: install
	@status=0; for name in $(BENCHMARKS); do echo; $(BIN)/python -m benchmarks.$$name || status=1; done; exit $$status

chaos: install
	$(BIN)/python -m chaos

soak: install
	$(BIN)/python -m chaos.soak

generate: install
	$(BIN)/python -m schemas.json_schema
	$(BIN)/python -m grafana.generate
	$(BIN)/python -m deploy.generate
	$(BIN)/python -m tests.compatibility.test_public_surface

# Needs uv. Pins that still fit are kept; `make lock LOCK=--upgrade` renews them.
COMPILE = uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate $(LOCK) pyproject.toml
lock:
	$(COMPILE) --output-file requirements.txt
	$(COMPILE) --extra dev --constraint requirements.txt --output-file requirements-dev.txt
