id: parts
fragments:
  setup:
    steps: [{uses: actions/checkout@v7}]
