PYTHON ?= python3
BIN = .venv/bin
IN_PARALLEL = --numprocesses=auto --maxprocesses=4 --dist=loadgroup
KERNEL_USERS = core wakes energy network rules search decisions designs studies project
PROJECT = pyproject.toml requirements.txt

.PHONY: run test test-bounds test-lowest lint bench validate

run: .venv/run-ready
	$(BIN)/streamlit run app.py

test: .venv/test-ready
	$(BIN)/pytest $(IN_PARALLEL)

# The tests of whatever calls a kernel, with every read and write of an array checked.
test-bounds: .venv/test-ready
	NUMBA_BOUNDSCHECK=1 $(BIN)/pytest $(IN_PARALLEL) $(addprefix tests/,$(KERNEL_USERS))

# The same tests, on the lowest version of each library that requirements.txt allows.
test-lowest: .venv-lowest/ready
	.venv-lowest/bin/pytest $(IN_PARALLEL)

lint: .venv/test-ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# `make bench ONLY="engine layouts"` runs some of them.
bench: .venv-bench/ready
	.venv-bench/bin/python -m benchmarks speed $(ONLY)

validate: .venv-bench/ready
	.venv-bench/bin/python -m benchmarks validation $(ONLY)

.venv/run-ready: $(PROJECT)
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable .
	touch $@

# The tests read brightwind's demo data, and need none of its code or dependencies.
.venv/test-ready: $(PROJECT)
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --no-compile --editable ".[test,lint]"
	$(BIN)/pip install --quiet --no-deps brightwind==2.7.0
	touch $@

.venv-lowest/ready: $(PROJECT)
	$(PYTHON) -m venv --clear .venv-lowest
	sed -e 's/>=/==/' -e 's/,<.*//' requirements.txt > .venv-lowest/lowest.txt
	.venv-lowest/bin/pip install --quiet --constraint .venv-lowest/lowest.txt --editable ".[test]"
	.venv-lowest/bin/pip install --quiet --no-deps brightwind==2.7.0
	touch $@

# The peers have an environment of their own, so that their pins never reach the product.
# brightwind needs an older pandas than we do, so it gets a folder to itself.
.venv-bench/ready: $(PROJECT)
	$(PYTHON) -m venv .venv-bench
	.venv-bench/bin/pip install --quiet --editable ".[bench]"
	.venv-bench/bin/pip install --quiet --upgrade --no-warn-conflicts --target .venv-bench/brightwind brightwind==2.7.0
	touch $@
