inputs:
  branch: { default: main }
  node: { type: array, default: ['24'], description: The versions of Node.js to test }
  browser: { type: boolean, default: false, description: Whether there are browser tests }
packages: [parts.yml]
required_check: Tests passed

name: Tests
on:
  push:
    branches: ['$[[ inputs.branch ]]']
  pull_request:
  merge_group:
permissions: { contents: read }
concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: ${{ github.event_name == 'pull_request' }}

jobs:
  unit:
    include: small
    strategy:
      matrix:
        node: $[[ inputs.node ]]
    steps:
      - include: setup
        with:
          node: ${{ matrix.node }}
      - id: test
        run: npm test

  browser:
    enabled: $[[ inputs.browser ]]
    needs: unit
    include: small
    steps:
      - include: setup
      - run: npx playwright install --with-deps
      - id: test
        run: npx playwright test
