# Copy this to .github/workflows/ of one repository, and list those that it serves. They need no secret and
# no schedule of their own; the App must be installed on each.
name: Regenerate workflows everywhere

on:
  schedule:
    - cron: '17 5 * * 1-5'
  workflow_dispatch:

permissions: {}

jobs:
  regenerate:
    strategy:
      fail-fast: false
      max-parallel: 4
      matrix:
        repository: [api, web, worker]
    concurrency:
      group: regenerate-workflows-${{ matrix.repository }}
    runs-on: ubuntu-latest
    timeout-minutes: 15
    steps:
      # A token for this one repository.
      - id: app
        uses: actions/create-github-app-token@v3
        with:
          client-id: ${{ vars.ASSEMBLER_CLIENT_ID }}
          private-key: ${{ secrets.ASSEMBLER_APP_KEY }}
          owner: ${{ github.repository_owner }}
          repositories: ${{ matrix.repository }}
          permission-contents: write
          permission-workflows: write
          permission-pull-requests: write
      - uses: actions/checkout@v7
        with:
          repository: ${{ github.repository_owner }}/${{ matrix.repository }}
          token: ${{ steps.app.outputs.token }}
          persist-credentials: false
      - uses: org/gh-ci-assembler-action@v1
        with:
          mode: pull-request
          # Follows remote packages and pins. Private ones also take "packages-token".
          update: true
          token: ${{ steps.app.outputs.token }}
          pr-repository: ${{ github.repository_owner }}/${{ matrix.repository }}
