version: '1'
workflows:
  tests.yml:
