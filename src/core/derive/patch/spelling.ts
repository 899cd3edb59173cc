import { commonest, groupBy } from '../../text/collections.js'
import { textMeaning } from '../../workflow/meaning.js'
import { fingerprint } from '../../yaml/equal.js'
import { asMapping, eachScalar, mapScalars, type Mapping, type Scalar } from '../../yaml/tree.js'

function keyOfText(node: Scalar, path: readonly string[]): string | undefined {
  const text = textMeaning(node, path)
  return text === undefined ? undefined : `${path.at(-1) ?? ''} ${text}`
}

/**
 * Gives a function that spells each text as these workflows mostly do, such as `'8.4'` for `8.4` under `env`.
 * Between workflows that it has respelt, a difference of spelling makes no input and no patch.
 */
export function spellingLike(models: readonly Mapping[]): (workflow: Mapping) => Mapping {
  const found: { key: string | undefined; node: Scalar }[] = []
  for (const model of models)
    eachScalar(model, (node, path) => found.push({ key: keyOfText(node, path), node }))
  const usual = new Map(
    [...groupBy(found, ({ key }) => key)].flatMap(([key, group]) =>
      key === undefined ? [] : [[key, commonest(group, ({ node }) => fingerprint(node))[0]?.node] as const]
    )
  )
  return workflow =>
    asMapping(
      mapScalars(workflow, (node, path) => {
        const model = usual.get(keyOfText(node, path) ?? '')
        return model && model.value !== node.value
          ? { ...model, above: node.above, comment: node.comment }
          : node
      })
    ) ?? workflow
}
