id: node
description: Lints and tests one Node.js folder.

inputs:
  directory: { description: The folder that holds package.json }
  versions: { type: array, default: ['24'], description: The versions of Node.js to test }

x-checkout: &checkout
  uses: actions/checkout@v7
  with: { persist-credentials: false }
x-defaults: &defaults
  run:
    working-directory: $[[ inputs.directory ]]

hooks:
  commit:
    lint:
      name: Lint
      runs-on: ubuntu-latest
      timeout-minutes: 10
      defaults: *defaults
      steps:
        - *checkout
        - uses: actions/setup-node@v7
          with:
            node-version: 24
            cache: npm
            cache-dependency-path: $[[ inputs.directory ]]/package-lock.json
        - { id: install, run: npm ci }
        - { name: Lint, run: npm run lint }

    test:
      name: Test
      runs-on: ubuntu-latest
      timeout-minutes: 15
      strategy:
        fail-fast: false
        matrix:
          node: $[[ inputs.versions ]]
      defaults: *defaults
      steps:
        - *checkout
        - uses: actions/setup-node@v7
          with:
            node-version: ${{ matrix.node }}
            cache: npm
            cache-dependency-path: $[[ inputs.directory ]]/package-lock.json
        - { id: install, run: npm ci }
        - { name: Test, run: npm test }
