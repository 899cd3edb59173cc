version: '1'
repository: example-org/api
from: example-org/ci/lib@v1
extends: preset.yml
actions: { actions/checkout: '>= v7' }
everywhere:
  harden: { jobs: { append: ['!fuzz'] } }
workflows:
  docs.yml: { disable: true }
