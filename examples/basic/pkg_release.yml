id: release
description: Publishes what is on the main branch.

hooks:
  deploy:
    publish:
      name: Publish
      if: github.ref == 'refs/heads/main'
      runs-on: ubuntu-latest
      environment: production
      steps:
        - uses: actions/checkout@v7
        - run: ./scripts/publish.sh

    announce:
      name: Announce
      if: github.ref == 'refs/heads/main'
      runs-on: ubuntu-latest
      steps:
        - uses: actions/checkout@v7
        - run: ./scripts/announce.sh
