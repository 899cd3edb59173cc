# "gh-ci-assembler update" adds pipelines.lock and pipelines.vendor/ beside this file. Commit both.
version: '1'
repository: example-org/api
from: example-org/ci/node@v1
extends: preset.yml
workflows:
  tests.yml:
    with: { node: ['22', '24'] }
    jobs:
      unit:
        extend:
          patch_steps: [{ before: test, steps: [{ run: npm run migrate }] }]
        services:
          redis: { image: 'redis:8', ports: ['6379:6379'] }
