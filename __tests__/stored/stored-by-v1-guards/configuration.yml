version: '1'
on: push
permissions: {contents: read}
stages: [build, test, deploy]
on_skip: continue
required_check: CI passed
project: project.yml
output: workflow.yml
