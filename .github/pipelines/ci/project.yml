hooks:
  check:
    drift:
      name: Workflows are up to date
      runs-on: ubuntu-latest
      timeout-minutes: 5
      steps:
        - uses: actions/checkout@v7
          with: { persist-credentials: false }
        - uses: ./
          with:
            mode: check
            strict: true
            conf: |
              .github/pipelines/*/configuration.yml
              examples/basic/configuration.yml
