id: node
description: Tests a Node.js project. Its inputs, job ids and step ids are its interface.

inputs:
  versions: { type: array, default: ['24'], description: The versions of Node.js to test }

hooks:
  test:
    unit:
      name: Unit tests
      runs-on: ubuntu-latest
      timeout-minutes: 15
      strategy:
        matrix:
          node: $[[ inputs.versions ]]
      steps:
        - uses: actions/checkout@v4
          with: { persist-credentials: false }
        - uses: actions/setup-node@v5
          with: { node-version: '${{ matrix.node }}', cache: npm }
        - { id: install, run: npm ci }
        - { id: test, run: npm test }
