id: node

hooks:
  test:
    all:
      name: Tests, lint and bundle
      runs-on: ubuntu-latest
      timeout-minutes: 20
      steps:
        - uses: actions/checkout@v5
          with: { persist-credentials: false }
        # The oldest Node that the CLI supports. The tests bring Node 24 with them.
        - uses: actions/setup-node@v5
          with: { node-version: 20, cache: npm }
        - run: bash .ci/run
