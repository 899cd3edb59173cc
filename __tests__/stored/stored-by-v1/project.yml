hooks:
  test:
    unit:
      extend:
        provided_by: node
        patch_steps:
          - before: test
            steps: [{ run: npm run codegen }]
