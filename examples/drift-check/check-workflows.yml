# Copy this to .github/workflows/. It fails a pull request whose generated workflows are stale.
#
# It is a workflow of its own, so that a broken or stale generated one cannot switch it off. It has no
# "paths" filter: a required check that is filtered out stays pending for ever.
name: Check workflows

on:
  pull_request:
  merge_group:

permissions:
  contents: read

jobs:
  drift:
    name: Workflows are up to date
    runs-on: ubuntu-latest
    timeout-minutes: 5
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: org/gh-ci-assembler-action@v1
        with:
          mode: check
