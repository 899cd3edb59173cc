# Assembles every base as a consumer would, so that a broken one is never tagged.
version: '1'
from: ./node
workflows:
  lint.yml:
  release.yml:
  tests.yml:
    with: { browser: true }
