import { MAJOR_TAG, REPOSITORY, schemaComment } from '../../core/text/product.js'

// What `init` writes.

export const starterSources = (output: string): ReadonlyMap<string, string> =>
  new Map([
    [
      'configuration.yml',
      `${schemaComment('configuration')}

version: "1"

name: CI
on:
  push: {branches: [main]}
  pull_request: {}
  # A merge queue waits for the required checks too.
  merge_group: {}
permissions: {contents: read}

# Each job waits for every job of the stage before its own.
stages: [build, test, deploy]
# A job that its "if" skips does not turn the later stages off.
on_skip: continue
# The one check for branch protection to require.
required_check: CI passed

packages: [pkg_*.yml]
project: project.yml
output: ${output}
`
    ],
    [
      'pkg_app.yml',
      `${schemaComment('package')}

# A package: jobs that other repositories could use too.
id: app

hooks:
  build:
    compile:
      name: Compile
      runs-on: ubuntu-latest
      steps:
        - uses: actions/checkout@v7
          with: {persist-credentials: false}
        - id: build
          run: echo "Build here."

  test:
    unit:
      name: Unit tests
      runs-on: ubuntu-latest
      steps:
        - uses: actions/checkout@v7
          with: {persist-credentials: false}
        - id: test
          run: echo "Test here."
`
    ],
    [
      'project.yml',
      `${schemaComment('project')}

# This repository's own jobs, and its changes to the packages' jobs.
hooks:
  test:
    unit:
      extend:
        provided_by: app
        patch_steps:
          - before: test
            steps:
              - run: echo "Only this repository does this."
      timeout-minutes: 10
`
    ]
  ])

export const DRIFT_CHECK = `# Fails a pull request whose generated workflows are stale.
#
# It is a workflow of its own, so that a broken or stale generated one cannot switch it off. It has no
# "paths" filter: a required check that is filtered out stays pending for ever.
name: Check workflows

on:
  pull_request:
  merge_group:

permissions:
  contents: read

jobs:
  drift:
    name: Workflows are up to date
    runs-on: ubuntu-latest
    timeout-minutes: 5
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: ${REPOSITORY}@${MAJOR_TAG}
        with:
          mode: check
`
