packages: [parts.yml]
locked: [audit]

name: Lint
on: [pull_request, merge_group]
permissions: { contents: read }

jobs:
  lint:
    include: small
    steps:
      - include: setup
      - run: npm run lint

  audit:
    include: small
    steps:
      - include: setup
      - run: npm audit --omit=dev
