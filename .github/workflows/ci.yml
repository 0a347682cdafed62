name: CI

on:
  push:
  pull_request:
  schedule:
    - cron: "17 5 1 * *" # monthly, since notebooks rot even when nobody touches them
  workflow_dispatch:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        python: ["3.11", "3.13"]
    env:
      UV_PYTHON: ${{ matrix.python }}
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - run: .ci/run
      - name: Install as a user would, with the newest dependencies too
        if: github.event_name == 'schedule' || github.event_name == 'workflow_dispatch'
        run: python .ci/installs.py ${{ matrix.python }}
