import type { FilledSources } from '../../assemble/expand/inputs.js'
import { ownFilesOf } from '../../sources/sources.js'
import { isPresent } from '../../text/collections.js'
import { clip } from '../../text/text.js'
import { fingerprint } from '../../yaml/equal.js'
import { entry, get, mapping, set, type Mapping, type Node } from '../../yaml/tree.js'
import { compact } from '../patch/values.js'
import type { Difference } from '../patch/differences.js'
import {
  changingFirst,
  inOwnKeys,
  inProject,
  isAt,
  withFirstChanged,
  withMapAt,
  type FileEdit
} from './file-edit.js'
import { changeAt } from './brought.js'
import { nodeEditsFor, type NodeEdit } from './node-edits.js'

/** Where the edited node is part of an input's value: the edits that set that input to the changed value. */
function inInputs(
  { at, change }: NodeEdit,
  { configuration, packages, project }: FilledSources,
  key: string
): FileEdit[] {
  const base = configuration.bases.at(-1)
  return [...(base ? [base] : []), ...packages].flatMap(owner =>
    [...owner.values].flatMap(([name, value]) => {
      const changed = withFirstChanged(value, change)
      if (
        changed === value ||
        !owner.inputs.some(
          input => input.name === name && (input.default?.value.span.file === at.file || owner !== base)
        )
      )
        return []
      const give = (values: Mapping): Mapping =>
        set(values, name, {
          ...changed,
          comment: changed.comment === value.comment ? undefined : changed.comment
        })
      if (!('ownId' in owner))
        return inOwnKeys(configuration, `with ${key}`, keys => withMapAt(keys, ['with'], give))
      if (project) return inProject(project, `inputs ${owner.id} ${key}`, ['inputs', owner.id], give)
      const named = owner.entry?.uses
      const inEntry = (item: Node): Node | undefined =>
        named && isAt(get(item, 'uses') ?? item, named)
          ? withMapAt(
              item.kind === 'scalar' ? { ...compact([entry('uses', item)]), span: item.span } : item,
              ['with'],
              give
            )
          : undefined
      return inOwnKeys(configuration, `entry ${owner.id} ${key}`, changingFirst(inEntry))
    })
  )
}

/** The ways to make an edit where its value comes from, the best first. Each may take several edits of files. */
export function waysInPlace(difference: Difference, sources: FilledSources): FileEdit[][] {
  const editable = ownFilesOf(sources)
  const { kind, path, node } = difference
  const wanted =
    'to' in difference
      ? [difference.to]
          .flat()
          .map(one => fingerprint('key' in one ? mapping([one]) : one))
          .join()
      : ''
  const label = `${kind} ${path.at(-1) ?? ''} ${clip(fingerprint(node), 200)} ${wanted}`
  return nodeEditsFor(difference).flatMap((edits, way) => {
    // A new step beside one that a change under `everywhere` brought does not belong to that change.
    if (kind === 'add-items' && edits.some(({ at }) => changeAt(at) !== undefined)) return []
    const keyOfEdit = ({ at }: NodeEdit): string => `${way} ${label} ${at.file.path}:${at.start}`
    const direct = edits.map(edit =>
      editable.includes(edit.at.file)
        ? {
            file: edit.at.file,
            key: keyOfEdit(edit),
            change: changingFirst(edit.change)
          }
        : undefined
    )
    const given = edits.map((edit, at) => inInputs(edit, sources, keyOfEdit(edit))[0] ?? direct[at])
    return [direct, given].flatMap(one => (one.every(isPresent) ? [one] : []))
  })
}
