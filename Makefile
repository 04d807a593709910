PYTHON ?= python3
BIN := .venv/bin
# Further flags for Snakemake, as in: make reproduce FLAGS="--cores 1"
FLAGS ?=
# Packages are installed uncompiled. If Python kept no bytecode, each start would take seconds more.
unexport PYTHONDONTWRITEBYTECODE
INSTALL := $(BIN)/pip install --quiet --no-compile --constraint requirements.txt --editable
QUICK := src tests/stats tests/solver

.PHONY: reproduce smoke setup quick test lint format bench snapshot pin

reproduce: .venv/.product
	$(BIN)/hopbench run $(FLAGS)

smoke: .venv/.product
	$(BIN)/hopbench run --configfile config/smoke.yaml $(FLAGS)

setup: .venv/.everything

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "hopbench needs Python 3.11 or later; name one with PYTHON=...")'
	$(PYTHON) -m venv .venv

# A reader of the paper needs neither the tools, nor the peers, nor Slurm.
.venv/.product: pyproject.toml requirements.txt | $(BIN)/pip
	$(INSTALL) .
	touch $@

.venv/.everything: pyproject.toml requirements.txt | $(BIN)/pip
	$(INSTALL) '.[dev,peers,slurm]'
	touch $@ .venv/.product

quick: setup
	$(BIN)/pytest --numprocesses auto --dist loadfile $(QUICK)

# Every core has a test on it, so further BLAS threads would only spin.
test: setup
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses auto --dist loadfile --no-loadscope-reorder

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile workflow

format: setup
	$(BIN)/ruff check --fix .
	$(BIN)/ruff format .
	$(BIN)/snakefmt Snakefile workflow

# One at a time, on a machine that does nothing else. Each prints a table and names missed targets.
BENCHMARKS ?= descent scaling startup annealing quality compare_scaling job_overhead \
	error_rates hanging_runs intervals tuning fuzz_formats time_verdicts verdict_stability small_networks freshness
bench: setup
	@status=0; for name in $(BENCHMARKS); do $(BIN)/python benchmarks/$$name.py || status=1; done; exit $$status

snapshot: reproduce
	$(BIN)/python scripts/take-snapshot

# Locks the versions for every Python from 3.11 on. Those already locked stay, unless FLAGS=--upgrade.
pin: setup
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --all-extras --no-annotate \
		--custom-compile-command 'make pin' --output-file requirements.txt $(FLAGS) pyproject.toml
