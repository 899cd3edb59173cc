version: '1'

name: CI
on:
  push: { branches: [main] }
  pull_request: {}
  merge_group: {}
permissions: { contents: read }
concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: ${{ github.event_name == 'pull_request' }}

stages: [check, test]
packages: [pkg_*.yml]
project: project.yml
output: .github/workflows/ci.yml
required_check: CI passed
keep_newer_actions: true
