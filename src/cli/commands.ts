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
  watch: { help: 'Generate again whenever a source changes' },
  force: {
    help: 'Overwrite a hand-written workflow or an edited copy; for absorb, go on though a source is not committed'
  },
  prune: { help: 'Delete generated workflows and copies that nothing gives any more' },
  fix: {
    help: 'Mend the manifest where the library has caught up with it, renamed a job or a step, or dropped one'
  },
  to: { value: 'ref', help: 'Move the library, or <owner>/<repo>@<ref> among several, to this ref' },
  changed: {
    value: 'file',
    isRepeatable: true,
    help: 'Mark the jobs that a change to these files would run; more may follow'
  },
  library: { value: 'folder', help: "The library's folder on this machine" },
  from: {
    value: 'source',
    help: 'The library as manifests name it; for init, a workflow to turn into sources'
  },
  org: {
    value: 'owner',
    help: 'Work on the repositories of this organisation or user, in place of checkouts'
  },
  only: {
    value: 'glob',
    isRepeatable: true,
    help: 'Take only the repositories whose names fit; with "!" in front, leave those out'
  },
  limit: { value: 'number', help: 'Stop after opening or updating this many pull requests' },
  'allow-public': { help: 'Let a library that is not public go into public repositories' },
  diff: { help: 'Show the diff of each workflow that changes' },
  'as-package': { value: 'id', help: 'With --from: put the jobs in a package with this id' },
  help: { short: 'h', help: 'Show this help' },
  version: { help: 'Show the version' }
} as const satisfies Record<string, Flag>

export type FlagName = keyof typeof FLAGS

export interface Command {
  /** The name of the one argument that it needs. */
  readonly operand?: string
  readonly takesMany?: boolean
  /** It works on checkouts or on the repositories of `--org`, and can print Markdown. */
  readonly isOnOrganization?: boolean
  readonly help: string
  readonly flags: readonly FlagName[]
}

const COMMON = ['conf', 'pkg', 'project', 'output', 'strict', 'format'] as const

export const COMMANDS = {
  generate: {
    help: 'Assemble the workflows and write them',
    flags: [...COMMON, 'dry-run', 'watch', 'force', 'prune', 'fix']
  },
  check: { help: 'Report workflows that are stale, and write nothing', flags: COMMON },
  update: {
    help: 'Fetch remote files and pins, then generate',
    flags: [...COMMON, 'dry-run', 'to', 'force', 'prune', 'fix']
  },
  absorb: {
    help: 'Change the sources until they give the edited workflows',
    flags: [...COMMON, 'dry-run', 'force']
  },
  adopt: {
    operand: 'checkout',
    takesMany: true,
    help: 'Turn the workflows of many repositories into a library, and a manifest each',
    flags: ['library', 'from', 'dry-run', 'format']
  },
  survey: {
    operand: 'checkout',
    takesMany: true,
    isOnOrganization: true,
    help: 'Show who uses the library, at which release, and what they override',
    flags: ['org', 'from', 'only', 'format']
  },
  preview: {
    operand: 'checkout',
    takesMany: true,
    isOnOrganization: true,
    help: 'Show what a release of the library would do to each repository',
    flags: ['org', 'library', 'from', 'only', 'fix', 'diff', 'strict', 'format']
  },
  rollout: {
    operand: 'checkout',
    takesMany: true,
    isOnOrganization: true,
    help: 'Keep a pull request open in each repository that the library would change',
    flags: ['org', 'from', 'only', 'to', 'limit', 'dry-run', 'allow-public', 'strict', 'format']
  },
  graph: { help: 'Print the pipeline as a Mermaid flowchart', flags: [...COMMON, 'changed'] },
  explain: {
    operand: 'job',
    help: 'Print a job with the source line of each value, and why it waits',
    flags: COMMON
  },
  init: {
    help: 'Write a starter pipeline, or turn a workflow into one',
    flags: ['from', 'as-package', 'strict', 'format']
  }
} as const satisfies Record<string, Command>

export type CommandName = keyof typeof COMMANDS

export const isCommand = (name: string): name is CommandName => Object.hasOwn(COMMANDS, name)
export const isFlag = (name: string): name is FlagName => Object.hasOwn(FLAGS, name)
