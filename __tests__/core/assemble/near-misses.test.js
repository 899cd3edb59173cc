import { follow, HEAD } from '../../support/follower.js'
import { JOB } from '../../support/scratch.js'

// Cases in which a rule that is nearly right gives a wrong workflow, and no error.

const runsOf = ({ steps }) => steps.map(({ run }) => run)
const patching = patches => `jobs: {app: {extend: {patch_steps: [${patches}]}}}`
const withSteps = steps => ({ ci: `${HEAD}jobs: {app: {runs-on: linux, steps: [${steps}]}}` })

describe('a patch', () => {
  test('changes only one place of an aliased step', async () => {
    const { jobs } = await follow(
      withSteps('&tidy {run: tidy}, {run: make}, *tidy'),
      patching('{remove: tidy, nth: 2}')
    )
    expect(runsOf(jobs.app)).toEqual(['tidy', 'make'])
  })

  test('changes only one place of an aliased step that an earlier patch brought', async () => {
    const patches = '{append: [{parallel: [&tidy {run: tidy}, *tidy]}]}, {remove: tidy, nth: 1}'
    const { jobs } = await follow(withSteps('{run: make}'), patching(patches))
    expect(jobs.app.steps[1]).toEqual({ parallel: [{ run: 'tidy' }] })
  })
})

describe('needs: {remove}', () => {
  const library = {
    a: `id: a\nhooks: {one: {lint: {${JOB}}}}`,
    b: `id: b\nhooks: {one: {lint: {${JOB}}}}`,
    ci: `${HEAD}stages: [one, two]\npackages: [a.yml, b.yml]\nhooks: {two: {app: {wait_for_stage: false, needs: [one--a--lint, one--b--lint], ${JOB}}}}`
  }
  const removing = name => follow(library, `jobs: {app: {extend: true, needs: {remove: [${name}]}}}`)

  test('takes nothing where a short id fits two jobs', async () => {
    const { jobs, problems } = await removing('lint')
    expect([jobs.app.needs, problems]).toEqual([
      ['one--a--lint', 'one--b--lint'],
      ['warning manifest:4 nothing-to-remove']
    ])
  })

  test('finds a job in any letter case', async () => {
    expect((await removing('A--Lint')).jobs.app.needs).toEqual(['one--b--lint'])
  })
})

test('replace turns on a job that was off, and can turn one off', async () => {
  const ci = `${HEAD}jobs: {fuzz: {enabled: false, ${JOB}}, app: {${JOB}}}`
  const entry = `jobs: {fuzz: {replace: true, ${JOB}}, app: {replace: true, enabled: false, ${JOB}}}`
  expect(Object.keys((await follow({ ci }, entry)).jobs)).toEqual(['fuzz'])
})

describe('a lock', () => {
  const kit = `id: kit\ninputs: {go: {type: boolean, default: false}}\njobs: {scan: {${JOB}}, ship: {enabled: '$[[ inputs.go ]]', ${JOB}}}`
  const locking = id => ({ kit, ci: `${HEAD}packages: [kit.yml]\nlocked: [${id}]` })

  test.each([
    ['ship', 'with: {go: true}', 'turns it on'],
    ['scan', 'with: {go: false}, paths: [src/**]', 'cannot be given "paths"']
  ])('on %s refuses %s, and says why', async (id, keys, words) => {
    const { diagnostics } = await follow(locking(id), `packages: [{uses: kit.yml, ${keys}}]`)
    expect(diagnostics.filter(({ code }) => code === 'locked').map(({ message }) => message)).toEqual([
      expect.stringContaining(words)
    ])
  })

  test('lets the repository put the package into a stage', async () => {
    const entry = 'stages: [all], packages: [{uses: kit.yml, stage: all}]'
    expect((await follow(locking('scan'), entry)).problems).toEqual([])
  })

  test('lets the repository load a package that the locking one requires', async () => {
    const library = {
      finder: `id: finder\njobs: {find: {if: vars.GO, ${JOB}}}`,
      vault: `id: vault\nrequires: [finder]\nlocked: [seal]\njobs: {seal: {needs: find, ${JOB}}}`,
      ci: `${HEAD}packages: [vault.yml]`
    }
    expect((await follow(library, 'packages: [finder.yml]')).problems).toEqual([])
  })

  test('keeps the stages that a job that is off would have waited for', async () => {
    const ci = `${HEAD}stages: [one, two]\nlocked: [ship]\nhooks:
  one: {unit: {${JOB}}}
  two: {canary: {enabled: false, ${JOB}}, ship: {wait_for_stage: false, needs: canary, ${JOB}}}`
    const { jobs } = await follow({ ci }, 'jobs: {canary: {extend: true, wait_for_stage: false}}')
    expect(jobs.ship.needs).toEqual(['unit'])
  })
})

describe('a list edit', () => {
  const extending = (own, keys) =>
    follow(
      { ci: `${HEAD}jobs: {app: {${own}, steps: [{run: make}]}}` },
      `jobs: {app: {extend: true, ${keys}}}`
    )

  test('puts items on either side of those that stay', async () => {
    const { jobs } = await extending(
      'runs-on: [b, x, c]',
      'runs-on: {append: [d], remove: [x], prepend: [a]}'
    )
    expect(jobs.app['runs-on']).toEqual(['a', 'b', 'c', 'd'])
  })

  test('is not what an axis called "append" is', async () => {
    const { jobs } = await extending('runs-on: linux', 'strategy: {matrix: {append: [x, y]}}')
    expect(jobs.app.strategy).toEqual({ matrix: { append: ['x', 'y'] } })
  })

  test('does not take an expression for one item, since it may give a list', async () => {
    const { problems } = await extending('runs-on: "${{ fromJSON(vars.ON) }}"', 'runs-on: {append: [gpu]}')
    expect(problems).toContain('warning manifest:4 value-dropped')
  })
})

test("a second extend does not bring back a package's variable that the first removed", async () => {
  const library = {
    kit: `id: kit\nenv: {A: a, B: b}\njobs: {app: {${JOB}}}`,
    ci: `${HEAD}packages: [kit.yml]\njobs: {app: {extend: true, env: {A: null}}}`
  }
  expect((await follow(library, 'jobs: {app: {extend: true, name: App}}')).jobs.app.env).toEqual({ B: 'b' })
})

describe("a base's include", () => {
  const withFragment = id => `id: ${id}\nfragments: {setup: {steps: [{run: ${id}}]}}`
  const { ci } = withSteps('{include: setup}')

  test('keeps its meaning when the repository loads another fragment of that name', async () => {
    const library = { kit: withFragment('kit'), more: withFragment('more'), ci: `${ci}\npackages: [kit.yml]` }
    expect(runsOf((await follow(library, 'packages: [more.yml]')).jobs.app)).toEqual(['kit'])
  })

  test("never finds the repository's fragment", async () => {
    const { problems } = await follow({ ci }, '', 'fragments: {setup: {steps: [{run: mine}]}}')
    expect(problems).toEqual(['lib/ci.yml:3 unknown-fragment'])
  })
})

test("a job's own keys lie over its fragments', and a later fragment's over an earlier one's", async () => {
  const fragments = 'fragments: {a: {job: {name: a, env: {X: a}}}, b: {job: {name: b, env: {X: b}}}}'
  const { jobs } = await follow({
    ci: `${HEAD}${fragments}\njobs: {app: {include: [a, b], name: own, ${JOB}}}`
  })
  expect([jobs.app.name, jobs.app.env]).toEqual(['own', { X: 'b' }])
})

test('a step that is off leaves its parallel group, and the last one takes the group with it', async () => {
  const off = '{run: no, enabled: false}'
  const { jobs } = await follow(withSteps(`{parallel: [${off}, {run: a}]}, {parallel: [${off}]}`))
  expect(jobs.app.steps).toEqual([{ parallel: [{ run: 'a' }] }])
})
