hooks:
  build:
    compile: {uses: example-org/ci/.github/workflows/build.yml@0123456789abcdef0123456789abcdef01234567}
  test:
    slow: {if: vars.SLOW, runs-on: ubuntu-latest, steps: [{run: make slow}]}
    unit: {runs-on: ubuntu-latest, steps: [{run: make test}]}
  deploy:
    ship: {if: github.ref == 'refs/heads/main', runs-on: ubuntu-latest, steps: [{run: make ship}]}
