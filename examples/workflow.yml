# Set the repository variable HEARTRIG_GIT to the address of heartrig's Git repository.
name: heartrig

on: [push, pull_request]

permissions:
  contents: read

jobs:
  virtual:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    env:
      HEARTRIG_GIT: ${{ vars.HEARTRIG_GIT }}
    steps:
      - uses: actions/checkout@v4
      - run: "{compiler}"
      - run: cargo install --locked --git "${HEARTRIG_GIT:?set this repository variable}" heartrig
      - run: heartrig profile --out results
      - if: ${{ !cancelled() && hashFiles('results/report.md') != '' }}
        run: cat results/report.md >> "$GITHUB_STEP_SUMMARY"
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: results
          path: results
