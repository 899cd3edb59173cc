import { shortFormKey } from '../../assemble/expand/merge.js'
import { isPresent } from '../../text/collections.js'
import { phrase, type Phrase } from '../../text/phrase.js'
import { routeOf, type Span } from '../../text/source-file.js'
import { asEventMap } from '../../workflow/root.js'
import { actionOf, useIn } from '../../workflow/uses.js'
import { refText } from '../../workflow/versions.js'
import { isEqual, meaningKey } from '../../yaml/equal.js'
import {
  entriesOf,
  entry,
  get,
  isNull,
  mapping,
  nameOf,
  oneOrMany,
  removalOf,
  textOf,
  type Node
} from '../../yaml/tree.js'
import { shownValue, type LibraryChange } from './library-change.js'
import type { IsOwn } from './views.js'

/** One value as the old library, the new library and the repository have it. */
export interface Triple {
  readonly old: Node | undefined
  readonly fresh: Node | undefined
  readonly own: Node | undefined
}

/** Where in a workflow a comparison is. */
export interface ComparisonSite {
  /** The workflow, a job or a step, in words. */
  readonly holder: Phrase
  /** The keys that lead from there. */
  readonly path: readonly string[]
  /** The nearest line of the repository's that has a say here. */
  readonly at: Span
  /** Whether the repository has turned the job or the step off. */
  readonly isOff: boolean
  /** The repository's job and workflow around this place, the nearest first. */
  readonly outer: readonly Node[]
  readonly isOwn: IsOwn
}

/** What comes of a difference, given whether it shows in the repository's workflow. */
export function fateOf(
  what: Phrase,
  shows: boolean,
  { isOff, at }: ComparisonSite,
  kept?: string
): LibraryChange {
  if (isOff) return { what, fate: 'turned-off' }
  return shows ? { what, fate: 'arrives' } : { what, fate: 'held-back', at, kept }
}

/** The site with the repository's own line for a value, if it wrote or included that value. */
export function narrowed(site: ComparisonSite, node: Node | undefined): ComparisonSite {
  const spans = node ? [node.span, ...routeOf(node.span).flatMap(note => (note.fragment ? note.at : []))] : []
  return { ...site, at: spans.find(({ file }) => site.isOwn(file)) ?? site.at }
}

/** Short forms are written out, so that `environment: production` compares with a map that has a `name`. */
function inLongForm(node: Node | undefined, path: readonly string[]): Node | undefined {
  if (!node) return undefined
  if (path.join() === 'on') return asEventMap(node)
  if (path.length === 2 && path[0] === 'on' && isNull(node)) return mapping([], node.span)
  const key = shortFormKey(path)
  return key !== undefined && node.kind === 'scalar' ? mapping([entry(key, node)], node.span) : node
}

function listChanges({ old, fresh, own }: Triple, subject: Phrase, site: ComparisonSite): LibraryChange[] {
  const [before, after, kept] = [old, fresh, own].map(
    list => new Map(oneOrMany(list).map(item => [meaningKey(item), item]))
  )
  const lone = (some = new Map<string, Node>(), others = new Map<string, Node>()) =>
    [...some].filter(([key]) => !others.has(key))
  const shown = own && shownValue(own)
  const changes = [
    ...lone(after, before).map(([key, item]) =>
      fateOf(phrase`adds ${shownValue(item)} to ${subject}`, !!kept?.has(key), site, shown)
    ),
    ...lone(before, after).map(([key, item]) =>
      fateOf(
        phrase`takes ${shownValue(item)} out of ${subject}`,
        !kept?.has(key),
        narrowed(site, kept?.get(key)),
        shown
      )
    )
  ]
  if (changes.length > 0 || site.path.join() === 'needs' || fresh?.kind !== 'sequence') return changes
  const order = (list: Node | undefined): string =>
    oneOrMany(list)
      .map(meaningKey)
      .filter(key => after?.has(key) && kept?.has(key))
      .join()
  return [
    fateOf(phrase`reorders ${subject} to ${shownValue(fresh)}`, order(own) === order(fresh), site, shown)
  ]
}

function actionMove({ old, fresh, own }: Triple, site: ComparisonSite): LibraryChange | undefined {
  const [from, to, kept] = [old, fresh, own].map(node => node && useIn(mapping([entry('uses', node)])))
  if (!from?.remote || !to?.remote || actionOf(from) !== actionOf(to)) return undefined
  const instead = kept && (actionOf(kept) === actionOf(to) ? refText(kept) : textOf(kept.node))
  const what = phrase`moves ${to.name} from ${refText(from)} to ${refText(to)}`
  return { ...fateOf(what, isEqual(own, fresh), site, instead), action: to.name }
}

/** What a job or a step inherits where it has no value. A `default` under `everywhere` gives way to that. */
const inheritedAt = ({ path, outer }: ComparisonSite): Node | undefined =>
  ['env', 'defaults', 'permissions'].includes(path[0] ?? '')
    ? outer.map(holder => get(holder, ...path)).find(isPresent)
    : undefined

/** Each difference between the old value and the new, and whether the repository's has it. */
export function valueChanges(given: Triple, outer: ComparisonSite): LibraryChange[] {
  if (isEqual(given.old, given.fresh)) return []
  const inherited = given.own || !given.fresh ? undefined : inheritedAt(outer)
  // Of an inherited map, only the keys that the library sets are looked at, one by one.
  const standIn = inherited?.kind === 'mapping' && given.fresh?.kind === 'mapping' ? mapping([]) : inherited
  const triple = { ...given, own: given.own ?? standIn }
  const site = narrowed(outer, given.own ?? inherited)
  const { path, holder } = site
  const isAnyMap =
    path[0] === 'on' || [triple.old, triple.fresh, triple.own].some(node => node?.kind === 'mapping')
  const [old, fresh, own] = [triple.old, triple.fresh, triple.own].map(node =>
    isAnyMap ? inLongForm(node, path) : node
  )
  const subject = phrase`${path.join('.')} of ${holder}`

  // A map that is new, or gone, is one change, unless the repository has a say in a part of it.
  const hasParts = old && fresh ? true : !!own && !isEqual(own, fresh) && entriesOf(old ?? fresh).length > 0
  if (hasParts && [old, fresh].every(node => !node || node.kind === 'mapping')) {
    const keys = new Set([...entriesOf(fresh), ...entriesOf(old)].map(nameOf))
    const changes = [...keys].flatMap(key => {
      // A `null` is then what hides the library's value, whatever is inherited in its place.
      const removal = own && removalOf(own, key)
      return valueChanges(
        { old: get(old, key), fresh: get(fresh, key), own: get(own, key) },
        narrowed({ ...site, path: [...path, key], outer: removal ? [] : site.outer }, removal)
      )
    })
    // Where the library drops an event and the repository has keys for it, the event stays.
    const stays = !fresh && path.length === 2 && path[0] === 'on'
    return stays ? [fateOf(phrase`drops ${subject}`, false, site)] : changes
  }
  const isList = [old, fresh, own].some(node => node?.kind === 'sequence')
  if (old && fresh && isList && old.kind !== 'mapping' && fresh.kind !== 'mapping')
    return listChanges({ old, fresh, own }, subject, site)
  const move = path.join() === 'uses' ? actionMove({ old, fresh, own }, site) : undefined
  if (move) return [move]
  const kept = own && shownValue(own, fresh)
  if (!fresh) {
    const isGone =
      !own ||
      (isList &&
        !oneOrMany(own).some(item => oneOrMany(old).some(other => isEqual(item, other))) &&
        path.join() === 'needs')
    return [fateOf(phrase`drops ${subject}`, isGone, site, kept)]
  }
  const hasAll =
    isList && !!own && oneOrMany(fresh).every(item => oneOrMany(own).some(other => isEqual(item, other)))
  return [
    fateOf(phrase`sets ${subject} to ${shownValue(fresh, old)}`, hasAll || isEqual(own, fresh), site, kept)
  ]
}
