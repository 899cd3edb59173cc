inputs:
  branch: {default: main}
packages: [../parts.yml]
rules: {unpinned-action: off}
allowed_actions: [actions/*]
on:
  push: {branches: ['$[[ inputs.branch ]]']}
permissions: {contents: read}
jobs:
  unit:
    runs-on: ubuntu-latest
    steps:
      - include: setup
      - {id: test, run: npm test}
