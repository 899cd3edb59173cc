name: Load the image
description: Loads the image that this run built into Docker.

runs:
  using: composite
  steps:
    - uses: actions/download-artifact@v8
      with:
        name: image
        path: ${{ runner.temp }}
    - run: docker load --input "$RUNNER_TEMP/image.tar"
      shell: bash
