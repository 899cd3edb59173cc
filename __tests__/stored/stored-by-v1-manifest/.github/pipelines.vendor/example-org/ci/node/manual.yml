extends: tests.yml
on: {push: null, workflow_dispatch: }
