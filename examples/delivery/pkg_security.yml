id: security
description: Audits the dependencies. No project can turn the audit off.
requires: [node]
locked: [audit]

hooks:
  commit:
    audit:
      name: Audit dependencies
      uses: ./.github/workflows/audit.yml

    licences:
      name: Licence report
      if: github.event_name == 'schedule'
      runs-on: ubuntu-latest
      timeout-minutes: 10
      steps:
        - uses: actions/checkout@v7
          with: { persist-credentials: false }
        - run: ./scripts/licences.sh
