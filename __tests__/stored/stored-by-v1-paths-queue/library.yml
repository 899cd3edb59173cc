id: lib
hooks:
  build:
    # It also runs whenever a service does, since they read its output.
    compile:
      runs-on: ubuntu-latest
      outputs:
        version: ${{ steps.build.outputs.version }}
      steps:
        - uses: actions/checkout@v7
        - id: build
          run: |
            make --directory lib
            echo "version=$(cat lib/VERSION)" >> "$GITHUB_OUTPUT"
  test:
    unit:
      runs-on: ubuntu-latest
      steps:
        - uses: actions/checkout@v7
        - run: make --directory lib test
