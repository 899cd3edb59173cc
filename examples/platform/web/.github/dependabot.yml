# Copied into example-org/web from the library. Change it there.
version: 2
updates:
  - package-ecosystem: npm
    directory: /
    schedule: { interval: weekly }
