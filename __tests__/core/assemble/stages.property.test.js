import { truthy } from '@actions/expressions/result'
import fc from 'fast-check'
import { assemble } from '../../support/cli.js'
import { PROPERTY } from '../../support/property.js'
import { ancestorsOf, bare, callsStatus, evaluate, play, statusOf } from '../../support/runner.js'

const STAGES = ['a', 'b', 'c', 'd', 'e']
const CONDITIONS = [
  ...Array(4).fill(() => undefined),
  id => `vars.${id}`,
  id => `\${{ vars.${id} || vars.never }}`,
  () => 'always()',
  () => '${{ !cancelled() }}',
  () => 'failure()',
  () => 'success()',
  id => `Always() && vars.${id}`
]

const rarely = fc.nat(4).map(number => number === 0)
const drafts = fc.array(
  fc.record({
    stage: fc.nat(4),
    condition: fc.constantFrom(...CONDITIONS),
    early: rarely,
    call: fc.constantFrom(...Array(6).fill(undefined), 'steady', 'skipping'),
    needs: fc.option(fc.nat(), { freq: 2 }),
    reads: fc.option(fc.nat(), { freq: 2 })
  }),
  { minLength: 3, maxLength: 6, size: 'max' }
)

/** The jobs in an order that they can run in, each with all that section "Stages" says it waits for. */
function modelOf(list) {
  const jobs = []
  for (const [index, draft] of list.toSorted((a, b) => a.stage - b.stage).entries()) {
    const id = `j${index}`
    const own = draft.needs === null || index === 0 ? [] : [jobs[draft.needs % index]]
    const direct = [...own, ...(draft.early ? [] : jobs.filter(({ stage }) => stage < draft.stage))]
    const waitsFor = [...new Set(direct.flatMap(job => [job.id, ...job.waitsFor]))]
    const reads =
      draft.reads === null || waitsFor.length === 0 ? [] : [waitsFor[draft.reads % waitsFor.length]]
    jobs.push({ ...draft, id, if: draft.condition(id), own: own.map(job => job.id), waitsFor, reads })
  }
  return jobs
}

function sourcesOf(model, onSkip) {
  const hooks = {}
  for (const job of model) {
    const values = { VALUE: job.reads.map(id => `\${{ needs.${id}.outputs.x }}`).join('') }
    const work = job.call
      ? { uses: `./.github/workflows/${job.call}.yml`, with: values }
      : { 'runs-on': 'x', outputs: { x: 'x' }, steps: [{ run: 'x', env: values }] }
    ;(hooks[STAGES[job.stage]] ??= {})[job.id] = {
      if: job.if,
      needs: job.own,
      paths: typeof job.paths === 'number' ? [`${job.paths}/**`] : undefined,
      wait_for_stage: !job.early,
      ...work
    }
  }
  const configuration = {
    version: 1,
    on: 'push',
    permissions: {},
    stages: STAGES,
    project: 'project.yml',
    on_skip: onSkip
  }
  const called = condition =>
    JSON.stringify({
      on: { workflow_call: { inputs: { VALUE: { type: 'string' } }, outputs: { x: { value: 'x' } } } },
      jobs: { inner: { if: condition, 'runs-on': 'x', steps: [{ run: 'x' }] } }
    })
  return {
    'configuration.yml': JSON.stringify(configuration),
    'project.yml': JSON.stringify({ hooks }),
    '.github/workflows/steady.yml': called(),
    '.github/workflows/skipping.yml': called('vars.inner')
  }
}

/** What the manual promises, with no regard for how the workflow does it. */
function promised(job, results, vars, isCancelled, onSkip) {
  if (job.isLeftOut && results['changed-paths'] === 'success') return false
  const before = job.waitsFor.map(id => results[id])
  const holds =
    job.if === undefined || truthy(evaluate(bare(job.if), { vars }, statusOf(before, isCancelled)))
  if (callsStatus(job.if)) return holds
  if (onSkip === 'stop') return holds && statusOf(before, isCancelled).success
  const isHealthy = !isCancelled && before.every(result => result === 'success' || result === 'skipped')
  return holds && isHealthy && [...job.own, ...job.reads].every(id => results[id] === 'success')
}

const fatesOf = ({ call }) => [
  'success',
  'failure',
  'cancelled',
  'abandoned',
  ...(call === 'skipping' ? ['skipped inside'] : [])
]

/** Every distinct run: each job that starts meets each of its fates, and each variable is true or false. */
function* runsOf(model, onSkip, cancelledFrom, results = {}, vars = {}, fates = {}) {
  const index = Object.keys(results).length
  const job = model[index]
  if (!job) return yield { results, vars, fates }
  for (const value of job.if?.includes('vars') ? [true, false] : [true]) {
    const known = { ...vars, [job.id]: value }
    const starts = promised(job, results, known, index >= cancelledFrom, onSkip)
    // A job that should have been skipped shows up as a success.
    for (const fate of starts ? fatesOf(job) : ['success']) {
      const [result] = fate.split(' ')
      const after = { ...results, [job.id]: starts ? result : 'skipped' }
      yield* runsOf(model, onSkip, cancelledFrom, after, known, { ...fates, [job.id]: result })
    }
  }
}

function firstDifference(jobs, model, onSkip, cancelledFrom = Infinity, outputs = {}) {
  for (const { results, vars, fates } of runsOf(model, onSkip, cancelledFrom)) {
    const played = play(jobs, {
      fates,
      vars,
      outputs,
      isCancelled: id => Number(id.slice(1)) >= cancelledFrom
    })
    if (model.some(({ id }) => played[id] !== results[id])) return { results, played, vars }
  }
  return undefined
}

test.each(['continue', 'stop'])(
  'with on_skip: %s, jobs run exactly when the manual says, in every run',
  async onSkip => {
    await fc.assert(
      fc.asyncProperty(drafts, fc.nat(5), async (list, cancelledFrom) => {
        const model = modelOf(list)
        const { jobs, problems } = await assemble(sourcesOf(model, onSkip))
        expect(problems).toEqual([])
        for (const { id, waitsFor, reads, if: condition } of model) {
          expect(ancestorsOf(jobs, id).sort()).toEqual(waitsFor.toSorted())
          expect(jobs[id].needs ?? []).toEqual(expect.arrayContaining(reads))
          const isAfterConditional = model.some(
            other =>
              waitsFor.includes(other.id) && (/vars|failure/.test(other.if) || other.call === 'skipping')
          )
          if (onSkip === 'stop' || callsStatus(condition) || !isAfterConditional)
            expect(jobs[id].if).toBe(condition)
        }
        expect(firstDifference(jobs, model, onSkip)).toBeUndefined()
        expect(firstDifference(jobs, model, onSkip, cancelledFrom)).toBeUndefined()
      }),
      PROPERTY(onSkip === 'stop' ? 40 : 150)
    )
  }
)

test('with paths too, for every change, and whatever becomes of the job that finds it', async () => {
  const FINDER = 'changed-paths'
  const lists = fc.array(fc.option(fc.nat(2), { freq: 3 }), { minLength: 5, maxLength: 5 })
  await fc.assert(
    fc.asyncProperty(drafts, lists, fc.subarray([0, 1, 2]), async (list, paths, changed) => {
      const own = modelOf(list.slice(0, 5).map((draft, at) => ({ ...draft, paths: paths[at] })))
      fc.pre(own.some(job => job.paths !== null))
      const { jobs, diagnostics } = await assemble(sourcesOf(own, 'continue'))
      expect(
        diagnostics.filter(({ message }) => !message.startsWith('success() is false after a skip'))
      ).toEqual([])
      const isBrought = job =>
        changed.includes(job.paths) ||
        own.some(other => [...other.own, ...other.reads].includes(job.id) && isBrought(other))
      const hasPaths = id => own.find(job => job.id === id).paths !== null
      const model = [
        { id: FINDER, waitsFor: [], own: [], reads: [] },
        ...own.map(job => ({
          ...job,
          own: hasPaths(job.id) ? [...job.own, FINDER] : job.own,
          waitsFor: [job.id, ...job.waitsFor].some(hasPaths) ? [...job.waitsFor, FINDER] : job.waitsFor,
          isLeftOut: hasPaths(job.id) && !isBrought(job)
        }))
      ]
      const found = [...jobs[FINDER].steps[1].env.PATHS.matchAll(/(.*):\n {2}(\d)/g)]
      const outputs = {
        [FINDER]: Object.fromEntries(
          found.map(([, name, folder]) => [name, String(changed.includes(Number(folder)))])
        )
      }
      expect(firstDifference(jobs, model, 'continue', Infinity, outputs)).toBeUndefined()
    }),
    PROPERTY(100)
  )
})

test('the usual guard would not pass: it deploys after a timed-out build', () => {
  const draft = { early: false, needs: null, reads: null, condition: CONDITIONS[0] }
  const model = modelOf([
    { ...draft, stage: 0 },
    { ...draft, stage: 1, condition: CONDITIONS[4] },
    { ...draft, stage: 2 }
  ])
  const jobs = {
    j0: {},
    j1: { needs: ['j0'], if: 'vars.j1' },
    j2: { needs: ['j1'], if: "!failure() && !cancelled() && contains('success skipped', needs.j1.result)" }
  }
  expect(firstDifference(jobs, model, 'continue').played).toEqual({
    j0: 'cancelled',
    j1: 'skipped',
    j2: 'success'
  })
})
