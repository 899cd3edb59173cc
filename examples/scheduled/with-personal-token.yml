# Copy this to .github/workflows/. It keeps one pull request open while a workflow is stale.
# ASSEMBLER_TOKEN is a fine-grained token with write access to Contents, Workflows and Pull requests.
name: Regenerate workflows

on:
  schedule:
    - cron: '17 5 * * 1-5'
  workflow_dispatch:

# GITHUB_TOKEN only checks out; the personal token does the writing.
permissions:
  contents: read

# Two runs at once would both move the branch.
concurrency:
  group: regenerate-workflows-${{ github.ref }}

jobs:
  regenerate:
    runs-on: ubuntu-latest
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: org/gh-ci-assembler-action@v1
        with:
          mode: pull-request
          # Follows remote packages and pins. Private ones also take "packages-token".
          update: true
          token: ${{ secrets.ASSEMBLER_TOKEN }}
