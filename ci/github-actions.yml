# Copy to .github/workflows/heartrig.yml. Set the repository variable HEARTRIG_BOARD, to
# nucleo-f767zi say, once a self-hosted runner with the label "heartrig" has that board attached.
name: heartrig

on:
  push:
  pull_request:
  schedule:
    - cron: "17 2 * * *"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  virtual:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        shard: [1, 2]
    steps:
      - uses: actions/checkout@v4
      - uses: Swatinem/rust-cache@v2
      - run: >-
          cargo run --release --locked -- run --board virtual-f767,virtual-f407 --inject memory,dac
          --shard ${{ matrix.shard }}/2 --out results
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: results-virtual-${{ matrix.shard }}
          path: results

  # The tests of the command itself need Linux's shell and tools, so these two only compile them.
  other-systems:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: Swatinem/rust-cache@v2
      - run: cargo run --release --locked -- run --out results/default
      - run: cargo run --release --locked -- run synth-072-bpm --link serial --inject memory,dac --out results/serial
      - run: cargo run --release --locked -- fixture add harness/recording/tests/data/clean.csv --fixtures target/added
      - run: cargo run --release --locked -- run --fixtures target/added --out results/added
      - run: cargo test --release --locked --workspace --lib
      - run: cargo clippy --release --locked --workspace --all-targets -- -D warnings
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          # Not results-*, as the report would then get each case twice.
          name: ${{ matrix.os }}
          path: results

  profile:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: Swatinem/rust-cache@v2
      - run: cargo run --release --locked -- profile --baseline reports/baseline.json --out profile
      - if: ${{ !cancelled() && hashFiles('profile/report.md') != '' }}
        run: cat profile/report.md >> "$GITHUB_STEP_SUMMARY"
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: profile
          path: profile

  board:
    # Never for a pull request: that would run a stranger's code on your machine.
    if: vars.HEARTRIG_BOARD != '' && github.event_name != 'pull_request'
    runs-on: [self-hosted, heartrig]
    timeout-minutes: 60
    env:
      BOARD: ${{ vars.HEARTRIG_BOARD }}
    steps:
      - uses: actions/checkout@v4
      - uses: Swatinem/rust-cache@v2
      - run: cargo run --release --locked -- doctor --board "$BOARD"
      - run: cargo run --release --locked -- run --board "$BOARD" --inject memory,dac --out results
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: results-board
          path: results

  report:
    needs: [virtual, board]
    if: ${{ !cancelled() }}
    runs-on: ubuntu-latest
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v4
      - uses: Swatinem/rust-cache@v2
      - uses: actions/download-artifact@v4
        with:
          pattern: results-*
          path: parts
      - run: cargo run --release --locked -- report parts/*/results.json --out report
      - if: ${{ !cancelled() && hashFiles('report/report.md') != '' }}
        run: cat report/report.md >> "$GITHUB_STEP_SUMMARY"
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: report
          path: report
