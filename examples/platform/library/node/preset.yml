# What every repository gets, unless its manifest turns it down.
version: '1'
workflows:
  lint.yml:
  release.yml:
  tests.yml:
everywhere:
  timeouts: { jobs: '*', default: { timeout-minutes: 10 } }
  no-token: { steps: actions/checkout, default: { with: { persist-credentials: false } } }
files:
  .github/dependabot.yml: dependabot.yml
