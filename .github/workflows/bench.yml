# Qualifies the module on each bench. docs/ci.md says how to set a runner up.
# It is started by hand: a pull request must never run code on a self-hosted runner.
name: bench

on:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  qualify:
    name: ${{ matrix.spec }} on ${{ matrix.bench }}
    strategy:
      fail-fast: false
      matrix:
        # One line for each bench: its runner's label, and the module in its socket.
        include:
          - { bench: bench-1, spec: acm4004c }
          - { bench: bench-2, spec: acm1602u }
    runs-on: [self-hosted, "${{ matrix.bench }}"]
    concurrency: ${{ matrix.bench }}
    timeout-minutes: 30
    env:
      BENCH: ${{ matrix.bench }}
      SPEC: ${{ matrix.spec }}
    steps:
      - uses: actions/checkout@v4
      - name: Use this runner's bench file and build folder
        run: |
          cp "$HOME/.config/lcd-rig/$BENCH.json" bench.probe.json
          echo "CARGO_TARGET_DIR=$HOME/.cache/lcd-rig/$BENCH" >> "$GITHUB_ENV"
      - run: cargo xtask firmware
      - run: cargo xtask selftest --bench probe --occupied
      - run: cargo xtask qualify "$SPEC" --bench probe --operator "$GITHUB_ACTOR" --out runs
      - name: Write the job summary
        if: ${{ !cancelled() }}
        run: cat runs/*/summary.md >> "$GITHUB_STEP_SUMMARY" || echo "The bench failed before the module was tested." >> "$GITHUB_STEP_SUMMARY"
      - uses: actions/upload-artifact@v4
        if: ${{ !cancelled() }}
        with:
          name: ${{ matrix.bench }}-${{ matrix.spec }}
          path: |
            runs/*/junit.xml
            runs/*/report.html
            runs/*/record.json
