name: Audit dependencies

on: workflow_call

permissions:
  contents: read

jobs:
  npm:
    runs-on: ubuntu-latest
    timeout-minutes: 5
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - run: git ls-files -z '*package-lock.json' | xargs -0 -n1 dirname | xargs -I{} npm audit --omit=dev --audit-level=high --prefix {}
