# Copy this to .github/workflows/. It keeps one signed pull request open while a workflow is stale.
# docs/pull-requests.md says how to set the App up.
name: Regenerate workflows

on:
  schedule:
    - cron: '17 5 * * 1-5'
  workflow_dispatch:

# GITHUB_TOKEN only checks out; the App's token does the writing.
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
      - id: app
        uses: actions/create-github-app-token@v3
        with:
          client-id: ${{ vars.ASSEMBLER_CLIENT_ID }}
          private-key: ${{ secrets.ASSEMBLER_APP_KEY }}
          permission-contents: write
          permission-workflows: write
          permission-pull-requests: write
      - uses: org/gh-ci-assembler-action@v1
        with:
          mode: pull-request
          # Follows remote packages and pins. Private ones also take "packages-token".
          update: true
          token: ${{ steps.app.outputs.token }}
          pr-labels: ci
