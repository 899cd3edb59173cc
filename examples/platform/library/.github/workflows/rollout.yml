# Keeps a pull request open in each repository that the released library would change.
name: Roll out to the organisation

on:
  # Move the tag that repositories follow, such as v1, before you publish the release.
  release:
    types: [released]
  # This finishes what GitHub's rate limit stopped, and reaches repositories that have joined since.
  schedule:
    - cron: '17 5 * * 1-5'
  workflow_dispatch:

permissions: {}

concurrency:
  group: rollout

jobs:
  rollout:
    runs-on: ubuntu-latest
    # An App's token lasts for an hour.
    timeout-minutes: 55
    # Keep the key in this environment, and allow it only for the default branch and for release tags.
    environment: rollout
    steps:
      - id: app
        uses: actions/create-github-app-token@v3
        with:
          client-id: ${{ vars.ASSEMBLER_CLIENT_ID }}
          private-key: ${{ secrets.ASSEMBLER_APP_KEY }}
          owner: ${{ github.repository_owner }}
          permission-contents: write
          permission-workflows: write
          permission-pull-requests: write
      - uses: org/gh-ci-assembler-action@v1
        with:
          mode: rollout
          from: ${{ github.repository }}/node
          token: ${{ steps.app.outputs.token }}
