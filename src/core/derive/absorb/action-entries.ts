// An edited ref becomes an entry of `actions` that gives way to the library: `name@v6: v4` or `name: '>= v7'`.
// The form `name: v4` holds for good, so only a person writes it.
import { assemble } from '../../assemble/assemble.js'
import { IGNORE_PROBLEMS } from '../../diagnostics/problem.js'
import { NO_FILES } from '../../workflow/local.js'
import { pairSteps } from '../../changes/pairing.js'
import { withOwnRefs } from '../../emit/own-refs.js'
import { LEAST } from '../../sources/action-entries.js'
import type { Configuration } from '../../sources/configuration.js'
import { groupsOf, memoized, uniqueBy } from '../../text/collections.js'
import { stepsOf } from '../../workflow/steps.js'
import { actionOf, useIn, usesOf, type Use } from '../../workflow/uses.js'
import { isLowered, isVersion } from '../../workflow/versions.js'
import { fingerprint } from '../../yaml/equal.js'
import {
  asMapping,
  asText,
  entriesOf,
  entry,
  find,
  get,
  mapping,
  nameOf,
  set,
  textOf,
  withText,
  type Entry,
  type Mapping,
  type Node
} from '../../yaml/tree.js'
import { refKey, refOf, repositoryOfUse } from '../patch/refs.js'
import { REMOVAL } from '../patch/values.js'
import { entryNameOf, inOwnKeys, isAt, withMapAt, type FileEdit } from './file-edit.js'
import { withoutNode } from './leftovers.js'
import type { AssembledWorkflow } from './edited-workflow.js'
import { isBystander, type Trial } from './trials.js'

/** One use of an action, in each of its forms. */
export interface EditedUse {
  readonly job: string
  /** As it is without the repository's own entries, and before it is pinned. */
  readonly library: Use
  readonly generated: Use
  readonly edited: Use
}

export const isEdited = ({ generated, edited }: EditedUse): boolean => refKey(generated) !== refKey(edited)

/** The uses that both the generated workflow and its file have, outside locked jobs. */
export const usesIn = memoized(({ pipeline, workflow, existing }: AssembledWorkflow): EditedUse[] => {
  const { actions, file } = pipeline.sources.configuration
  const ofLibrary = actions.filter(({ key }) => key.span.file !== file)
  // The pipeline's jobs already have the entries and the pins applied.
  const written = assemble(pipeline.sources, NO_FILES, IGNORE_PROBLEMS)
  return withOwnRefs(written, ofLibrary).jobs.flatMap(({ id, body, lock }) => {
    const [before, after] = [get(workflow, 'jobs', id), get(existing.workflow, 'jobs', id)]
    if (lock || !before || !after) return []
    const [libraryUses, generatedUses] = [usesOf(body), usesOf(before)]
    return [{ before, after }, ...pairSteps(stepsOf(before), stepsOf(after))].flatMap(pair => {
      const [generated, edited] = [useIn(pair.before), useIn(pair.after)]
      const library = generated && libraryUses[generatedUses.indexOf(generated)]
      return library?.remote && generated && edited?.remote && generated.name === edited.name
        ? { job: id, library, generated, edited }
        : []
    })
  })
})

const isOffLibrary = (use: EditedUse): boolean =>
  refKey(use.library) !== refKey(use.edited) &&
  // An unedited pin differs from its source only by being pinned.
  (isEdited(use) || !isAt(use.library.node, use.generated.node))

/** The entries under one name that give these uses their edited refs, if any can. */
function entriesUnder(name: string, uses: readonly EditedUse[]): Entry[] | undefined {
  const moved = uses.filter(isOffLibrary)
  const [first] = moved
  if (!first) return []
  if (!moved.every(({ library, edited }) => isVersion(library) && isVersion(edited))) return undefined
  const isAhead = ({ library }: EditedUse): boolean => isLowered(first.edited, library)
  const isAlike = (a: EditedUse, b: EditedUse): boolean => refKey(a.edited) === refKey(b.edited)
  if (uses.every(use => (moved.includes(use) ? isAhead(use) && isAlike(use, first) : !isAhead(use)))) {
    const ref = refOf(first.edited)
    return [entry(name, { ...withText(ref, LEAST + textOf(ref)), style: 'single' })]
  }
  const groups = groupsOf(uses, ({ library }) => library.remote?.ref).filter(group =>
    group.some(isOffLibrary)
  )
  return groups.every(group => group.every(use => isAlike(use, group[0])))
    ? groups.map(([{ library, edited }]) => entry(`${name}@${library.remote?.ref ?? ''}`, refOf(edited)))
    : undefined
}

/** The entries that a workflow needs for the actions of one repository, if entries can give its refs. */
function entriesFor(workflow: AssembledWorkflow, repository: string): Entry[] | undefined {
  const uses = usesIn(workflow).filter(({ library }) => repositoryOfUse(library) === repository)
  const byPath = groupsOf(uses, ({ library }) => actionOf(library)).map(group =>
    entriesUnder(group[0].library.name, group)
  )
  return (
    entriesUnder(uses[0]?.library.remote?.repository ?? '', uses) ??
    (byPath.includes(undefined) ? undefined : byPath.flatMap(entries => entries ?? []))
  )
}

const isFor = (repository: string, member: Entry): boolean =>
  nameOf(member).toLowerCase().split(/[/@]/, 2).join('/') === repository

/** Whether an entry has the form `name: v4`. */
export const isFixed = (key: string, value: Node): boolean =>
  !key.includes('@') && asText(value)?.startsWith(LEAST) === false

/** A file with these entries in the `actions` at a path, in place of those there for the same repository that give way. */
function withEntries(
  root: Mapping,
  path: readonly string[],
  repository: string,
  entries: readonly Entry[]
): Mapping {
  const old = get(root, ...path, 'actions')
  const put = (map: Mapping, member: Entry): Mapping => {
    const [name, was] = [nameOf(member), get(map, nameOf(member))]
    const value =
      was && isFixed(name, was) && member.value.kind === 'scalar'
        ? withText(member.value, textOf(member.value).replace(LEAST, ''))
        : member.value
    return set(map, name, value)
  }
  const spent = entriesOf(old).filter(
    member =>
      isFor(repository, member) &&
      !isFixed(nameOf(member), member.value) &&
      !find(mapping(entries), nameOf(member))
  )
  const added =
    entries.length > 0 ? withMapAt(root, [...path, 'actions'], map => entries.reduce(put, map)) : root
  return asMapping(withoutNode(added, node => spent.some(({ value }) => value === node))) ?? added
}

const pathOf = (configuration: Configuration): string[] =>
  configuration.isListed ? ['workflows', entryNameOf(configuration)] : []

/** For each action with an edited ref, the ways to give that ref through `actions`. */
export function waysToRefs(workflow: AssembledWorkflow, { workflows }: Trial): FileEdit[][] {
  const { configuration } = workflow.pipeline.sources
  const { file, isListed, actions } = configuration
  const edited = usesIn(workflow).filter(isEdited)
  return [...new Set(edited.map(({ library }) => repositoryOfUse(library)))].flatMap(repository => {
    const entries = entriesFor(workflow, repository)
    if (!entries) return []
    const labelOf = (some: readonly Entry[] = []): string =>
      `actions ${repository} ${fingerprint(mapping(some))} ${some.map(({ value }) => value.comment).join()}`
    const label = labelOf(entries)
    const inEntry = (name: string, more: (root: Mapping) => Entry[]): FileEdit => ({
      ...inOwnKeys(configuration, `${label} ${name}`, keys => keys),
      change: root => withEntries(root, pathOf(configuration), repository, [...more(root), ...entries])
    })
    const own = inEntry('own', () => [])
    if (!isListed) return [[own]]

    const alike = workflows
      .filter(one => one.pipeline.sources.configuration.file === file && !isBystander(one))
      .filter(one => labelOf(entriesFor(one, repository)) === label)
    const rootEntries = (root: Mapping): Entry[] =>
      entriesOf(get(root, 'actions')).filter(member => isFor(repository, member))
    const atRoot: FileEdit = {
      file,
      key: `${file.path} ${label}`,
      // The root is for an entry that several workflows need, or that is there already.
      change: root =>
        rootEntries(root).length === 0 && (alike.length < 2 || entries.length === 0)
          ? root
          : alike.reduce(
              (tree, one) => withEntries(tree, pathOf(one.pipeline.sources.configuration), repository, []),
              withEntries(root, [], repository, entries)
            )
    }
    const despiteRoot = inEntry('despite the root', root =>
      rootEntries(root).map(member => entry(nameOf(member), REMOVAL))
    )
    return [[atRoot, own, ...(actions.length > 0 ? [despiteRoot] : [])]]
  })
}

/**
 * An entry sets every use of its action, also one that a patch gives another ref. The entry `name@v5: v5` is more
 * specific, and so lets that ref through.
 */
export function exemptionsFor(workflow: AssembledWorkflow): { use: EditedUse; edit: FileEdit }[] {
  const { configuration } = workflow.pipeline.sources
  const held = usesIn(workflow).filter(
    use =>
      isEdited(use) &&
      configuration.actions.some(
        ({ key, name }) =>
          key.span.file === configuration.file && `${actionOf(use.edited)}/`.startsWith(`${name}/`)
      )
  )
  return uniqueBy(held, ({ edited }) => textOf(edited.node)).map(use => {
    const name = textOf(use.edited.node)
    const change = (keys: Mapping): Mapping =>
      withMapAt(keys, ['actions'], map => set(map, name, refOf(use.edited)))
    return { use, edit: inOwnKeys(configuration, `exempt ${name}`, change) }
  })
}
