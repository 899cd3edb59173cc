# An ordinary workflow is a base as it is.
name: Release
on:
  push:
    tags: ['v*']
permissions: { contents: write }

jobs:
  release:
    runs-on: ubuntu-latest
    timeout-minutes: 5
    steps:
      - run: gh release create "$GITHUB_REF_NAME" --generate-notes
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
