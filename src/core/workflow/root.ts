import {
  BLANK,
  find,
  get,
  mapping,
  mapScalars,
  nameOf,
  oneOrMany,
  type Entry,
  type Node,
  type Scalar
} from '../yaml/tree.js'

/** GitHub runs the YAML files that are directly in this folder of a repository. */
export const WORKFLOWS = '.github/workflows'

export const isWorkflowName = (name: string): boolean => /\.ya?ml$/.test(name)

/** GitHub's root keys, but for `jobs`, in the order that they are written. */
export const WORKFLOW_KEYS = [
  'name',
  'description',
  'run-name',
  'on',
  'defaults',
  'env',
  'permissions',
  'concurrency',
  'cache-mode'
]

/** A root key with each value under `on.workflow_call.outputs` replaced. Only those can read `jobs.<id>`. */
export function mapCallOutputs(member: Entry, change: (value: Scalar) => Scalar): Entry {
  if (nameOf(member) !== 'on') return member
  const value = mapScalars(member.value, (node, [event, key]) =>
    event === 'workflow_call' && key === 'outputs' ? change(node) : node
  )
  return { key: member.key, value }
}

/** An event and its filters, whichever form `on` has. */
export const triggerOf = (workflow: Node | undefined, event: string): Entry | undefined =>
  find(triggersOf(workflow), event)

export function triggersOf(workflow: Node | undefined): Node | undefined {
  const on = get(workflow, 'on')
  return on && asEventMap(on)
}

/** `on` in its map form. What is in none of the three forms stays as it is. */
export function asEventMap(on: Node): Node {
  const names = oneOrMany(on).flatMap(item =>
    item.kind === 'scalar'
      ? [
          {
            key: { ...item, comment: undefined },
            value: { ...BLANK, span: item.span, comment: item.comment }
          }
        ]
      : []
  )
  return on.kind !== 'mapping' && names.length === oneOrMany(on).length ? mapping(names, on.span) : on
}
