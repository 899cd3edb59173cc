# In a repository of your own, this file is .github/pipelines.yml.
version: '1'
from: ./examples/minimal/library # A library in another repository is named as in acme/ci@v1.
extends: preset.yml
workflows:
  tests.yml:
    jobs:
      unit:
        extend:
          patch_steps: [{ before: test, steps: [{ run: make migrate }] }]
