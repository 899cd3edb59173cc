import { find, get, itemsOf, mapScalars, nameOf, type Entry, type Node, type Scalar } from './yaml/tree.js'

/** A job's steps, with those inside `parallel` groups. */
export function stepsOf(job: Node | undefined): readonly Node[] {
  const flatten = (steps: readonly Node[]): readonly Node[] =>
    steps.some(step => find(step, 'parallel'))
      ? steps.flatMap(step => [step, ...flatten(itemsOf(get(step, 'parallel')))])
      : steps
  return flatten(itemsOf(get(job, 'steps')))
}

export interface RemoteUse {
  /** `<owner>/<repo>` */
  readonly repository: string
  /** All that comes before the `@`. */
  readonly name: string
  readonly ref: string
}

/** Reads `<owner>/<repo>[/<path>]@<ref>`. Gives nothing for a local action, an image or a mistake. */
export function parseUses(text: string): RemoteUse | undefined {
  const [, name, repository, ref] = /^((\w[\w.-]*\/[\w.-]+)(?:\/[^@\n]*)?)@([^@\s]+)$/.exec(text) ?? []
  return name && repository && ref ? { repository, name, ref } : undefined
}

export const isCommit = (ref: string): boolean => /^[0-9a-f]{40}$/i.test(ref)

/** The keys of a matrix that are not axes. */
export const MATRIX_FILTERS = ['include', 'exclude']

/** A job's own permissions replace the workflow's; they do not merge. */
export const permissionsOf = (job: Node | undefined, workflow: Node | undefined): Node | undefined =>
  get(job, 'permissions') ?? get(workflow, 'permissions')

/** An action or a workflow of this same repository. */
export const isLocalUse = (text: string): boolean => /^[.$][/\\]/.test(text)

/** A root key with each value under `on.workflow_call.outputs` replaced. Only those can read `jobs.<id>`. */
export function mapCallOutputs(member: Entry, change: (value: Scalar) => Scalar): Entry {
  if (nameOf(member) !== 'on') return member
  const value = mapScalars(member.value, (node, [event, key]) =>
    event === 'workflow_call' && key === 'outputs' ? change(node) : node
  )
  return { key: member.key, value }
}
