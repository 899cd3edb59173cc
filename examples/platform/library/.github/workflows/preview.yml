# Shows, as the job summary, what each pull request would do to the repositories that use this library. It fails if
# one of them would break.
name: Preview on the organisation

on: pull_request

permissions:
  contents: read

jobs:
  preview:
    # A pull request from a fork or from Dependabot gets no secrets. The job is then skipped, which counts as passing.
    if: github.event.pull_request.head.repo.full_name == github.repository && github.actor != 'dependabot[bot]'
    runs-on: ubuntu-latest
    timeout-minutes: 15
    steps:
      # Whoever can push a branch here can read this key, so it belongs to an App that can only read.
      - id: app
        uses: actions/create-github-app-token@v3
        with:
          client-id: ${{ vars.READER_CLIENT_ID }}
          private-key: ${{ secrets.READER_APP_KEY }}
          owner: ${{ github.repository_owner }}
          permission-contents: read
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: org/gh-ci-assembler-action@v1
        with:
          mode: preview
          from: ${{ github.repository }}/node
          # A rollout mends manifests, so the preview should too.
          fix: true
          token: ${{ steps.app.outputs.token }}
