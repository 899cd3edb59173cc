hooks:
  test:
    # The package's job, with a database added.
    unit:
      extend: { provided_by: node }
      env:
        DATABASE_URL: postgres://postgres@localhost/postgres
      services:
        postgres:
          image: postgres:17
          env: { POSTGRES_HOST_AUTH_METHOD: trust }
          ports: ['5432:5432']

    # Another linter, under the same check name.
    lint:
      replace: { provided_by: node }
      runs-on: ubuntu-latest
      steps:
        - uses: actions/checkout@v7
        - run: npx @biomejs/biome ci

    # A job that no package has.
    links:
      name: Check links
      runs-on: ubuntu-latest
      steps:
        - uses: actions/checkout@v7
        - run: ./scripts/check-links.sh

  deploy:
    announce:
      disable: { provided_by: release }
