# `make help` lists the targets. Only `experiments` needs GNU make 4.3 or later.

PROFILE ?= release
BIN ?= $(abspath $(or $(CARGO_TARGET_DIR),target))/$(if $(filter dev,$(PROFILE)),debug,$(PROFILE))
export PATH := $(BIN):$(PATH)

RANDOM_MODELS ?= 100
SEED ?= 1
FUZZ_SECONDS ?= 600
VENV ?= out/venv

.PHONY: help build demo test test-python lint crosscheck experiments bench compare-readers browser-test fuzz clean

help: ## List the targets
	@sed -n 's/^\([a-z-]*\):.*## /\1|/p' Makefile | awk -F'|' '{ printf "make %-17s%s\n", $$1, $$2 }'

build: ## Build the eight commands into target/release
	cargo build --locked --profile $(PROFILE)

demo: build ## Solve a maze by the paper's chain and in one step
	scripts/chain.sh examples/maze.png examples/maze.imgql out/chain
	"$(BIN)/copamin" check examples/maze.imgql --out out/one-step --style overlay --report out/maze.html
	"$(BIN)/copamin" minimise examples/maze.png -o out/maze.svg
	@echo
	@echo "Open out/one-step/paths.png for the way out, out/chain/paths.png for the chain's mask of it,"
	@echo "out/maze.svg for the minimal model, and out/maze.html for all of them together."
	@echo "To edit the formulas and see the answer as you type, run:"
	@echo "  $(BIN)/copamin explore examples/maze.imgql"

test: ## Run the tests; those that need mCRL2 or COPAMIN_DATA say if they are skipped
	cargo test --locked

test-python: build $(VENV)/tools ## Test the Python package and its manual, in an environment of its own
	VIRTUAL_ENV="$(abspath $(VENV))" $(VENV)/bin/maturin develop --locked
	$(VENV)/bin/pytest -q
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
	$(VENV)/bin/mypy

lint: ## Check formatting, types, clippy and the shell scripts
	cargo fmt --check --all
	cargo check --locked --all-targets
	cargo clippy --locked --no-default-features -- -D warnings
	cargo clippy --locked --workspace --all-targets -- -D warnings
	shellcheck scripts/*.sh $(wildcard .ci/run)

crosscheck: build ## Compare our classes and answers with mCRL2's on the examples and on random models
	"$(BIN)/copamin" crosscheck examples/*.png examples/graphs/*.json --random $(RANDOM_MODELS) \
	    --random-complexes $(RANDOM_MODELS) --seed $(SEED) --out out
	"$(BIN)/copamin" crosscheck --spec examples/maze.imgql
	"$(BIN)/copamin" crosscheck --spec examples/graphs/operators.grql examples/graphs/six-*.json

experiments: build ## Reproduce the paper's tables and plots in results/ (docs/experiments.md)
	$(MAKE) --no-print-directory -f experiments/chain.mk

# One stage of the experiments, such as results/synth-maze/synth-maze-128.min.aut.
results/%: build
	$(MAKE) --no-print-directory -f experiments/chain.mk $@

bench: ## Time each job beside its yardstick (docs/performance.md); ONLY=word picks rows
	cargo build --locked --profile peer --package copamin-merc --example merc
	cargo bench --locked --bench speed -- $(ONLY)
	@if $(MAKE) -s $(VENV)/peers; then $(VENV)/bin/pip install -q . && $(VENV)/bin/python benches/volumes.py $(ONLY); \
	else echo "Left out: the rows on volumes, whose peers could not be installed from PyPI."; fi

compare-readers: build $(VENV)/peers ## Compare what we read with what tifffile, Pillow, nibabel and SimpleITK wrote
	$(VENV)/bin/python scripts/compare_readers.py --seed $(SEED)
	$(VENV)/bin/python scripts/compare_planes.py --seed $(SEED)
	$(VENV)/bin/python scripts/compare_frames.py --seed $(SEED)
	$(VENV)/bin/pip install -q . && $(VENV)/bin/python scripts/compare_places.py --seed $(SEED)

$(VENV)/peers: scripts/peers.txt
$(VENV)/tools: python/tests/tools.txt
$(VENV)/peers $(VENV)/tools:
	python3 -m venv $(VENV) && $(VENV)/bin/pip install -q -r $^ && touch $@

browser-test: build ## Lint web/, and test its pages in headless Chromium; screenshots go to out/browser
	npm ci --no-audit --no-fund
	npm run lint
	npm test

fuzz: ## Fuzz each of our parsers for FUZZ_SECONDS; needs nightly Rust and cargo-fuzz
	for target in $(notdir $(wildcard fuzz/seeds/*)); do \
	    mkdir -p out/fuzz/$$target && \
	    cargo +nightly fuzz run --fuzz-dir fuzz/.package --sanitizer none $$target out/fuzz/$$target fuzz/seeds/$$target \
	        -- -max_total_time=$(FUZZ_SECONDS) -timeout=20 || exit; \
	done

clean: ## Remove what these targets made
	rm -rf out results node_modules python/copamin/*.so
	cargo clean
