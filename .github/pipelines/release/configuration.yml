version: '1'

name: Release
run-name: Release ${{ inputs.version }}
on:
  workflow_dispatch:
    inputs:
      version:
        description: The version, such as 1.4.0
        required: true
permissions: {}
concurrency: release

stages: [release]
project: project.yml
output: .github/workflows/release.yml
keep_newer_actions: true
