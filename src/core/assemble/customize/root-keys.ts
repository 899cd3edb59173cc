import type { Configuration } from '../../sources/configuration.js'
import { ROOT_KEYS } from '../../sources/validators.js'
import { isPresent } from '../../text/collections.js'
import { isSchemaComment } from '../../text/product.js'
import { WORKFLOW_KEYS } from '../../workflow/root.js'
import { find, isNull, nameOf, omit, type Entry } from '../../yaml/tree.js'

/** That comment is for one file: in another, it would make an editor check against the wrong schema. */
export const withoutSchemaComment = ({ key, value }: Entry): Entry => ({
  key: { ...key, above: key.above?.filter(line => !isSchemaComment(line)) },
  value
})

/** GitHub's keys: in a staged pipeline in our order, and otherwise as written. */
export function rootKeys({ keys, stages }: Configuration, permissions: Entry | undefined): Entry[] {
  const written = omit(keys, ...ROOT_KEYS.settings.filter(name => !WORKFLOW_KEYS.includes(name))).entries.map(
    nameOf
  )
  return [...new Set(stages ? [...WORKFLOW_KEYS, ...written] : [...written, 'permissions'])]
    .map(name => (name === 'permissions' ? permissions : find(keys, name)))
    .filter(isPresent)
    .filter(({ value }) => !isNull(value))
    .map(withoutSchemaComment)
}
