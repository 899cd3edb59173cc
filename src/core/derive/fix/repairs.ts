// Mends what names a job, a step, an input or a workflow that the library no longer has. In doubt the error stays.
import type { CustomizedJob } from '../../assemble/customize/directives.js'
import { selectorsOf, stepsFitting } from '../../assemble/customize/patch-steps.js'
import { isOff } from '../../assemble/customize/selectors.js'
import { jobsMapOf, libraryView, ownershipOf, repositoryView } from '../../changes/library/views.js'
import { pairSteps } from '../../changes/pairing.js'
import { renamesIn } from '../../changes/renames.js'
import type { Problem } from '../../diagnostics/problem.js'
import { nearest } from '../../diagnostics/suggest.js'
import { isCondition } from '../../expressions/embedded.js'
import { readsOf } from '../../expressions/reads.js'
import { directiveIn } from '../../sources/hooks.js'
import { SEPARATOR } from '../../sources/ids.js'
import type { Manifest } from '../../sources/manifest.js'
import type { Patch } from '../../sources/patches.js'
import type { ProjectHook } from '../../sources/project.js'
import { changersOf, type Sources } from '../../sources/sources.js'
import { phrase, type Phrase } from '../../text/phrase.js'
import type { SourceFile, Span } from '../../text/source-file.js'
import { stepsOf } from '../../workflow/steps.js'
import { brief } from '../../yaml/brief.js'
import { isEqual } from '../../yaml/equal.js'
import { spliced } from '../../yaml/splice.js'
import {
  asScalar,
  asText,
  BLANK,
  eachScalar,
  entriesOf,
  entry,
  get,
  isTrue,
  itemsOf,
  mapScalars,
  nameOf,
  omit,
  oneOrMany,
  scalar,
  textOf,
  type Node,
  type Scalar
} from '../../yaml/tree.js'
import { isAtSpan, removing, renaming, scalarAt, trailTo, type FixSubject, type Mend } from './mend.js'
import { formerJobs, hasMovedAway, successorOfJob, successorOfStep } from './successors.js'

/** What all repairs of one manifest or configuration have to go by. */
export interface RepairContext {
  readonly subjects: readonly FixSubject[]
  readonly manifest: Manifest | undefined
  /** The manifest with the library's earlier release. */
  readonly formerManifest: Manifest | undefined
  /** Whether the repository has a file for a workflow. */
  readonly hasFile: (name: string) => boolean
}

export const isListedBy = (manifest: Manifest | undefined, name: string): boolean =>
  !!manifest?.presets.some(({ workflows }) =>
    workflows.some(one => nameOf(one) === name && !isTrue(get(one.value, 'disable')))
  )

export const removal = (at: Span, what: Phrase, manifest: Manifest | undefined): Mend => ({
  at,
  what: phrase`removes ${what}`,
  change: removing(at, name => isListedBy(manifest, name))
})

const ownHooksOf = ({ sources }: FixSubject): ProjectHook[] =>
  changersOf(sources).flatMap(({ file, hooks }) => (ownershipOf(sources)(file) ? hooks : []))

const onlyTurnsOff = ({ body, directive }: ProjectHook): boolean =>
  directive?.kind === 'disable' ||
  (directive?.kind === 'extend' &&
    directive.patches.length === 0 &&
    entriesOf(body).length === 1 &&
    isOff(body ?? BLANK))

/** The name for a job in place of `old`, in the same form: short, or as the workflow has it. */
const newNameFor = (old: string, job: CustomizedJob): string =>
  old.includes(SEPARATOR) ? job.id : job.sourceId

function jobRepairs(at: Span, subject: FixSubject, { manifest }: RepairContext): Mend[] {
  const name = asText(scalarAt(at)) ?? ''
  const hook = ownHooksOf(subject).find(({ directive }) => directive && isAtSpan(directive.job, at))
  const isNeeds = trailTo(at).members.some(member => nameOf(member) === 'needs')
  const successor = hook || isNeeds ? successorOfJob(name, subject) : undefined
  if (successor?.kind === 'renamed') {
    const to = newNameFor(name, successor.to)
    return [
      { at, what: phrase`renames job ${name} to ${to}, as the library did`, change: renaming(at, to) },
      ...followers(name, to, subject)
    ]
  }
  return hook && successor?.kind === 'dropped' && onlyTurnsOff(hook)
    ? [removal(hook.key.span, phrase`what turns off job ${name}, which the library dropped`, manifest)]
    : []
}

/** The expressions in the repository's own jobs that read a renamed job. Left alone, they would be empty. */
function followers(old: string, to: string, subject: FixSubject): Mend[] {
  const mends: Mend[] = []
  for (const { body, directive } of ownHooksOf(subject))
    for (const tree of [body ?? BLANK, ...(directive?.patches.flatMap(({ steps }) => steps) ?? [])])
      eachScalar(tree, (node, path) => {
        const written = scalarAt(node.span)
        const splices = readsOf('needs', asText(written) ?? '', isCondition(path)).flatMap(
          ({ names: [word] }) => (word?.text.toLowerCase() === old.toLowerCase() ? { ...word, text: to } : [])
        )
        if (written && splices.length > 0)
          mends.push({
            at: written.span,
            what: phrase`reads job ${to} in place of ${old}`,
            change: renaming(written.span, textOf(spliced(written, splices)))
          })
      })
  return mends
}

function stepRepairs(at: Span, subject: FixSubject, { manifest }: RepairContext): Mend[] {
  const isThis = ({ selector }: Patch): boolean => !!selector && isAtSpan(selector, at)
  const job = [...(repositoryView(subject.sources)?.jobs.values() ?? [])].find(({ changes }) =>
    changes.some(({ directive }) => directive.patches.some(isThis))
  )
  const patches = job?.changes.flatMap(({ directive }) => directive.patches) ?? []
  const patch = patches.find(isThis)
  const fresh = job && libraryView(subject.sources)?.jobs.get(job.id)
  const before = formerJobs(subject)
  const formerId =
    fresh && renamesIn(before, jobsMapOf(libraryView(subject.sources)?.jobs.values() ?? [])).get(fresh.id)
  const old = fresh && get(before, formerId ?? fresh.id)
  if (!patch || !fresh || !old) return []

  const [name, now] = [asText(patch.selector) ?? '', stepsOf(fresh.body)]
  const isTakenOut = (step: Node): boolean =>
    !subject.former &&
    patches.some(
      one =>
        ['remove', 'replace', 'merge'].includes(one.verb) &&
        stepsFitting(asText(one.selector) ?? '', now).includes(step)
    )
  // A selector that the earlier release did not fit either is a slip.
  const isSlip =
    stepsFitting(name, stepsOf(old)).length === 0 &&
    (!!subject.former || nearest(name, now.flatMap(selectorsOf)) !== undefined)
  // The workflow's file lacks a step that is removed, so only its name can show that it is in another job now.
  const isElsewhere = subject.former
    ? hasMovedAway(stepsFitting(name, stepsOf(old)), subject, fresh.id)
    : [...(libraryView(subject.sources)?.jobs.values() ?? [])].some(
        ({ id, body }) =>
          stepsFitting(name, stepsOf(body)).length > stepsFitting(name, stepsOf(get(before, id))).length
      )
  // An alike step in its place is no heir if another job now has the very step.
  const isInDoubt = isSlip || hasMovedAway(stepsFitting(name, stepsOf(old)), subject, fresh.id, isEqual)
  const successor = isInDoubt ? undefined : successorOfStep(patch, stepsOf(old), now, isTakenOut)
  if (successor?.kind === 'renamed') {
    const to = selectorsOf(successor.to).find(
      one => stepsFitting(one, now).length === 1 && stepsFitting(one, now)[0] === successor.to
    )
    if (to === undefined || to === name) return []
    const uncounted = patch.nth && trailTo(patch.nth.span).members.at(-1)?.key.span
    const change: Mend['change'] = root =>
      renaming(at, to)(uncounted ? removing(uncounted, () => false)(root) : root)
    return [{ at, what: phrase`renames the step ${name} to ${to}, as the library did`, change }]
  }
  const [keys = BLANK] = patch.steps
  const takesOut =
    patch.verb === 'remove' || (patch.verb === 'merge' && entriesOf(keys).length === 1 && isOff(keys))
  const item = trailTo(at).nodes.at(-2)
  return successor?.kind === 'dropped' && takesOut && !isElsewhere && item
    ? [
        removal(
          item.span,
          phrase`the patch that takes out the step ${name}, which the library dropped`,
          manifest
        )
      ]
    : []
}

const inputsOf = (sources: Sources | undefined): string[] =>
  [...(sources?.configuration.bases ?? []), ...(sources?.packages ?? [])].flatMap(({ inputs }) =>
    inputs.map(({ name }) => name)
  )

/** Whether the workflow has a job or a step that its file lacks. */
function gainsWork({ sources, existing }: FixSubject): boolean {
  const jobs = [...(repositoryView(sources)?.jobs.values() ?? [])].filter(job => !job.off)
  return jobs.some(({ id, body }) => {
    const old = get(existing, 'jobs', id)
    return !old || pairSteps(stepsOf(old), stepsOf(body)).some(({ before }) => !before)
  })
}

/** Whether a value has kept something from running that would run now: by a condition, a matrix or a switch. */
function opensGate({ sources, existing }: FixSubject, value: Node): boolean {
  const text = asText(value)
  const isLoosened = (old: Node | undefined, now: Node | undefined, key = ''): boolean => {
    if (isEqual(old, now)) return false
    if (key === 'if')
      return (
        text === undefined || typeof asScalar(value)?.value === 'boolean' || !!asText(old)?.includes(text)
      )
    if (key === 'matrix' && text === undefined) return true
    if (key === 'steps')
      return pairSteps(itemsOf(old), itemsOf(now)).some(
        ({ before, after }) => after && isLoosened(before, after)
      )
    if (old?.kind !== 'mapping') return text === 'false' && asText(old) === text && asText(now) === 'true'
    return old.entries.some(member => isLoosened(member.value, get(now, nameOf(member)), nameOf(member)))
  }
  return [...(repositoryView(sources)?.jobs.values() ?? [])].some(
    ({ id, body, off }) => !off && isLoosened(get(existing, 'jobs', id), body)
  )
}

function inputRepairs(at: Span, subjects: readonly FixSubject[], { manifest }: RepairContext): Mend[] {
  const { members } = trailTo(at)
  const [holder, member] = members.slice(-2)
  const isProjects = members.length === 3 && members[0] && nameOf(members[0]) === 'inputs'
  if (!holder || !member || !isAtSpan(member.key, at) || (nameOf(holder) !== 'with' && !isProjects)) return []
  const name = nameOf(member)
  const isKnown = subjects.some(({ former }) => former)
  const before = subjects.flatMap(({ former, sources }) => inputsOf(former ?? sources))
  const given = entriesOf(holder.value).map(nameOf)
  const now = subjects.flatMap(({ sources }) => inputsOf(sources))
  // With no earlier release to go by, only the workflow's file can show that no other input took this one's place.
  const mayBeRenamed = isKnown
    ? !before.includes(name) || now.some(one => !before.includes(one))
    : nearest(name, now) !== undefined ||
      (now.some(one => !given.includes(one)) && !subjects.every(givesItsFile))
  // A switch or a list may have kept a job or a step out, which the library now runs always.
  const mayTurnOff = member.value.kind !== 'scalar' || typeof member.value.value === 'boolean'
  if (now.includes(name) || mayBeRenamed || (mayTurnOff && subjects.some(gainsWork))) return []
  if (subjects.some(subject => opensGate(subject, member.value))) return []
  return [removal(at, phrase`the value for the input ${name}, which the library dropped`, manifest)]
}

/** Whether each job has just the steps that the workflow's file has for it. */
const givesItsFile = ({ sources, existing }: FixSubject): boolean =>
  [...(repositoryView(sources)?.jobs.values() ?? [])].every(
    ({ id, body, off }) =>
      !!off ||
      ['steps', 'strategy', 'env', 'with', 'runs-on'].every(key =>
        isEqual(get(body, key), get(existing, 'jobs', id, key))
      )
  )

/** The names that presets offer under a root key of the manifest. */
const offeredBy = (manifest: Manifest | undefined, key: string): string[] =>
  (manifest?.presets ?? []).flatMap(({ workflows, everywhere, files }) =>
    (key === 'workflows' ? workflows : entriesOf(key === 'files' ? files : everywhere)).map(nameOf)
  )

/** Whether the preset has gained something that may be what an opt-out meant, under another name. */
function hasNewcomer(key: string, { manifest, formerManifest, hasFile }: RepairContext): boolean {
  const now = offeredBy(manifest, key)
  if (formerManifest) return now.some(name => !offeredBy(formerManifest, key).includes(name))
  return key === 'workflows' && !!manifest?.listed.some(({ entry }) => !hasFile(nameOf(entry)))
}

/** Whether the library's earlier release had both of two names, so that neither is a slip or a successor of the other. */
function hadBoth(former: Sources | undefined, names: readonly string[]): boolean {
  const view = former && libraryView(former)
  const words = new Set<string>()
  const note = (node: Scalar): Scalar => {
    words.add(textOf(node))
    return node
  }
  for (const tree of view ? [view.root, jobsMapOf(view.jobs.values())] : []) mapScalars(tree, note, note)
  return names.every(name => words.has(name))
}

/** Whether a list or a map of the library's has lost a member while it gained another, which may have taken its place. */
function isSuperseded(name: string, { former, sources }: FixSubject): boolean {
  const namesIn = (node: Node | undefined): string[] =>
    node?.kind === 'mapping'
      ? node.entries.map(nameOf)
      : oneOrMany(node).map(item => asText(item) ?? brief(item))
  const holds = (old: Node | undefined, now: Node | undefined): boolean => {
    const [before, after] = [namesIn(old), namesIn(now)]
    if (before.includes(name) && !after.includes(name) && after.some(one => !before.includes(one)))
      return true
    return entriesOf(old).some(member => holds(member.value, get(now, nameOf(member))))
  }
  const [old, fresh] = [former && libraryView(former), libraryView(sources)]
  if (!old || !fresh) return false
  // A job's own keys are GitHub's, and a new one never stands for one that went.
  const parts = [
    ...old.root.entries.map(member => [member.value, get(fresh.root, nameOf(member))]),
    ...[...old.jobs].flatMap(([id, { body }]) =>
      body.entries.map(member => [member.value, get(fresh.jobs.get(id)?.body, nameOf(member))])
    )
  ]
  return parts.some(([before, after]) => holds(before, after))
}

/** A `null`, a `remove` or a `disable` that takes nothing away. Removing it changes no workflow. */
function idleRepairs(
  at: Span,
  problem: Problem,
  subjects: readonly FixSubject[],
  context: RepairContext
): Mend[] {
  const { members, nodes } = trailTo(at)
  const [top = '', name = asText(nodes.at(-1)) ?? ''] = [members[0], members.at(-1)].map(
    member => member && nameOf(member)
  )
  const [subject] = subjects
  if (
    subject &&
    members.some(member => nameOf(member) === 'needs') &&
    jobRepairs(at, subject, context).length > 0
  )
    return jobRepairs(at, subject, context)
  // The warning must stay where it may point at a slip, or at something that has come back under another name.
  const isOptOut = members.length === 2 && ['workflows', 'everywhere', 'files'].includes(top)
  const what = name === 'remove' ? (asText(nodes.at(-1)) ?? name) : name
  const [, alike] = /^did you mean "(.*)"\?/.exec(problem.hint) ?? []
  const mayBeSlip = alike !== undefined && !hadBoth(subject?.former, [what, alike])
  if (mayBeSlip || (isOptOut ? hasNewcomer(top, context) : subjects.some(one => isSuperseded(what, one))))
    return []
  return [removal(at, phrase`what turns down ${what}, which the library does not have`, context.manifest)]
}

/** An entry whose base has gone together with the preset's entry for it. */
function entryRepairs(at: Span, context: RepairContext): Mend[] {
  const { manifest, formerManifest, hasFile } = context
  const entry = manifest?.workflows.find(({ key }) => isAtSpan(key, at))
  const name = entry ? nameOf(entry) : ''
  const wasListed = formerManifest
    ? isListedBy(formerManifest, name)
    : !!manifest?.presets.length && hasFile(name)
  const jobs = [
    ...entriesOf(get(entry?.value, 'jobs')),
    ...entriesOf(get(entry?.value, 'hooks')).flatMap(({ value }) => entriesOf(value))
  ]
  const hasOwnJobs = jobs.some(({ value }) => [undefined, 'replace'].includes(directiveIn(value)))
  return entry &&
    wasListed &&
    !isListedBy(manifest, name) &&
    !hasOwnJobs &&
    !hasNewcomer('workflows', context)
    ? [removal(at, phrase`the entry for ${name}, which the library dropped`, manifest)]
    : []
}

/**
 * The mends for one problem.
 * @param subjects The workflows that it belongs to: one, or for a problem at the manifest's root all.
 */
export function repairsFor(
  problem: Problem,
  subjects: readonly FixSubject[],
  context: RepairContext
): Mend[] {
  const { at, code } = problem
  const [subject] = subjects
  if (typeof at !== 'object') return []
  switch (code) {
    case 'unknown-target':
    case 'unknown-job':
      return subject ? jobRepairs(at, subject, context) : []
    case 'unknown-step':
      return subject ? stepRepairs(at, subject, context) : []
    case 'invalid-input':
      return subject ? inputRepairs(at, subjects, context) : []
    case 'nothing-to-remove':
      return idleRepairs(at, problem, subjects, context)
    case 'no-match':
    case 'remote-missing':
      return entryRepairs(at, context)
    default:
      return []
  }
}

/** Puts the repository's name after the manifest's `version`. */
export const naming = (file: SourceFile, repository: string): Mend => ({
  at: file.span(0),
  what: phrase`adds the repository's name, ${repository}, which the library reads`,
  change: root => {
    const others = omit(root, 'repository').entries
    const after = others.findIndex(member => nameOf(member) === 'version') + 1
    return { ...root, entries: others.toSpliced(after, 0, entry('repository', scalar(repository))) }
  }
})
