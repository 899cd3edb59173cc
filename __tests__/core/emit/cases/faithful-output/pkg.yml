id: app
x-checkout: &checkout actions/checkout@0123456789abcdef0123456789abcdef01234567 # v4.2.2
env:
    # Shared by every job.
    REGION: eu # overridden in one
hooks:
    build:
        # Above the first job.
        zeta: # beside its id
            steps:
            -   uses: *checkout

            # Above a step.
            -   name: "Two\tkinds \x41"
                run: >-
                    folded where
                    the author folded

                      and indented
            -   run: |+ # beside a header
                    kept

            -   run: |4
                      starts indented
                    then not
            - {uses: actions/cache@0123456789abcdef0123456789abcdef01234567} # v4
            # - run: commented out
            if: github.ref == 'refs/heads/main' &&
                github.event_name == 'push' # after two lines
            runs-on: [self-hosted, 'linux']
            strategy:
                matrix:
                    python: [3.10, "3.9"]
                    os: [
                        linux, # first
                        mac
                    ]
            name: Zeta

        # Above the second job.
        alpha:
            runs-on: linux # goes with its value
            # Goes with its key.
            timeout-minutes: 5
            env: {MODE: 0755, SINCE: 2024-01-01, "10": ten, 2: two}
            steps: [{run: make}]
    deploy:
        ship:
            needs:
                - build--app--zeta # for its artifact
            uses: ./.github/workflows/ship.yml
