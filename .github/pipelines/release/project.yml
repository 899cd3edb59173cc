hooks:
  release:
    publish:
      name: Publish
      if: github.ref == 'refs/heads/main'
      runs-on: ubuntu-latest
      timeout-minutes: 30
      permissions: { contents: write }
      steps:
        - uses: actions/checkout@v7
        - uses: actions/setup-node@v7
          with: { node-version: 20, package-manager-cache: false }
        - run: npm ci
        - run: bash scripts/release.sh "$VERSION"
          env:
            VERSION: ${{ inputs.version }}
            GH_TOKEN: ${{ github.token }}
