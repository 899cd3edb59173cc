version: '1'

name: CI
on:
  push: { branches: [main] }
  pull_request: {}
permissions: { contents: read }

stages: [build, test, deploy]
packages: [pkg_*.yml]
project: project.yml
# In your repository, this would be .github/workflows/ci.yml.
output: examples/basic/workflow.yml
