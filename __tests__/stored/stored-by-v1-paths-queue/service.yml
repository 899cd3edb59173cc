id: service
inputs:
  directory: { description: The folder of the service }

fragments:
  in-service:
    job:
      # Each service depends on the library, so a change there runs all three.
      paths: ['$[[ inputs.directory ]]/**', lib/**, '!**.md']
      runs-on: ubuntu-latest

hooks:
  test:
    unit:
      include: in-service
      steps:
        - uses: actions/checkout@v7
        - run: make --directory $[[ inputs.directory ]] test
          env:
            LIB_VERSION: ${{ needs.lib--compile.outputs.version }}
  deploy:
    ship:
      include: in-service
      if: github.event_name == 'push'
      needs: unit
      steps:
        - uses: actions/checkout@v7
        - run: make --directory $[[ inputs.directory ]] deploy
