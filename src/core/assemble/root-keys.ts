import { isPresent } from '../collections.js'
import type { Configuration } from '../sources/configuration.js'
import { find, isNull, type Entry } from '../yaml/tree.js'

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

/** In the workflow, this comment would make an editor check it against the schema of a source. */
const SCHEMA_COMMENT = /^#\s*yaml-language-server\s*:/

export function rootKeys({ keys }: Configuration, permissions: Entry | undefined): Entry[] {
  return WORKFLOW_KEYS.map(name => (name === 'permissions' ? permissions : find(keys, name)))
    .filter(isPresent)
    .filter(({ value }) => !isNull(value))
    .map(({ key, value }) => ({
      key: { ...key, above: key.above?.filter(line => !SCHEMA_COMMENT.test(line)) },
      value
    }))
}
