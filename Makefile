# make solve|resume|check|report INSTANCE=B1 [TIME=60] [SEED=0] [ARGS="--method paper"]
# make test|lint|bench [ARGS=...]
# Each target first sets up what it needs in .venv.

INSTANCE = B1
TIME =
SEED =
ARGS =
PYTHON ?= $(shell for python in python3 python3.13 python3.12 python3.11; do \
	$$python -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null && echo $$python && break; done)

BIN = .venv/bin
PIP = $(BIN)/python -m pip install --quiet --disable-pip-version-check
BIOME = npx --yes @biomejs/biome@2.6.11

# $(call quoted,NAME) is the variable's text as one shell word, whatever it holds.
quoted = '$(subst ','\'',$(value $(1)))'
option = $(if $(value $(2)),$(1) $(call quoted,$(2)))

.PHONY: solve resume check report test lint bench

solve: .venv/.installed
	@$(BIN)/shunter solve $(call option,-t,TIME) $(call option,-s,SEED) $(ARGS) -- $(call quoted,INSTANCE)

resume: .venv/.installed
	@$(BIN)/shunter resume --latest $(call option,-t,TIME) $(ARGS) -- $(call quoted,INSTANCE)

check: .venv/.installed
	@$(BIN)/shunter check --latest $(ARGS) -- $(call quoted,INSTANCE)

report: .venv/.installed
	@$(BIN)/shunter report --latest $(ARGS) -- $(call quoted,INSTANCE)

test: lint
	$(BIN)/python -m pytest --numprocesses=auto --maxprocesses=4 --dist=worksteal $(ARGS)
	NUMBA_BOUNDSCHECK=1 $(BIN)/python -m pytest tests/stages/site/test_kernel.py tests/stages/site/test_replan_stations.py

lint: .venv/.installed-dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(if $(shell command -v npx),$(BIOME) lint --error-on-warnings,@echo "The reports' scripts are not linted: that needs npm" >&2)

bench: .venv/.installed-dev
	@$(BIN)/python -m benchmarks $(ARGS)

.venv/.installed: pyproject.toml requirements-dev.txt
	@echo "Setting up .venv" >&2
	@test -x $(BIN)/pip || $(or $(PYTHON),$(error Python 3.11 or later is needed; name one with PYTHON=)) -m venv .venv
	@$(PIP) --constraint requirements-dev.txt --editable . >&2
	@$(BIN)/python -m compileall -q shunter stages pipeline >&2
	@touch $@

.venv/.installed-dev: .venv/.installed
	@$(PIP) --requirement requirements-dev.txt >&2
	@touch $@
