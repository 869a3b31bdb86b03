# `make help` lists the targets. Only `experiments` needs GNU make 4.3 or later.

PROFILE ?= release
BIN ?= $(abspath $(or $(CARGO_TARGET_DIR),target))/$(if $(filter dev,$(PROFILE)),debug,$(PROFILE))
export PATH := $(BIN):$(PATH)

RANDOM_MODELS ?= 100
SEED ?= 1
FUZZ_SECONDS ?= 600
VENV ?= out/venv
# The oldest Rust that builds the commands, and the systems that it builds them for.
OLDEST := $(shell sed -n 's/^rust-version = "\(.*\)"/\1/p' Cargo.toml)
WINDOWS := x86_64-pc-windows-gnu
MACOS := aarch64-apple-darwin
ARM := aarch64-unknown-linux-gnu
OLD_TARGET := $(abspath $(or $(CARGO_TARGET_DIR),target))/oldest
OLD_CARGO := CARGO_TARGET_DIR="$(OLD_TARGET)" RUSTFLAGS="-D warnings" PYO3_BUILD_EXTENSION_MODULE=1 CARGO_PROFILE_DEV_OPT_LEVEL=0 cargo +$(OLDEST)

.PHONY: help build demo test test-python lint crosscheck experiments bench compare-readers browser-test fuzz clean
.PHONY: wheel book oldest-rust other-systems portable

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

wheel: $(VENV)/packaging ## Build a manylinux wheel with the package and the commands, in out/wheels
	PATH="$(abspath $(VENV))/bin:$$PATH" MATURIN_PEP517_ARGS="--locked --zig --compatibility manylinux2014" \
	    $(VENV)/bin/python -m build --wheel --no-isolation --outdir out/wheels

book: ## Build the manual into out/book
	command -v mdbook >/dev/null || test -x out/tools/bin/mdbook || \
	    cargo install mdbook --version 0.4.52 --locked --debug --no-default-features --features search --root out/tools
	PATH="$$PATH:$(CURDIR)/out/tools/bin" mdbook build

oldest-rust:
	rustup toolchain install $(OLDEST) --profile minimal --no-self-update --target $(WINDOWS),$(MACOS),$(ARM)

other-systems: oldest-rust ## Type-check with the oldest Rust that we state, for this system, Windows and macOS
	$(OLD_CARGO) check --locked --package copamin --package copamin-python
	$(OLD_CARGO) check --locked --package copamin --package copamin-python --all-targets --target $(WINDOWS) --target $(MACOS)

portable: build oldest-rust ## Compare the commands under wine and qemu with the native ones; needs MinGW and ARM's gcc too
	CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc $(OLD_CARGO) build --locked --target $(ARM)
	CARGO_TARGET_X86_64_PC_WINDOWS_GNU_RUNNER=scripts/wine.sh $(OLD_CARGO) test --locked --target $(WINDOWS) --test portable
	scripts/portable.sh "$(BIN)" "$(OLD_TARGET)/$(WINDOWS)/debug" "$(OLD_TARGET)/$(ARM)/debug"

crosscheck: build ## Compare our classes and answers with mCRL2's on the examples and on random models
	"$(BIN)/copamin" crosscheck examples/*.png examples/graphs/*.json --random $(RANDOM_MODELS) \
	    --random-complexes $(RANDOM_MODELS) --seed $(SEED) --out out
	"$(BIN)/copamin" crosscheck --spec examples/maze.imgql
	"$(BIN)/copamin" crosscheck --spec examples/graphs/operators.grql examples/graphs/six-*.json

experiments: build ## Reproduce the paper's tables and plots in results/ (docs/internals/experiments.md)
	$(MAKE) --no-print-directory -f experiments/chain.mk

# One stage of the experiments, such as results/synth-maze/synth-maze-128.min.aut.
results/%: build
	$(MAKE) --no-print-directory -f experiments/chain.mk $@

bench: ## Time each job beside its yardstick (docs/internals/performance.md); ONLY=word picks rows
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
$(VENV)/packaging: python/packaging/tools.txt
$(VENV)/peers $(VENV)/tools $(VENV)/packaging:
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
