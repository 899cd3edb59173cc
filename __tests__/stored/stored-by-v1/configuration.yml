version: "1"
on: push
permissions: {contents: read}
stages: [test]
packages:
  - uses: example-org/ci-packages/packages/node.yml@v1
    with: {versions: ["22"]}
project: project.yml
output: workflow.yml
keep_newer_actions: true
