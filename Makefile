PYTHON   ?= python3
INSTANCE ?= examples/crossing.scen
DELTA    ?= 7
CNF      := build/formula.cnf
MAPFSAT  := .venv/bin/mapfsat
GLUCOSE  := solvers-bin/glucose

# One shell word, whatever the value holds: spaces, quotes, or a dollar sign.
quoted = '$(subst ','\'',$(value $(1)))'
flag = $(if $(value $(2)),$(1)=$(call quoted,$(2)))
PROBLEM = $(call flag,--agents,AGENTS) $(call flag,--rule,RULE) $(call flag,--config,CONFIG)
USING = $(call flag,--solver,SOLVER)
BOUND = $(if $(findstring --makespan,$(ARGS)),,$(call flag,--delta,DELTA))
unexport INSTANCE CONFIG SOLVER

.PHONY: help setup solve encode decode bench test lint clean

help: ## this list
	@awk -F ':.*## ' '/^[a-z]+:.*## / {printf "  make %-8s%s\n", $$1, $$2}' Makefile
	@echo "Variables: INSTANCE= AGENTS= RULE= SOLVER= CONFIG= DELTA= ARGS= (any other flags)"
	@echo "Example:   make solve INSTANCE=examples/corridor.scen RULE=standard ARGS=--show"

setup: $(GLUCOSE) ## create .venv and build Glucose 3.0

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	.venv/bin/pip install --quiet --disable-pip-version-check --editable '.[plots,proof]'
	.venv/bin/python -m compileall -q encoder runner
	@touch $@

.venv/installed-dev: .venv/installed
	.venv/bin/pip install --quiet --disable-pip-version-check --editable '.[dev]'
	@touch $@

$(GLUCOSE): solvers-bin/incremental.cc runner/mapfsat/solvers/build.py | .venv/installed
	$(MAPFSAT) solvers build

build:
	@mkdir -p build

solve: setup | build ## find an optimal plan, into build/plan.json
	$(MAPFSAT) solve $(PROBLEM) $(USING) -o build/plan.json $(ARGS) -- $(call quoted,INSTANCE)

encode: setup | build ## write build/formula.cnf: is there a plan within DELTA of the shortest paths?
	$(MAPFSAT) encode $(PROBLEM) $(BOUND) -o $(CNF) $(ARGS) -- $(call quoted,INSTANCE)

decode: encode ## encode, run the solver on that file, and decode its model into build/plan.json
	$(MAPFSAT) solvers run $(CNF) $(USING) $(call flag,--config,CONFIG) -o build/formula.model
	$(MAPFSAT) decode $(CNF) build/formula.model -o build/plan.json

bench: setup | build ## run a two-minute experiment and write its report, in build/bench
	$(MAPFSAT) bench small -o build/bench $(ARGS)
	$(MAPFSAT) report build/bench

test: setup .venv/installed-dev ## run the tests
	.venv/bin/pytest --numprocesses auto $(ARGS)

lint: .venv/installed-dev ## ruff on all code, mypy on the source
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/mypy

clean: ## remove build/ and the built solvers
	rm -rf build solvers-bin/glucose solvers-bin/glucose-incremental
