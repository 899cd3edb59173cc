# "gh-ci-assembler update" adds pipelines.lock and pipelines.vendor/ beside this file. Commit both.
version: '1'
repository: example-org/web
from: example-org/ci/node@v1
extends: preset.yml
with: { branch: trunk }
actions:
  actions/setup-node@v7: v6
workflows:
  release.yml: { disable: true }
  tests.yml:
    with: { browser: true }
    on: { schedule: [{ cron: '7 3 * * 1' }] }
