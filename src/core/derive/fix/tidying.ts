// What the manifest says that the library now says too. Left there, it would hold the library's next change back.
import { customize } from '../../assemble/customize/customize.js'
import { stepsFitting } from '../../assemble/customize/patch-steps.js'
import { workOf } from '../../assemble/customize/patch-warnings.js'
import { expandSources } from '../../assemble/expand/expand.js'
import { mergingKeysOf } from '../../assemble/expand/over-base.js'
import { hasOwnSay } from '../../changes/library/compare.js'
import {
  jobsMapOf,
  libraryInputs,
  libraryView,
  ownershipOf,
  repositoryView
} from '../../changes/library/views.js'
import { stepLabel } from '../../changes/steps.js'
import { IGNORE_PROBLEMS } from '../../diagnostics/problem.js'
import { withOwnRefs } from '../../emit/own-refs.js'
import type { ActionEntry } from '../../sources/action-entries.js'
import type { Manifest } from '../../sources/manifest.js'
import type { Sources } from '../../sources/sources.js'
import { isPresent, uniqueBy } from '../../text/collections.js'
import { phrase } from '../../text/phrase.js'
import { lineOf, type Span } from '../../text/source-file.js'
import { asEventMap, triggersOf } from '../../workflow/root.js'
import { stepsOf } from '../../workflow/steps.js'
import { isCommit } from '../../workflow/uses.js'
import { brief } from '../../yaml/brief.js'
import { isEqual, meaningKey } from '../../yaml/equal.js'
import {
  asText,
  BLANK,
  entriesOf,
  get,
  hasComments,
  isBlank,
  isNull,
  itemsOf,
  mapping,
  nameOf,
  omit,
  scalar,
  sequence,
  set,
  textOf,
  type Node,
  type Scalar
} from '../../yaml/tree.js'
import { isAtSpan, trailTo, type FixSubject, type Mend } from './mend.js'
import { removal } from './repairs.js'

/** A mend that must change no workflow, unless it drops one of two steps or list items that are the same. */
export type Tidying = Mend & { readonly dropsTwin?: boolean }

/** A comment on a line, or above it, shows that a person meant it. So does one on the line of a map that is all of it. */
function isCommented(at: Span): boolean {
  const { members, nodes } = trailTo(at)
  const member = members.at(-1)
  const own = member && isAtSpan(member.key, at) ? member : undefined
  const hasAny = (node: Node): boolean =>
    hasComments(node) ||
    [...entriesOf(node).flatMap(({ key, value }) => [key, value]), ...itemsOf(node)].some(hasAny)
  if (own ? hasAny(own.key) || hasAny(own.value) : hasAny(nodes.at(-1) ?? BLANK)) return true
  const line = lineOf(at)
  const isOnLine = ({ span }: Node): boolean => lineOf(span) === line
  const outer = [...members.map(({ key }) => key), ...nodes.slice(1)]
  if (outer.some(node => isOnLine(node) && hasComments(node))) return true
  // Each map that holds nothing else would go too.
  for (const { key, value } of members.slice(0, own ? -1 : undefined).toReversed()) {
    if (entriesOf(value).length + itemsOf(value).length > 1 || members[0]?.key === key) return false
    if (hasComments(key) || hasComments(value)) return true
  }
  return false
}

const isVersionOnly = (comment: string | undefined): boolean =>
  comment === undefined || /^#\s*v?\d\S*\s*$/.test(comment)

/** The keys of `own` whose values the library has too. A map is gone through key by key, unless all of it is the same. */
function sameKeys(own: Node | undefined, library: Node | undefined, path: readonly string[] = []): Scalar[] {
  return entriesOf(own).flatMap(({ key, value }) => {
    const inner = [...path, textOf(key)]
    const theirs = inner.join() === 'on' ? triggersOf(library) : get(library, textOf(key))
    // A workflow's own `permissions` replace the library's whole.
    if (
      value.kind === 'mapping' &&
      value.entries.length > 0 &&
      !(inner.join() === 'permissions' && path.length === 0 && isEqual(value, theirs))
    )
      return sameKeys(value, theirs, inner)
    const isListedEvent = path.join() === 'on' && theirs && (isBlank(value) || value.kind === 'mapping')
    const isSame = isEqual(inner.join() === 'on' ? asEventMap(value) : value, theirs) && !isNull(value)
    return isListedEvent || isSame ? key : []
  })
}

function equalValues({ sources }: FixSubject, manifest: Manifest | undefined): Scalar[] {
  const [library, own] = [libraryView(sources), repositoryView(sources)]
  if (!library || !own) return []
  const isOwn = ownershipOf(sources)
  const { configuration } = sources
  const inJobs = [...own.jobs.values()].flatMap(({ id, changes }) =>
    changes.flatMap(({ hook, directive, by }) => {
      const theirs = library.jobs.get(id)?.body
      if (!isOwn(by.file) || directive.kind !== 'extend') return []
      const merges = directive.patches.flatMap(({ verb, selector, nth, steps }) => {
        const target = stepsFitting(asText(selector) ?? '', stepsOf(theirs))[Number(nth?.value ?? 1) - 1]
        return verb === 'merge' ? sameKeys(steps[0], target, ['steps']) : []
      })
      return [...sameKeys(hook.body, theirs, ['jobs']), ...merges]
    })
  )
  const given = [...configuration.bases, ...sources.packages].flatMap(one => one.given)
  const inputs = libraryInputs(library).flatMap(({ input, ofLibrary, value }) =>
    value && ofLibrary && brief(value) === brief(ofLibrary)
      ? given.flatMap(member =>
          nameOf(member) === input.name && brief(member.value) === brief(value) ? member.key : []
        )
      : []
  )
  const settings = [manifest?.settings, mergingKeysOf(configuration.own.keys)].flatMap(keys =>
    sameKeys(keys && omit(keys, 'actions'), library.root)
  )
  // A value that came through an input, an alias or a fragment is not written where it is used.
  return [...inputs, ...settings, ...inJobs].filter(({ span }) => isOwn(span.file) && !span.via)
}

/** The parts of the manifest's changes under `everywhere`, and its `files`, that are just as the preset has them. */
function equalToPresets({ presets, everywhere, files }: Manifest): Scalar[] {
  const inPresets = (key: 'everywhere' | 'files', name: string): Node | undefined =>
    presets.map(preset => get(preset[key], name)).findLast(isPresent)
  return [
    ...entriesOf(everywhere).flatMap(({ key, value }) =>
      sameKeys(value, inPresets('everywhere', textOf(key)), ['everywhere'])
    ),
    ...entriesOf(files).flatMap(({ key, value }) =>
      !isNull(value) && isEqual(value, inPresets('files', textOf(key))) ? key : []
    )
  ]
}

/** The entries of `actions` that give way, and have done so in every workflow. A fixed ref is a person's decision. */
function spentEntries(subjects: readonly FixSubject[]): ActionEntry[] {
  const results = subjects.map(({ sources }) => {
    const {
      jobs,
      disabled,
      sources: filled
    } = customize(expandSources(sources, IGNORE_PROBLEMS), IGNORE_PROBLEMS)
    return withOwnRefs({ sources: filled, jobs: [...jobs, ...disabled] }).overrides
  })
  const used = new Set(
    results
      .flat()
      .flatMap(({ entry, source, result }) =>
        source.remote?.ref === result.remote?.ref ? [] : entry.key.span.start
      )
  )
  return subjects.flatMap(({ sources }) =>
    sources.configuration.actions.filter(
      ({ key, from, isLeast }) =>
        (isLeast || from !== undefined) && ownershipOf(sources)(key.span.file) && !used.has(key.span.start)
    )
  )
}

/** The steps of a patch that stand directly beside the same steps of the library. */
function doubledSteps({ sources }: FixSubject): Node[] {
  const isOwn = ownershipOf(sources)
  return [...(repositoryView(sources)?.jobs.values() ?? [])].flatMap(({ body, changes }) => {
    const steps = itemsOf(get(body, 'steps'))
    const patches = changes.flatMap(({ directive, by }) => (isOwn(by.file) ? directive.patches : []))
    return patches.flatMap(({ verb, steps: added }) => {
      const start = steps.findIndex(({ span }) => span === added[0]?.span)
      if (start < 0 || verb === 'merge' || verb === 'replace') return []
      const areTwins = (from: number, to: number, count: number): boolean =>
        added.slice(from, from + count).every((step, at) => {
          const other = steps[to + at]
          return (
            !!other &&
            !isOwn(other.span.file) &&
            !step.span.via &&
            workOf(step) !== undefined &&
            workOf(other) === workOf(step)
          )
        })
      const counts = added.map((_, at) => added.length - at)
      const first = counts.find(count => areTwins(0, start - count, count)) ?? 0
      const last = counts.find(count => areTwins(added.length - count, start + added.length, count)) ?? 0
      return added.filter((_, at) => at < first || at >= added.length - last)
    })
  })
}

/** The items that the repository adds to a list of the library's which has them too, by where they are and what they say. */
function doubledItems(sources: Sources): Map<string, Node> {
  const [view, isOwn] = [repositoryView(sources), ownershipOf(sources)]
  const found = new Map<string, Node>()
  const visit = (node: Node, path: string): void => {
    for (const member of entriesOf(node))
      if (nameOf(member) !== 'steps') visit(member.value, `${path}.${nameOf(member)}`)
    // After a pattern such as `!docs/**`, the same item means something new.
    const items = itemsOf(node).some(item => asText(item)?.startsWith('!')) ? [] : itemsOf(node)
    for (const item of items.filter(({ span }) => isOwn(span.file)))
      if (items.some(other => !isOwn(other.span.file) && isEqual(other, item)))
        found.set(`${path} ${meaningKey(item)}`, item)
  }
  if (view) visit(set(view.root, 'jobs', jobsMapOf(view.jobs.values())), '')
  return found
}

/** Only a release can show that a doubled item is not meant: the list had it once before, and would now have it twice. */
function newlyDoubledItems({ sources, former }: FixSubject): Node[] {
  if (!former) return []
  const before = doubledItems(former)
  return [...doubledItems(sources)].flatMap(([key, item]) => (before.has(key) ? [] : item))
}

/** A workflow with each run of steps that do the same as one step, and each list of values without its repeats. */
export function withoutTwins(node: Node, key = ''): Node {
  if (node.kind === 'scalar') return node
  if (node.kind === 'mapping')
    return mapping(
      node.entries.map(member => ({ ...member, value: withoutTwins(member.value, nameOf(member)) }))
    )
  const keys = node.items.map(item => (key === 'steps' ? workOf(item) : undefined) ?? meaningKey(item))
  // Either of two twins may go, so the order of a list with twins says nothing. The order of steps does.
  const kept = key === 'steps' ? withoutRepeatedRuns(keys) : [...new Set(keys)].sort()
  return sequence(kept.map(one => scalar(one)))
}

/** `a b a b c` gives `a b c`. */
const withoutRepeatedRuns = (keys: readonly string[]): string[] =>
  keys.reduce<string[]>((kept, key) => {
    const all = [...kept, key]
    const repeated = kept.findIndex(
      (_, at) => all.slice(-at - 1).join() === all.slice(-2 * at - 2, -at - 1).join()
    )
    return repeated < 0 ? all : all.slice(0, -repeated - 1)
  }, [])

/** What could go from a manifest or a configuration. Only assembling without it shows that it really can. */
export function tidyingsOf(subjects: readonly FixSubject[], manifest: Manifest | undefined): Tidying[] {
  const changed = subjects.filter(({ sources }) => hasOwnSay(sources))
  const values = [
    ...changed.flatMap(subject => equalValues(subject, manifest)),
    ...(manifest ? equalToPresets(manifest) : [])
  ]
  const hasEntries = subjects.some(({ sources }) =>
    sources.configuration.actions.some(({ from, isLeast }) => isLeast || from)
  )
  const isExplained = ({ key, ref }: ActionEntry): boolean =>
    isCommit(textOf(ref)) && isVersionOnly(ref.comment) ? hasComments(key) : isCommented(key.span)
  const isMeantTwice = ({ span }: Node): boolean =>
    [-1, 0, 1].some(offset => span.file.line(lineOf(span) + offset).includes('ignore[doubled-step]'))
  const tidyings: Tidying[] = [
    ...values
      .filter(({ span }) => !isCommented(span))
      .map(key =>
        removal(key.span, phrase`${textOf(key)}, which the library has with the same value`, manifest)
      ),
    ...(hasEntries ? spentEntries(subjects) : [])
      .filter(one => !isExplained(one))
      .map(({ key }) =>
        removal(
          key.span,
          phrase`the entry ${textOf(key)} of ${'actions'}, which no longer changes anything`,
          manifest
        )
      ),
    ...changed
      .flatMap(doubledSteps)
      .filter(step => !isMeantTwice(step))
      .map(step => ({
        ...removal(
          step.span,
          phrase`the step ${stepLabel(step)}, which the library now has at that place`,
          manifest
        ),
        dropsTwin: true
      })),
    ...changed
      .flatMap(newlyDoubledItems)
      .filter(({ span }) => !isCommented(span))
      .map(item => ({
        ...removal(item.span, phrase`the item ${brief(item)}, which the library's list has now`, manifest),
        dropsTwin: true
      }))
  ]
  return uniqueBy(tidyings, ({ at }) => `${at.file.path} ${at.start} ${at.end}`)
}
