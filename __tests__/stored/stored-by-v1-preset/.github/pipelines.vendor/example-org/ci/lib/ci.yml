on: push
permissions: { contents: read }
required_check: CI passed
jobs:
  unit:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
      - run: tools/run.sh
  fuzz:
    runs-on: ubuntu-latest
    steps:
      - run: make fuzz
