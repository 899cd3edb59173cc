import { mapScalars, nameOf, type Entry, type Scalar } from '../yaml/tree.js'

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
