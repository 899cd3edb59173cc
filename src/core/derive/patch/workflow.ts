import { workflowOf, type Pipeline } from '../../assemble/link/pipeline.js'
import { IGNORE_PROBLEMS } from '../../diagnostics/problem.js'
import { withOwnRefs } from '../../emit/own-refs.js'
import { readActionEntries } from '../../sources/action-entries.js'
import { triggersOf } from '../../workflow/root.js'
import {
  asMapping,
  BLANK,
  byName,
  entriesOf,
  entry,
  find,
  get,
  isNull,
  mapping,
  nameOf,
  omit,
  textOf,
  type Entry,
  type Mapping
} from '../../yaml/tree.js'
import { directiveBetween, DISABLING, replacementFor } from './job.js'
import { isSameJobAs } from './measure.js'
import { yieldingRefsBetween } from './refs.js'
import { spellingLike } from './spelling.js'
import { keysOver, moved, newCommentsAbove } from './values.js'

/** A workflow's `on` as a map of maps, so that `push`, `[push]` and `{push: }` compare as the same. */
export function eventMapsOf(workflow: Mapping): Mapping {
  const events = asMapping(triggersOf(workflow)) ?? mapping([])
  return {
    ...events,
    flow: false,
    entries: events.entries.map(({ key, value }) => ({ key, value: isNull(value) ? mapping([]) : value }))
  }
}

function eventsOver(from: Mapping, to: Mapping, editsLists: boolean): Entry[] {
  return keysOver(eventMapsOf(from), eventMapsOf(to), editsLists).map(({ key, value }) => ({
    key,
    value: value.kind === 'mapping' && value.entries.length === 0 ? BLANK : value
  }))
}

/** The root keys, apart from `jobs`, that a configuration needs to turn one workflow into another. */
export function rootOver(from: Mapping, to: Mapping, editsLists = true): Entry[] {
  const events = eventsOver(from, to, editsLists)
  const permissions = find(to, 'permissions')
  const rest = (workflow: Mapping): Mapping => omit(workflow, 'on', 'jobs')
  const keys = keysOver(rest(from), rest(to), editsLists).map(member =>
    nameOf(member) === 'permissions' && permissions ? { key: member.key, value: permissions.value } : member
  )
  const [name, others] = [
    keys.filter(one => nameOf(one) === 'name'),
    keys.filter(one => nameOf(one) !== 'name')
  ]
  return [...name, ...(events.length > 0 ? [entry('on', mapping(events))] : []), ...others]
}

/** @param off The ids of the jobs that are there, but not enabled. */
function jobsOver(from: Mapping, to: Mapping, off: ReadonlySet<string>): Entry[] {
  const old = byName(get(from, 'jobs'))
  const fresh = entriesOf(get(to, 'jobs'))
  const ids = new Set(fresh.map(nameOf))
  const changed = fresh.flatMap(({ key, value }) => {
    const was = asMapping(old.get(textOf(key)))
    if (value.kind !== 'mapping') return []
    if (!was)
      return {
        key: moved(key),
        value: off.has(textOf(key)) ? replacementFor(mapping([entry('name', BLANK)]), value) : value
      }
    const directive = isSameJobAs(was, value) ? undefined : directiveBetween(was, value)
    // `extend` keeps the comments above the job that it changes, and `replace` drops them.
    const kept = find(directive, 'extend') && find(get(from, 'jobs'), textOf(key))?.key
    return directive ? { key: { ...key, above: newCommentsAbove(key, kept) }, value: directive } : []
  })
  return [...[...old.keys()].flatMap(id => (ids.has(id) ? [] : entry(id, DISABLING))), ...changed]
}

/** The keys of a configuration that turn what its base gives into a workflow. They must still be assembled and compared. */
export function keysBetween(pipeline: Pipeline, wanted: Mapping): Entry[] {
  const refs = yieldingRefsBetween(workflowOf(pipeline), wanted)
  const given = workflowOf({
    ...pipeline,
    jobs: withOwnRefs(pipeline, readActionEntries(mapping(refs), IGNORE_PROBLEMS)).jobs
  })
  const respelt = spellingLike([wanted])
  const [from, to] = [respelt(given), respelt(wanted)]
  const under = (name: string, entries: readonly Entry[]): Entry[] =>
    entries.length > 0 ? [entry(name, mapping(entries))] : []
  return [
    ...under('actions', refs),
    ...rootOver(from, to),
    ...under('jobs', jobsOver(from, to, new Set(pipeline.disabled.map(({ id }) => id))))
  ]
}
