id: aws
description: Deploys the image to staging, and then to production. Each environment has its own AWS_ROLE.
requires: [image]

inputs:
  region: { default: eu-west-1 }

x-deploy: &deploy
  runs-on: ubuntu-latest
  timeout-minutes: 30
  permissions: { contents: read, id-token: write }
  env:
    TAG: ${{ needs.image--build.outputs.tag }}
  steps:
    - uses: actions/checkout@v7
      with: { persist-credentials: false }
    - uses: ./.github/actions/load-image
    # An example cannot know the commit that you trust. Pin this, or set "pin_actions: true".
    # gh-ci-assembler: ignore[unpinned-action]
    - uses: aws-actions/configure-aws-credentials@v6
      with:
        role-to-assume: ${{ vars.AWS_ROLE }}
        aws-region: $[[ inputs.region ]]
    - { name: Deploy, run: ./scripts/deploy.sh "$TAG" }

hooks:
  deploy:
    staging:
      name: Staging
      if: github.ref == 'refs/heads/main' && github.event_name != 'schedule'
      environment: staging
      concurrency: deploy-staging
      <<: *deploy

    # Skipped whenever staging is, since it names that job.
    production:
      name: Production
      needs: staging
      if: github.event_name == 'push' || inputs.production
      environment: production
      concurrency: deploy-production
      <<: *deploy
