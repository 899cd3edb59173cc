// What the parser accepts and the help shows.

export interface Flag {
  readonly short?: string
  /** The name of its value in the help. Absent from a switch. */
  readonly value?: string
  readonly isRepeatable?: boolean
  readonly help: string
}

export const FLAGS = {
  conf: {
    short: 'c',
    value: 'path',
    isRepeatable: true,
    help: 'Manifest, configuration or glob (default: .github/pipelines.yml, configuration.yml, .github/pipelines/*/configuration.yml)'
  },
  pkg: {
    short: 'p',
    value: 'path',
    isRepeatable: true,
    help: 'Package file or glob, in place of "packages"'
  },
  project: { value: 'path', help: 'Project file, in place of "project"' },
  output: { short: 'o', value: 'path', help: 'Workflow file, in place of "output"' },
  strict: { help: 'Treat warnings as errors' },
  format: { value: 'text|json', help: 'How to print the result (default: text)' },
  'dry-run': { help: 'Show what would be written, and write nothing' },
  diff: { help: 'Show the diff of each workflow and copied file that changes' },
  watch: { help: 'Generate again whenever a source changes' },
  force: {
    help: 'Overwrite a workflow that was written by hand, or a copied file that was edited'
  },
  prune: { help: 'Delete generated workflows and copied files that the sources no longer list' },
  fix: {
    help: 'Mend the manifest where the library has caught up with it, renamed a job or a step, or dropped one'
  },
  to: {
    value: 'ref',
    help: 'First move the library to this ref; with several libraries, write <owner>/<repo>@<ref>'
  },
  changed: {
    value: 'file',
    isRepeatable: true,
    help: 'Mark the jobs that a change to these files would run; takes several files'
  },
  library: { value: 'folder', help: "The library's folder on this machine" },
  from: {
    value: 'source',
    help: 'The library as manifests name it, such as acme/ci@v1'
  },
  org: {
    value: 'owner',
    help: 'Work on the repositories of this organisation or user, in place of checkouts'
  },
  only: {
    value: 'glob',
    isRepeatable: true,
    help: 'Take only the repositories whose names match; a glob that starts with "!" excludes them'
  },
  limit: { value: 'number', help: 'Stop after opening or updating this many pull requests' },
  'allow-public': { help: 'Let a library that is not public go into public repositories' },
  all: { help: 'Also adopt the workflows that are like no other, as sources in their own repository' },
  'as-package': { value: 'id', help: 'With --from: put the jobs in a package with this id' },
  help: { short: 'h', help: 'Show this help' },
  version: { help: 'Show the version' }
} as const satisfies Record<string, Flag>

export type FlagName = keyof typeof FLAGS

/** The headings of the help, in their order. */
export const GROUPS = {
  everyday: 'Keep one repository up to date',
  inspect: 'Understand a workflow',
  start: 'Get started',
  many: 'Work on many repositories'
} as const

export interface Command {
  readonly group: keyof typeof GROUPS
  /** The name of the one argument that it needs. */
  readonly operand?: string
  readonly takesMany?: boolean
  /** It works on checkouts or on the repositories of `--org`, and can print Markdown. */
  readonly isOnOrganization?: boolean
  readonly help: string
  readonly flags: readonly FlagName[]
  /** Its own wording for a flag, where the usual one does not fit. */
  readonly flagHelp?: Partial<Record<FlagName, string>>
  /** What the example does, and its arguments after the command's name. */
  readonly example: readonly [purpose: string, args: string]
}

const COMMON = ['conf', 'pkg', 'project', 'output', 'strict', 'format'] as const

export const COMMANDS = {
  generate: {
    group: 'everyday',
    example: ['See what an edit of the manifest would change', '--dry-run --diff'],
    flagHelp: { 'dry-run': 'Print the workflows, or with --diff what would change, and write nothing' },
    help: 'Assemble the workflows and write them',
    flags: [...COMMON, 'dry-run', 'diff', 'watch', 'force', 'prune', 'fix']
  },
  check: {
    group: 'everyday',
    example: ['Fail on a stale workflow, and on any warning', '--strict'],
    help: 'Report workflows that no longer match their sources, and write nothing',
    flags: COMMON
  },
  update: {
    group: 'everyday',
    example: ['See what version 2 of the library would change', '--to v2 --dry-run --diff'],
    flagHelp: { 'dry-run': 'Fetch, and report what would change, but write nothing' },
    help: "Fetch the library's files and the actions' pins, then generate",
    flags: [...COMMON, 'dry-run', 'diff', 'to', 'force', 'prune', 'fix']
  },
  absorb: {
    group: 'everyday',
    example: ['See how the sources would change to keep an edit of a workflow', '--dry-run'],
    flagHelp: {
      'dry-run': 'Show the diff of the sources, and write nothing',
      force: 'Change a source even if it has edits that are not committed'
    },
    help: 'Take edits that were made in the generated workflows into the sources',
    flags: [...COMMON, 'dry-run', 'force']
  },
  adopt: {
    group: 'many',
    example: ['Make a library in ./ci from three checkouts', 'api web worker --library ci --from acme/ci@v1'],
    operand: 'checkout',
    takesMany: true,
    help: 'Turn the workflows of many repositories into a library, and a manifest each',
    flags: ['library', 'from', 'all', 'dry-run', 'format']
  },
  survey: {
    group: 'many',
    example: ['See which repositories of acme use its library', '--org acme --from acme/ci@v1'],
    operand: 'checkout',
    takesMany: true,
    isOnOrganization: true,
    help: 'Show who uses the library, at which release, and what they override',
    flags: ['org', 'from', 'only', 'format']
  },
  preview: {
    group: 'many',
    example: [
      'Try the library in ./ci on two checkouts before you release it',
      'api web --library ci --from acme/ci'
    ],
    flagHelp: { diff: 'Show the diff of each workflow that changes' },
    operand: 'checkout',
    takesMany: true,
    isOnOrganization: true,
    help: 'Show what a release of the library would do to each repository',
    flags: ['org', 'library', 'from', 'only', 'fix', 'diff', 'strict', 'format']
  },
  rollout: {
    group: 'many',
    example: [
      'See which pull requests a move to version 2 would open',
      '--org acme --from acme/ci@v1 --to v2 --dry-run'
    ],
    flagHelp: {
      to: 'Move each repository to this ref of the library',
      'dry-run': 'Say which pull requests would be opened or updated, and change nothing'
    },
    operand: 'checkout',
    takesMany: true,
    isOnOrganization: true,
    help: 'Keep a pull request open in each repository that the library would change',
    flags: ['org', 'from', 'only', 'to', 'limit', 'dry-run', 'allow-public', 'strict', 'format']
  },
  graph: {
    group: 'inspect',
    example: ['Mark the jobs that a change to one file would run', '--changed src/app.js'],
    help: 'Print the pipeline as a Mermaid flowchart',
    flags: [...COMMON, 'changed']
  },
  explain: {
    group: 'inspect',
    example: ['See which file sets the concurrency of each workflow', 'concurrency'],
    operand: 'job or key',
    help: 'Print a job, or a root key such as concurrency, with the source line of each value',
    flags: COMMON
  },
  init: {
    group: 'start',
    example: ['Turn a workflow that you have into sources', '--from .github/workflows/ci.yml'],
    flagHelp: { from: 'The workflow to turn into sources; without it, a starter pipeline is written' },
    help: 'Write a starter pipeline, or turn a workflow into one',
    flags: ['from', 'as-package', 'strict', 'format']
  }
} as const satisfies Record<string, Command>

export type CommandName = keyof typeof COMMANDS

export const isCommand = (name: string): name is CommandName => Object.hasOwn(COMMANDS, name)
export const isFlag = (name: string): name is FlagName => Object.hasOwn(FLAGS, name)
