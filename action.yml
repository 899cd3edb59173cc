name: gh-ci-assembler
description: Assemble shared CI packages and a repository's own changes into one workflow, and keep it fresh
branding:
  icon: layers
  color: purple

inputs:
  conf:
    description: >-
      Manifests, configuration files or globs, one a line. By default .github/pipelines.yml, configuration.yml and every
      .github/pipelines/*/configuration.yml, whichever exist.
  pkg:
    description: Package files or globs, one a line, in place of the configuration's "packages". Order matters.
  project:
    description: The project file, in place of the configuration's "project".
  output:
    description: The workflow file, in place of the configuration's "output".
  mode:
    description: >-
      "generate" writes the workflows. "check" fails when one is stale, and writes nothing. "pull-request"
      writes them, and keeps one pull request open for as long as one is stale. "survey", "preview" and "rollout"
      run in a library, and work on all the repositories that use it.
    default: generate
  working-directory:
    description: The folder that the paths above are relative to.
    default: .
  strict:
    description: Treat warnings as errors, those that later releases add too.
    default: 'false'
  force:
    description: Overwrite a hand-written workflow or an edited copy, and prune a workflow that may hold edits.
    default: 'false'
  prune:
    description: Delete generated workflows and copies that nothing gives any more. Not with mode "check".
    default: 'false'
  fix:
    description: Mend the manifest so that it keeps up with the library. Not with mode "check".
    default: 'false'
  update:
    description: Fetch remote packages and pins first. Not with mode "check".
    default: 'false'
  token:
    description: >-
      The token for pull requests, and for reading the repositories of an organisation. The default, GITHUB_TOKEN, cannot write workflow files: give a GitHub
      App's token or a personal one.
    default: ${{ github.token }}
  packages-token:
    description: The token with which "update" reads private package repositories. By default "token".
  pr-repository:
    description: The repository that is checked out, as <owner>/<name>. By default the run's.
  pr-base:
    description: The pull request's base. By default the checked-out branch, else the run's.
  pr-branch:
    description: The pull request's branch. By default gh-ci-assembler/<base>/<first workflow's name>.
  pr-title:
    description: 'The pull request''s title. By default "ci: regenerate <workflows>".'
  commit-message:
    description: 'The commit''s message. By default "ci: regenerate <workflows>".'
  pr-labels:
    description: Labels for a new pull request, one a line.
  pr-reviewers:
    description: Reviewers for a new pull request, one a line. A team is <org>/<team>.
  pr-add-paths:
    description: More paths to commit where they differ, as git pathspecs, one a line.
  pr-draft:
    description: Open the pull request as a draft.
    default: 'false'
  org:
    description: For survey, preview and rollout, the organisation or user whose repositories to work on. By default the library's owner.
  from:
    description: The library as manifests name it, <owner>/<repo>[/<folder>]. By default the run's repository.
  library:
    description: For preview, the folder that the library is checked out in. By default the working directory.
  only:
    description: Globs for the names of the repositories to take, one a line. One that starts with "!" leaves out.
  to:
    description: For rollout, a tag or a branch of the library to move each repository to, such as v2.
  limit:
    description: For rollout, the most pull requests to open or update in this run.
  dry-run:
    description: For rollout, report what would be done, and write nothing.
    default: 'false'
  allow-public:
    description: For rollout, let a library that is not public go into public repositories.
    default: 'false'

outputs:
  changed:
    description: '"true" when a workflow or a copy was stale, or was pruned. It is set on a failing check too.'
  path:
    description: The workflows' paths from the repository root, one a line.
  pull-request-operation:
    description: What was done in pull-request mode - created, updated, closed, blocked or none.
  pull-request-number:
    description: The pull request's number, when there is one.
  pull-request-url:
    description: The pull request's address, when there is one.

runs:
  using: node24
  main: dist/action/index.js
