name: Build

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  linux:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - run: CHROMIUM=$(command -v google-chrome) .ci/run
      # .ci/run skips this where rustup can fetch nothing.
      - run: make other-systems

  others:
    strategy:
      fail-fast: false
      matrix:
        system: [macos-latest, windows-latest]
    runs-on: ${{ matrix.system }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: cargo test --locked
      - run: python -m pip install . -r python/tests/tools.txt
      - run: python -m pytest -q

  package:
    if: startsWith(github.ref, 'refs/tags/')
    needs: [linux, others]
    strategy:
      matrix:
        system: [ubuntu-latest, ubuntu-24.04-arm, macos-latest, windows-latest]
    runs-on: ${{ matrix.system }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - if: runner.os == 'Linux'
        run: make wheel
      - if: runner.os != 'Linux'
        run: MATURIN_PEP517_ARGS=--locked python -m pip wheel . --no-deps --wheel-dir out/wheels
      - name: Take the commands out of the wheel
        run: |
          python -m zipfile --extract out/wheels/*.whl out/unpacked
          chmod +x out/unpacked/*.data/scripts/*
          tar -czf "out/wheels/copamin-$RUNNER_OS-$RUNNER_ARCH.tar.gz" -C out/unpacked/*.data/scripts .
      - uses: actions/upload-artifact@v4
        with:
          name: copamin-${{ matrix.system }}
          path: out/wheels
