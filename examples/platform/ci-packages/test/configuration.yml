# Assembles every package as a consumer would, so that a broken one is never tagged.
version: '1'
on: push
permissions: { contents: read }
stages: [build, test, deploy]
packages: [../packages/*.yml]
output: test/workflow.yml
