on: workflow_call
jobs:
  ship: {runs-on: linux, steps: [{run: make}]}
