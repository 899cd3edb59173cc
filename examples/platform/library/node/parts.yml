id: parts
description: Steps that the workflows of this library share.

fragments:
  setup:
    inputs:
      node: { default: '24' }
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-node@v7
        with:
          node-version: $[[ inputs.node ]]
      - id: install
        run: npm ci
  small:
    job: { runs-on: ubuntu-latest }
