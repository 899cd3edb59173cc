name: Test the library

on: pull_request

permissions:
  contents: read

jobs:
  assemble:
    runs-on: ubuntu-latest
    timeout-minutes: 5
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: org/gh-ci-assembler-action@v1
        with:
          conf: test/pipelines.yml
          strict: true
