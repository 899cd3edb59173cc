// A value in the manifest that changes nothing still holds back the library's next change to it. So once the sources
// give the workflows, what absorbing wrote or left without effect is removed.
import { isListEdit } from '../../assemble/expand/list-edits.js'
import { commentsIn } from '../../yaml/members.js'
import { IGNORE_PROBLEMS } from '../../diagnostics/problem.js'
import { sumOf, uniqueBy } from '../../text/collections.js'
import type { SourceFile } from '../../text/source-file.js'
import type { SourceDraft } from '../../yaml/draft.js'
import { fingerprint, isEqual } from '../../yaml/equal.js'
import { readYaml } from '../../yaml/read.js'
import {
  entriesOf,
  find,
  get,
  hasComments,
  isBlank,
  itemsOf,
  mapping,
  nameOf,
  omit,
  set,
  type Mapping,
  type Node
} from '../../yaml/tree.js'
import { isFixed } from './action-entries.js'
import { nodesIn, signatureOf, type Located } from './brought.js'
import { entryNameOf, type FileEdit } from './file-edit.js'
import { isAddress, removalOf } from './leftovers.js'
import type { Trial, Trials } from './trials.js'

/** Each value takes a trial to tidy, so a larger edit is left as it comes out. */
const MOST_TIDIED = 40

const rootOf = (file: SourceFile): Node => readYaml(file, IGNORE_PROBLEMS)?.root ?? mapping([])

/** An entry of `actions` such as `name: v4` is a person's decision, even while the library agrees with it. */
const isDecision = ({ node, path }: Pick<Located, 'node' | 'path'>): boolean =>
  path.at(-2) === 'actions' && isFixed(path.at(-1) ?? '', node)

/** The values of a file's maps that it did not have before. */
function newValues(node: Node, old: Node | undefined, path: readonly string[] = []): Node[] {
  if ((old && fingerprint(old) === fingerprint(node)) || isDecision({ node, path })) return []
  if (node.kind === 'mapping')
    return node.entries.flatMap(member =>
      isAddress(member) ? [] : newValues(member.value, get(old, nameOf(member)), [...path, nameOf(member)])
    )
  const patches = itemsOf(node).filter(item => find(item, 'merge'))
  return patches.length > 0
    ? patches.flatMap(patch =>
        newValues(
          patch,
          itemsOf(old).find(one => isEqual(get(one, 'merge'), get(patch, 'merge')))
        )
      )
    : [node]
}

/** The directives, patches and entries of `actions` that a file has for the edited workflows. An edit can outdate these. */
function outdatable(file: SourceFile, { pending }: Trial): Located[] {
  const edited = pending.map(({ pipeline }) => entryNameOf(pipeline.sources.configuration))
  const values = nodesIn(rootOf(file)).filter(({ path }) =>
    path[0] === 'workflows' ? edited.includes(path[1] ?? '') : path[0] !== 'everywhere'
  )
  return [
    ...values.filter(({ node }) => find(node, 'extend')),
    ...values.filter(value =>
      value.isItem
        ? value.path.at(-1) === 'patch_steps'
        : value.path.at(-2) === 'actions' && !isDecision(value)
    )
  ]
}

/** For each item that a list edit both removes and adds, the removal of both. */
const removalsOfPairs = (file: SourceFile): FileEdit[][] =>
  nodesIn(rootOf(file))
    .filter(({ node }) => isListEdit(node))
    .flatMap(({ node }) => {
      const added = ['prepend', 'append'].flatMap(verb => itemsOf(get(node, verb)))
      return itemsOf(get(node, 'remove')).flatMap(item =>
        added.filter(one => isEqual(one, item)).map(one => [removalOf(file, item), removalOf(file, one)])
      )
    })

/** Removes the entry that absorbing has emptied. That changes nothing if a preset lists the workflow. */
const removalsOfEmptied = ({ file, original }: SourceDraft): FileEdit[] =>
  entriesOf(get(rootOf(file), 'workflows'))
    .filter(({ key, value }) => isBlank(value) && !hasComments(key) && !hasComments(value))
    .map(nameOf)
    .filter(name => entriesOf(get(rootOf(original), 'workflows', name)).length > 0)
    .map(name => ({
      file,
      key: `emptied ${name}`,
      change: (root: Mapping) => {
        const workflows = get(root, 'workflows')
        return workflows?.kind === 'mapping' && workflows.entries.length > 1
          ? set(root, 'workflows', omit(workflows, name))
          : omit(root, 'workflows')
      }
    }))

const commentCount = ({ workflows }: Trial): number =>
  sumOf(workflows, ({ workflow }) => commentsIn(workflow).length)

/** The trial without one value that makes no difference, if a draft has one. */
function withOneLess(trials: Trials, trial: Trial, draft: SourceDraft): Trial | undefined {
  const { file, original } = draft
  const without = (...removals: FileEdit[]): Trial | undefined => {
    const result = trials.after(trial, removals)
    return result?.distances.size === 0 && result.diagnostics.length <= trial.diagnostics.length
      ? result
      : undefined
  }
  const fresh = newValues(rootOf(file), rootOf(original))
  const ofNew = fresh.length <= MOST_TIDIED ? fresh.map(node => [removalOf(file, node)]) : []
  for (const removals of [
    ...ofNew,
    ...removalsOfPairs(file),
    ...removalsOfEmptied(draft).map(one => [one])
  ]) {
    const result = without(...removals)
    if (result) return result
  }

  // What had no effect before this edit either is the user's to keep.
  const { first } = trials
  const hadEffect = (node: Node): boolean => {
    const result = trials.after(first, [removalOf(original, node)])
    return (
      !result || result.workflows.some((one, at) => !isEqual(one.workflow, first.workflows[at]?.workflow))
    )
  }
  const old = new Map(outdatable(original, first).map(value => [signatureOf(value), value.node]))
  for (const value of uniqueBy(outdatable(file, first), signatureOf).slice(0, MOST_TIDIED)) {
    const was = old.get(signatureOf(value))
    const result = without(removalOf(file, value.node))
    // A directive or a patch may be there only to carry a comment.
    if (result && commentCount(result) >= commentCount(trial) && (!was || hadEffect(was))) return result
  }
  return undefined
}

/** A finished trial without the values in the repository's own files that absorbing has left without effect. */
export function tidied(trials: Trials, trial: Trial): Trial {
  const own = trial.workflows.flatMap(({ pipeline: { sources } }) => [
    sources.configuration.file,
    sources.project?.file
  ])
  for (const draft of trial.drafts.filter(({ file }) => own.includes(file))) {
    const result = withOneLess(trials, trial, draft)
    if (result) return tidied(trials, result)
  }
  return trial
}
