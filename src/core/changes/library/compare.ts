// What a release of the library changes in a workflow, and how much of that gets past the repository's own changes.
import type { CustomizedJob } from '../../assemble/customize/directives.js'
import { isListEdit } from '../../assemble/expand/list-edits.js'
import type { EverywhereChange } from '../../sources/everywhere.js'
import type { Sources } from '../../sources/sources.js'
import { uniqueBy } from '../../text/collections.js'
import { phrase, phraseText } from '../../text/phrase.js'
import { placeOf } from '../../text/source-file.js'
import { brief } from '../../yaml/brief.js'
import { isEqual } from '../../yaml/equal.js'
import { entry, mapping, omit, scalar, sequence, type Mapping } from '../../yaml/tree.js'
import { renamesIn } from '../renames.js'
import { heldBackOf, shownValue, type LibraryChange } from './library-change.js'
import { stepDifferences } from './steps.js'
import { fateOf, narrowed, valueChanges, type ComparisonSite } from './values.js'
import {
  jobsMapOf,
  libraryInputs,
  libraryView,
  ownershipOf,
  repositoryView,
  type LibraryInput,
  type WorkflowView
} from './views.js'

function jobDifferences(
  old: CustomizedJob,
  fresh: CustomizedJob,
  own: CustomizedJob,
  outer: ComparisonSite
): LibraryChange[] {
  const directive = own.changes.findLast(({ by }) => outer.isOwn(by.file))?.hook.key
  const site = { ...narrowed(outer, directive), holder: phrase`job ${fresh.id}`, isOff: !!own.off }
  if (old.off && fresh.off && own.off) return []
  const switched =
    !old.off === !fresh.off
      ? []
      : [
          fateOf(phrase`turns ${site.holder} ${[fresh.off ? 'off' : 'on']}`, !own.off === !fresh.off, {
            ...site,
            isOff: !fresh.off && !!own.off
          })
        ]
  const keysOf = ({ body }: CustomizedJob): Mapping => omit(body, 'steps')
  return [
    ...switched,
    ...valueChanges({ old: keysOf(old), fresh: keysOf(fresh), own: keysOf(own) }, site),
    ...stepDifferences(old.body, fresh.body, own, { ...site, outer: [own.body, ...site.outer] })
  ]
}

function allJobDifferences(
  old: WorkflowView,
  fresh: WorkflowView,
  own: WorkflowView,
  site: ComparisonSite
): LibraryChange[] {
  const renames = renamesIn(jobsMapOf(old.jobs.values()), jobsMapOf(fresh.jobs.values()))
  const formerIds = new Set(renames.values())
  const ofFresh = [...fresh.jobs.values()].flatMap(job => {
    const [formerId, mine] = [renames.get(job.id), own.jobs.get(job.id)]
    const former = old.jobs.get(formerId ?? job.id)
    const here = { ...site, isOff: !!mine?.off }
    if (!former && job.off) return []
    if (!former)
      return [
        fateOf(phrase`adds job ${job.id}`, true, here),
        ...heldBackOf(mine ? jobDifferences({ ...job, body: mapping([]) }, job, mine, site) : [])
      ]
    return [
      ...(formerId === undefined ? [] : [fateOf(phrase`renames job ${formerId} to ${job.id}`, true, here)]),
      ...(mine ? jobDifferences(former, job, mine, site) : [])
    ]
  })
  const removed = [...old.jobs.values()].filter(
    ({ id, off }) => !off && !fresh.jobs.has(id) && !formerIds.has(id)
  )
  return [...ofFresh, ...removed.map(({ id }) => fateOf(phrase`removes job ${id}`, true, site))]
}

/** Both releases are assembled with the repository's values. So a new default that such a value hides must be looked for here. */
function inputDifferences(old: WorkflowView, fresh: WorkflowView, site: ComparisonSite): LibraryChange[] {
  const keyOf = ({ owner, input }: LibraryInput): string => `${owner} ${input.name}`
  const before = new Map(libraryInputs(old).map(one => [keyOf(one), one.ofLibrary]))
  return libraryInputs(fresh).flatMap(one => {
    const { input, ofLibrary, value, own } = one
    if (
      !ofLibrary ||
      !value ||
      !input.isRead ||
      !before.has(keyOf(one)) ||
      isEqual(before.get(keyOf(one)), ofLibrary)
    )
      return []
    // A list edit lies over the library's list, whatever that holds.
    const isHidden = own ? !isListEdit(own.value) : site.isOwn(value.span.file)
    const shows = !isHidden || brief(value) === brief(ofLibrary)
    const what = phrase`sets the input ${input.name} to ${shownValue(ofLibrary)}`
    return fateOf(what, shows, narrowed(site, own?.key ?? value), shownValue(value))
  })
}

/** Both views take the repository's selectors. So a preset's new selector that such a selector hides must be looked for here. */
function selectorDifferences(old: Sources, fresh: Sources, site: ComparisonSite): LibraryChange[] {
  const { all, ofPresets } = fresh.configuration.everywhere
  return ofPresets.flatMap(change => {
    const named = ({ name }: EverywhereChange): boolean => name === change.name
    const [before, own] = [old.configuration.everywhere.ofPresets.find(named), all.find(named)]
    if (!before || !own || !site.isOwn(own.key.span.file)) return []
    const selectors = (one: EverywhereChange): Mapping =>
      mapping([
        ...(['jobs', 'steps'] as const).flatMap(key =>
          one[key] ? entry(key, sequence(one[key].map(text => scalar(text)))) : []
        ),
        ...(one.where ? [entry('where', one.where)] : [])
      ])
    const here = { ...narrowed(site, own.key), holder: phrase`the change ${change.name}` }
    return heldBackOf(
      valueChanges({ old: selectors(before), fresh: selectors(change), own: selectors(own) }, here)
    )
  })
}

/**
 * Each difference that a release makes to one workflow, and what comes of it.
 * @param old The workflow's sources with the library's earlier release.
 */
export function libraryChanges(old: Sources, fresh: Sources): LibraryChange[] {
  const [before, after] = [libraryView(old), libraryView(fresh)]
  const own = before && after && repositoryView(fresh)
  if (!own) return []
  const isOwn = ownershipOf(fresh)
  const { own: entry, file } = fresh.configuration
  const site = {
    holder: phrase`the workflow`,
    path: [],
    at: isOwn(entry.at.file) ? entry.at : file.span(0),
    isOff: false,
    outer: [],
    isOwn
  }
  const changes = [
    ...inputDifferences(before, after, site),
    ...valueChanges({ old: before.root, fresh: after.root, own: own.root }, site),
    ...selectorDifferences(old, fresh, site),
    ...allJobDifferences(before, after, own, { ...site, outer: [own.root] })
  ]
  return uniqueBy(
    changes,
    change => `${phraseText(change.what)} ${change.fate} ${'at' in change ? placeOf(change.at) : ''}`
  )
}

/** Whether the repository says anything that could hide a change. Most workflows are taken as they are. */
export function hasOwnSay(sources: Sources): boolean {
  const { configuration, project } = sources
  const { own, bases, everywhere } = configuration
  const isOwn = ownershipOf(sources)
  return (
    !!project ||
    omit(own.keys, 'version').entries.length > 0 ||
    everywhere.all !== everywhere.ofPresets ||
    own.fragments.some(({ key }) => isOwn(key.span.file)) ||
    bases.some(({ file, given }) => isOwn(file) || given.some(({ key }) => isOwn(key.span.file))) ||
    configuration.hasRootSettings
  )
}
