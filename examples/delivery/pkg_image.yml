id: image
description: Builds the image once. Later jobs get it by its tag, from the artifact "image".

inputs:
  name: { description: The image's name }

hooks:
  build:
    build:
      name: Build
      runs-on: ubuntu-latest
      timeout-minutes: 20
      outputs:
        tag: ${{ steps.build.outputs.tag }}
      env:
        TAG: $[[ inputs.name ]]:${{ github.sha }}
      steps:
        - uses: actions/checkout@v7
          with: { persist-credentials: false }
        - id: build
          run: |
            docker build --tag "$TAG" .
            docker save --output "$RUNNER_TEMP/image.tar" "$TAG"
            echo "tag=$TAG" >> "$GITHUB_OUTPUT"
        # An artifact, not a registry, so that a fork's pull request needs no write access.
        - uses: actions/upload-artifact@v7
          with:
            name: image
            path: ${{ runner.temp }}/image.tar
            retention-days: 7
