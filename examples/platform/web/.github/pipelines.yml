# "gh-ci-assembler update" adds pipelines.lock and pipelines.vendor/ beside this file. Commit both.
version: '1'
from: example-org/ci/node@v1
with: { branch: trunk }
actions:
  actions/setup-node: v6
workflows:
  lint.yml:
  tests.yml:
    with: { browser: true }
    on: { schedule: [{ cron: '7 3 * * 1' }] }
