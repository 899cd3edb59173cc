# "gh-ci-assembler update" adds configuration.lock and configuration.vendor/ beside this file. Commit both.
version: '1'

name: CI
on:
  push: { branches: [main] }
  pull_request: {}
permissions: { contents: read }

stages: [build, test, deploy]
packages:
  - uses: example-org/ci-packages/packages/node.yml@v1
    with: { versions: ['22', '24'] }
project: project.yml
output: .github/workflows/ci.yml
