# Assembles every base as a consumer would, so that a broken one is never tagged.
version: '1'
repository: example-org/ci
from: ./node
extends: preset.yml
workflows:
  tests.yml:
    with: { browser: true }
