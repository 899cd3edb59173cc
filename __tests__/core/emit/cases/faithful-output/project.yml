hooks:
  build:
    # Why the project changes it.
    alpha:
      extend: {provided_by: app}
      runs-on: mac
      timeout-minutes: 10 # slower there
      env:
        REGION: us
        LIST: a, [b]
