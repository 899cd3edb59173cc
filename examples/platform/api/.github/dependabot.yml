# Copied into example-org/api from the library. Change it there.
version: 2
updates:
  - package-ecosystem: npm
    directory: /
    schedule: { interval: weekly }
