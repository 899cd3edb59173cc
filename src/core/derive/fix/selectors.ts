// A selector under `everywhere` need not fit anything. So no error shows that the library has renamed what it names.
import { stepMatcher } from '../../assemble/customize/everywhere/fits.js'
import { selectorsOf, stepsFitting } from '../../assemble/customize/patch-steps.js'
import { jobsMapOf, libraryView, repositoryView } from '../../changes/library/views.js'
import { renamesIn } from '../../changes/renames.js'
import { phrase } from '../../text/phrase.js'
import { stepsOf } from '../../workflow/steps.js'
import { BLANK, eachScalar, entriesOf, find, get, scalar, textOf } from '../../yaml/tree.js'
import { renaming, type FixSubject, type Mend } from './mend.js'
import { removal, type RepairContext } from './repairs.js'
import { formerJobs, successorOfJob, successorOfStep } from './successors.js'

/** What a name should now be in one workflow. The empty text stands for a doubt, and `undefined` for something dropped. */
type Heirs = (name: string, subject: FixSubject) => (string | undefined)[]

const heirsOfJob: Heirs = (name, subject) => {
  if (repositoryView(subject.sources)?.jobs.has(name)) return [name]
  if (!find(formerJobs(subject), name)) return []
  const successor = successorOfJob(name, subject)
  if (successor.kind === 'renamed') return [successor.to.id]
  return [successor.kind === 'dropped' && subject.former ? undefined : '']
}

const heirsOfStep: Heirs = (name, subject) => {
  const jobs = [...(libraryView(subject.sources)?.jobs.values() ?? [])]
  const before = formerJobs(subject)
  const renames = renamesIn(before, jobsMapOf(jobs))
  const all = [...jobs, ...(repositoryView(subject.sources)?.jobs.values() ?? [])].flatMap(({ body }) =>
    stepsOf(body)
  )
  if (all.some(stepMatcher(name))) return [name]
  return jobs.flatMap(({ id, body }) => {
    const old = stepsOf(get(before, renames.get(id) ?? id))
    if (stepsFitting(name, old).length === 0) return []
    const successor = successorOfStep(
      { selector: scalar(name), nth: undefined },
      old,
      stepsOf(body),
      () => false
    )
    if (successor.kind !== 'renamed') return ''
    // The new name must not take in a step that the old one left alone.
    const fitsNoOther = (selector: string): boolean =>
      !entriesOf(before).some(({ value }) =>
        stepsOf(value).some(step => stepMatcher(selector)(step) && !stepMatcher(name)(step))
      )
    return selectorsOf(successor.to).find(fitsNoOther) ?? ''
  })
}

/** Follows the renamed jobs and steps that the manifest's `everywhere` names, and drops an opt-out of a job that is gone. */
export function selectorRepairs({ subjects, manifest }: RepairContext): Mend[] {
  const mends: Mend[] = []
  eachScalar(manifest?.everywhere ?? BLANK, (item, [, key, ...rest]) => {
    const isInPatch = key === 'extend' && rest.length === 2 && rest[0] === 'patch_steps' && rest[1] !== 'nth'
    const isSelector = (key === 'jobs' || key === 'steps') && rest[0] !== 'remove'
    const [, not = '', name = ''] = /^(!?)([^*]+)$/s.exec(textOf(item)) ?? []
    if (!name || !(isSelector || isInPatch)) return
    const heirs = new Set(
      subjects.flatMap(subject => (key === 'jobs' ? heirsOfJob : heirsOfStep)(name, subject))
    )
    const [to] = heirs
    if (heirs.size !== 1 || to === name || to === '') return
    if (to !== undefined)
      mends.push({
        at: item.span,
        what: phrase`renames ${[key === 'jobs' ? 'job' : 'the step']} ${name} to ${to}, as the library did`,
        change: renaming(item.span, not + to)
      })
    // A plain list that lost its last item would select other jobs than before.
    else if (not && rest.length > 0)
      mends.push(removal(item.span, phrase`the opt-out of job ${name}, which the library dropped`, manifest))
  })
  return mends
}
