id: node

hooks:
  test:
    all:
      name: Tests, lint and bundle
      runs-on: ubuntu-latest
      timeout-minutes: 20
      steps:
        - uses: actions/checkout@v7
          with: { persist-credentials: false }
        # The oldest Node that the CLI supports. The tests bring Node 24 with them.
        - uses: actions/setup-node@v7
          with: { node-version: 20, cache: npm }
        - run: bash .ci/run

    systems:
      name: Tests
      strategy:
        fail-fast: false
        matrix:
          os: [macos-latest, windows-latest]
      runs-on: ${{ matrix.os }}
      timeout-minutes: 40
      steps:
        - uses: actions/checkout@v7
          with: { persist-credentials: false }
        - uses: actions/setup-node@v7
          with: { node-version: 24, cache: npm }
        - run: npm cit
