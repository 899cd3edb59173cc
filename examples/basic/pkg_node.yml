id: node
description: Builds and tests a Node.js project.

env:
  NODE_ENV: test

x-checkout: &checkout
  uses: actions/checkout@v7
x-setup: &setup
  uses: actions/setup-node@v7
  with: { node-version: 24, cache: npm }

hooks:
  build:
    compile:
      name: Compile
      runs-on: ubuntu-latest
      timeout-minutes: 10
      steps:
        - *checkout
        - *setup
        - run: npm ci
        - run: npm run build

  test:
    unit:
      name: Unit tests
      runs-on: ubuntu-latest
      steps:
        - *checkout
        - *setup
        - run: npm ci
        - run: npm test

    lint:
      name: Lint
      runs-on: ubuntu-latest
      steps:
        - *checkout
        - *setup
        - run: npm ci
        - run: npx eslint .
