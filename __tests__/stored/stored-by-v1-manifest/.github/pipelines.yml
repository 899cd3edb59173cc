version: '1'
from: example-org/ci/node@v1
actions: {actions/checkout: v6}
workflows:
  manual.yml:
  tests.yml:
    with: {branch: stable}
    jobs:
      unit:
        extend:
          patch_steps: [{before: test, steps: [{run: npm run migrate}]}]
