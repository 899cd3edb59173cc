import type { Configuration } from '../../sources/configuration.js'
import { isPresent } from '../../text/collections.js'
import { isSchemaComment } from '../../text/product.js'
import { WORKFLOW_KEYS } from '../../workflow/root.js'
import { find, isNull, type Entry } from '../../yaml/tree.js'

/** That comment is for one file: in another, it would make an editor check against the wrong schema. */
export const withoutSchemaComment = ({ key, value }: Entry): Entry => ({
  key: { ...key, above: key.above?.filter(line => !isSchemaComment(line)) },
  value
})

export function rootKeys({ keys, laterKeys }: Configuration, permissions: Entry | undefined): Entry[] {
  return [
    ...WORKFLOW_KEYS.map(name => (name === 'permissions' ? permissions : find(keys, name))),
    ...laterKeys
  ]
    .filter(isPresent)
    .filter(({ value }) => !isNull(value))
    .map(withoutSchemaComment)
}
