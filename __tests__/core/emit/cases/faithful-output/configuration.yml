# yaml-language-server: $schema=../../../schemas/configuration.schema.json
version: "1"
stages: [build, idle, deploy]
concurrency: ci
permissions: {contents: read}
# Only main is deployed.
on:
    push:
        branches: [ main ] # no tags
    pull_request:
name: 'CI'
packages: [pkg.yml]
project: project.yml
output: expected.yml
rules: {number-spelling: off}
on_skip: stop
