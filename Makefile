PYTHON   ?= python3
INSTANCE ?= examples/crossing.scen
DELTA    ?= 7
CNF      := build/formula.cnf
MAPFSAT  := .venv/bin/mapfsat
GLUCOSE  := solvers-bin/glucose
PARALLEL := --numprocesses auto --dist worksteal
INSTALL  := .venv/bin/python -m pip install --quiet --disable-pip-version-check

# One shell word, whatever the value holds: spaces, quotes, or a dollar sign.
quoted = '$(subst ','\'',$(value $(1)))'
flag = $(if $(value $(2)),$(1)=$(call quoted,$(2)))
PROBLEM = $(call flag,--agents,AGENTS) $(call flag,--rule,RULE) $(call flag,--config,CONFIG)
USING = $(call flag,--solver,SOLVER)
BOUND = $(if $(findstring --makespan,$(ARGS)),,$(call flag,--delta,DELTA))
unexport INSTANCE CONFIG SOLVER

.PHONY: help setup ready loops solve encode decode bench test sweep checked lint wheel clean

help: ## this list
	@awk -F ':.*## ' '/^[a-z]+:.*## / {printf "  make %-8s%s\n", $$1, $$2}' Makefile
	@echo "Variables: INSTANCE= AGENTS= RULE= SOLVER= CONFIG= DELTA= ARCHIVE= ARGS= (any other flags)"
	@echo "Defaults:  INSTANCE=examples/crossing.scen DELTA=7 (steps of delay, over all agents)"
	@echo "Example:   make solve INSTANCE=examples/corridor.scen RULE=standard ARGS=--show"

setup: $(GLUCOSE) loops ## create .venv, build Glucose 3.0 and compile the hot loops

# As setup, but what cannot be built only costs speed.
ready: .venv/installed
	@$(MAKE) --silent $(GLUCOSE) || echo "Going on with PySAT in place of Glucose." >&2
	@$(MAKE) --silent loops || echo "Going on with uncompiled loops." >&2

# A .venv that is there is kept. If uv made it, it has no pip.
.venv/installed: pyproject.toml
	test -x .venv/bin/python || $(PYTHON) -m venv .venv
	.venv/bin/python -m pip --version >/dev/null 2>&1 || .venv/bin/python -m ensurepip >/dev/null
	$(INSTALL) --editable '.[plots,proof,compile]'
	.venv/bin/python -m compileall -q encoder runner
	@touch $@

.venv/installed-dev: .venv/installed
	$(INSTALL) --editable '.[dev]'
	@touch $@

$(GLUCOSE): solvers-bin/incremental.cc runner/mapfsat/solvers/build.py | .venv/installed
	@rm -f $@ $@-incremental
	$(MAPFSAT) solvers build $(call flag,--archive,ARCHIVE)

# The script knows what is stale.
loops: .venv/installed
	@.venv/bin/python solvers-bin/compile_loops.py

build:
	@mkdir -p build

solve: ready | build ## find an optimal plan, into build/plan.json
	$(MAPFSAT) solve $(PROBLEM) $(USING) -o build/plan.json $(ARGS) -- $(call quoted,INSTANCE)

encode: ready | build ## write build/formula.cnf: is there a plan within DELTA of the shortest paths?
	$(MAPFSAT) encode $(PROBLEM) $(BOUND) -o $(CNF) $(ARGS) -- $(call quoted,INSTANCE)

decode: encode ## encode, run the solver on that file, and decode its model into build/plan.json
	$(MAPFSAT) solvers run $(CNF) $(USING) $(call flag,--config,CONFIG) -o build/formula.model
	$(MAPFSAT) decode $(CNF) build/formula.model -o build/plan.json

bench: ready | build ## run a two-minute experiment and write its report, in build/bench
	$(MAPFSAT) bench small -o build/bench $(ARGS)
	$(MAPFSAT) report build/bench

test: ready .venv/installed-dev ## run the tests, but for the long sweeps
	.venv/bin/pytest $(PARALLEL) -m 'not sweep' $(ARGS)

sweep: ready .venv/installed-dev ## run the long sweeps
	.venv/bin/pytest $(PARALLEL) -m sweep $(ARGS)

# A function that may not raise only reports its IndexError, which pytest takes as a warning.
checked: setup .venv/installed-dev ## test the compiled loops with every array access checked
	.venv/bin/python solvers-bin/compile_loops.py --checked
	PYTHONPATH="$$PWD/build/checked/encoder:$$PWD/build/checked/runner" .venv/bin/pytest \
	  $(PARALLEL) -m compiled -W error::pytest.PytestUnraisableExceptionWarning $(ARGS)

lint: .venv/installed-dev ## ruff on all code, mypy on the source
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/mypy

# auditwheel finds the oldest systems that the wheel runs on, and gives it their manylinux tag.
wheel: .venv/installed ## build a wheel for the package index, into build/wheel
	$(INSTALL) auditwheel patchelf
	rm -rf build/wheel
	.venv/bin/python -m pip wheel --quiet --no-deps --wheel-dir build/wheel/untagged .
	PATH="$$PWD/.venv/bin:$$PATH" auditwheel repair --wheel-dir build/wheel build/wheel/untagged/*.whl
	rm -r build/wheel/untagged

clean: ## remove build/, the built solvers and the compiled loops
	rm -rf build solvers-bin/glucose solvers-bin/glucose-incremental
	find encoder runner -name '*.so' -delete
