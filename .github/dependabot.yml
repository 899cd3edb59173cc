version: 2

updates:
  - package-ecosystem: github-actions
    directory: /
    schedule:
      interval: monthly

  - package-ecosystem: npm
    directory: /
    schedule:
      interval: monthly
    groups:
      # The adapter in src/core/check/refusals/parser is written against exact versions of these.
      parser:
        patterns: ['@actions/workflow-parser', '@actions/expressions']
      others:
        update-types: [minor, patch]
    ignore:
      # ts-jest and typescript-eslint do not take TypeScript 7.
      - dependency-name: typescript
        update-types: [version-update:semver-major]
      # These are the Node of the runners, and the oldest that the CLI supports.
      - dependency-name: node
        update-types: [version-update:semver-major]
      - dependency-name: '@types/node'
        update-types: [version-update:semver-major]
