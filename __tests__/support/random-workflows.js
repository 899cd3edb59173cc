// Workflows as plain objects, and the edits that people and bots make to them.
import fc from 'fast-check'

export const SAMPLE = () => ({
  name: 'CI',
  on: { push: { branches: ['main'] }, pull_request: null },
  permissions: { contents: 'read' },
  env: { LEVEL: 'info' },
  jobs: Object.fromEntries(
    ['lint', 'unit', 'ship'].map((id, at, ids) => [
      id,
      {
        ...(at > 0 && { needs: [ids[at - 1]] }),
        'runs-on': 'ubuntu-latest',
        'timeout-minutes': 10,
        ...(id === 'unit' && { strategy: { matrix: { node: [22, 24] } } }),
        steps: [
          { uses: 'actions/checkout@v5' },
          { name: 'Set up', uses: 'actions/setup-node@v5', with: { 'node-version': '24', cache: 'npm' } },
          { run: 'npm ci' },
          { id, run: `npm run ${id} -- --reporter dot\necho done` }
        ]
      }
    ])
  )
})

const WORDS = [
  'a',
  'b c',
  '3.10',
  'true',
  'null',
  "it's: #1",
  '$[[ inputs.x ]]',
  '${{ github.sha }}',
  'é\n😀\n',
  ''
]

const pickOf = (list, at) => list[at % list.length]
const jobAt = ({ jobs }, at) => pickOf(Object.values(jobs), at)
const stepAt = (workflow, at) => pickOf(jobAt(workflow, at).steps, at >> 4)
const usesIn = ({ jobs }) => Object.values(jobs).flatMap(job => job.steps.filter(step => step.uses))

const EDITS = {
  name: (workflow, _, word) => (workflow.name = `CI ${word}`),
  env: (workflow, at, word) =>
    (workflow.env = at % 4 ? { ...workflow.env, [`V${at % 3}`]: word } : undefined),
  branch: ({ on }, at) => on.push?.branches.splice(at % 2, at % 3 ? 0 : 1, `b${at % 1000}`),
  event: ({ on }, at) => (at % 2 ? (on.schedule = [{ cron: `${at % 60} 3 * * 1` }]) : delete on.pull_request),
  permissions: (workflow, at) => (workflow.permissions = pickOf([{}, 'read-all', { issues: 'write' }], at)),
  runner: (workflow, at) =>
    (jobAt(workflow, at)['runs-on'] = pickOf(['macos-latest', ['self-hosted', 'big']], at >> 4)),
  timeout: (workflow, at) => (jobAt(workflow, at)['timeout-minutes'] = at % 5 ? 1 + (at % 50) : undefined),
  condition: (workflow, at) => (jobAt(workflow, at).if = `github.ref_name != 'b${at % 3}'`),
  matrix: (workflow, at) => jobAt(workflow, at).strategy?.matrix.node.splice(at % 3, at % 2, 30 + at),
  needs: (workflow, at) => delete jobAt(workflow, at).needs,
  addJob: ({ jobs }, at, word) =>
    (jobs[`more-${at % 2}`] = { 'runs-on': 'ubuntu-latest', steps: [{ run: `echo ${word}` }] }),
  dropJob({ jobs }, at) {
    const id = pickOf(Object.keys(jobs), at)
    if (Object.keys(jobs).length === 1) return
    delete jobs[id]
    for (const job of Object.values(jobs)) if ([job.needs].flat().includes(id)) delete job.needs
  },
  addStep: (workflow, at, word) =>
    jobAt(workflow, at).steps.splice((at >> 4) % 5, 0, { run: `make ${word}` }),
  dropStep(workflow, at) {
    const { steps } = jobAt(workflow, at)
    if (steps.length > 1) steps.splice((at >> 4) % steps.length, 1)
  },
  moveStep(workflow, at) {
    const { steps } = jobAt(workflow, at)
    steps.push(...steps.splice((at >> 4) % steps.length, 1))
  },
  script(workflow, at, word) {
    const step = stepAt(workflow, at)
    if (step.run) step.run = step.run.replace(/\w+$/m, () => `x${word}`)
    else step.with = { ...step.with, [pickOf(['cache', 'token', 'node-version'], at >> 8)]: word }
  },
  bumpAll(workflow, at) {
    const [name] = pickOf(usesIn(workflow), at)?.uses.split('@') ?? []
    for (const step of usesIn(workflow))
      if (step.uses.startsWith(`${name}@`)) step.uses = `${name}@v${6 + (at % 3)}`
  },
  bumpOne(workflow, at) {
    const step = pickOf(usesIn(workflow), at)
    if (step) step.uses = step.uses.replace(/@.*/, '@v9')
  }
}

export const edits = (minLength, maxLength) =>
  fc.array(
    fc.tuple(
      fc.noBias(fc.constantFrom(...Object.keys(EDITS))),
      fc.noBias(fc.nat(100_000)),
      fc.constantFrom(...WORDS)
    ),
    { minLength, maxLength }
  )

export function edited(workflow, changes) {
  const copy = JSON.parse(JSON.stringify(workflow))
  for (const [kind, at, word] of changes) EDITS[kind](copy, at, word)
  return JSON.parse(JSON.stringify(copy))
}

/** Without what has two spellings. */
export const plain = ({ on, jobs, ...root }) => ({
  ...root,
  on: Object.fromEntries(Object.entries(on).map(([event, filters]) => [event, filters ?? {}])),
  jobs: Object.fromEntries(
    Object.entries(jobs).map(([id, job]) => [id, { ...job, needs: [job.needs ?? []].flat().sort() }])
  )
})
