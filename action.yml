name: gh-ci-assembler
description: Assemble shared CI packages and a repository's own changes into one workflow, and keep it fresh
branding:
  icon: layers
  color: purple

inputs:
  conf:
    description: >-
      Configuration files or globs, one a line. By default configuration.yml and every
      .github/pipelines/*/configuration.yml, whichever exist.
  pkg:
    description: Package files or globs, one a line, in place of the configuration's "packages". Order matters.
  project:
    description: The project file, in place of the configuration's "project".
  output:
    description: The workflow file, in place of the configuration's "output".
  mode:
    description: '"generate" writes the workflows. "check" fails when one is stale, and writes nothing.'
    default: generate
  working-directory:
    description: The folder that the paths above are relative to.
    default: .
  strict:
    description: Treat warnings as errors, those that later releases add too.
    default: 'false'
  force:
    description: Overwrite a hand-written workflow.
    default: 'false'

outputs:
  changed:
    description: '"true" when a workflow was stale. It is set on a failing check too.'
  path:
    description: The workflows' paths from the repository root, one a line.

runs:
  using: node24
  main: dist/action/index.js
