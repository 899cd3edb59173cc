version: '1'

name: Delivery
on:
  push: { branches: [main] }
  pull_request: {}
  merge_group: {}
  schedule:
    - cron: '23 4 * * 1'
  workflow_dispatch:
    inputs:
      production:
        description: Go on to production after staging
        type: boolean
        default: false
permissions: { contents: read }
# A newer push replaces a pull request's run, but never interrupts a deploy.
concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: ${{ github.event_name == 'pull_request' }}

stages: [commit, build, acceptance, deploy]
# The licence report runs only on the schedule; its skip must not turn the later stages off.
on_skip: continue
required_check: Delivery passed

packages:
  - { uses: pkg_node.yml, as: api, with: { directory: api, versions: ['22', '24'] } }
  - { uses: pkg_node.yml, as: web, with: { directory: web } }
  - pkg_security.yml
  - pkg_image.yml
  - pkg_aws.yml
project: project.yml
output: .github/workflows/delivery.yml
