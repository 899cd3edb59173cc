# Opens a pull request when the library's tag has moved.
name: Update workflows

on:
  schedule:
    - cron: '17 5 * * 1-5'
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: update-workflows-${{ github.ref }}

jobs:
  update:
    runs-on: ubuntu-latest
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - id: write
        uses: actions/create-github-app-token@v3
        with:
          client-id: ${{ vars.ASSEMBLER_CLIENT_ID }}
          private-key: ${{ secrets.ASSEMBLER_APP_KEY }}
          permission-contents: write
          permission-workflows: write
          permission-pull-requests: write
      # Only for a private library.
      - id: read
        uses: actions/create-github-app-token@v3
        with:
          client-id: ${{ vars.ASSEMBLER_CLIENT_ID }}
          private-key: ${{ secrets.ASSEMBLER_APP_KEY }}
          owner: example-org
          repositories: ci
          permission-contents: read
      - uses: org/gh-ci-assembler-action@v1
        with:
          mode: pull-request
          update: true
          token: ${{ steps.write.outputs.token }}
          packages-token: ${{ steps.read.outputs.token }}
