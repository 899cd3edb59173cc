version: '1'
name: CI
on:
  push: { branches: [main] }
  pull_request:
  merge_group:
permissions: { contents: read }
output: .github/workflows/ci.yml

stages: [build, test, deploy]
on_skip: continue
required_check: CI passed

packages:
  - { uses: library.yml, paths: [lib/**, '!**.md'] }
  - { uses: service.yml, as: api, with: { directory: services/api } }
  - { uses: service.yml, as: web, with: { directory: services/web } }
  - { uses: service.yml, as: worker, with: { directory: services/worker } }
