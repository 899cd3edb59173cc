inputs:
  image: { name: shop }

hooks:
  commit:
    # The API's tests need a database. The package's own steps, and its later fixes, stay.
    test:
      extend:
        provided_by: api
        patch_steps:
          - after: install
            steps: [{ name: Migrate, run: npm run migrate }]
      env:
        DATABASE_URL: postgres://postgres@localhost/postgres
      services:
        postgres:
          image: postgres:17
          env: { POSTGRES_HOST_AUTH_METHOD: trust }
          ports: ['5432:5432']
          options: --health-cmd pg_isready --health-interval 5s --health-retries 10

  acceptance:
    end-to-end:
      name: End to end
      runs-on: ubuntu-latest
      timeout-minutes: 30
      env:
        TAG: ${{ needs.image--build.outputs.tag }}
      steps:
        - uses: actions/checkout@v7
          with: { persist-credentials: false }
        - uses: ./.github/actions/load-image
        - run: ./scripts/acceptance.sh "$TAG"
