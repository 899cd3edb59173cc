import { follow, HEAD } from '../../support/follower.js'
import { JOB } from '../../support/scratch.js'

const withJob = (keys, more = '') => ({ ci: `${HEAD}jobs:\n  app: {${keys}}\n${more}` })
const withSteps = (steps, more) => withJob(`runs-on: linux, steps: [${steps}]`, more)
const extending = keys => `jobs: {app: {extend: true, ${keys}}}`
const patching = patches => `jobs: {app: {extend: {patch_steps: [${patches}]}}}`
const warned = (code, place = 'manifest:4') => (code ? [`warning ${place} ${code}`] : [])

test.each([
  ['release', 'pull_request: {branches-ignore: {append: [wip]}}', 'nothing-to-edit'],
  ['release', 'pull_request: {branches: {append: [next]}}', 'filter-narrowed'],
  ['release', 'schedule: {append: [{cron: "5 4 * * *"}]}'],
  ['push', 'push: {paths-ignore: {append: [docs/**]}}'],
  ['push', 'push: {branches-ignore: {append: [wip]}}', 'nothing-to-edit'],
  ['{push: {tags: [v*]}}', 'push: {branches-ignore: {append: [wip]}}', 'nothing-to-edit'],
  ['{push: {branches: [main]}}', 'push: {tags-ignore: {prepend: [rc*]}}', 'nothing-to-edit'],
  ['{push: {branches-ignore: [old]}}', 'push: {branches-ignore: {append: [wip]}}'],
  ['{push: {branches-ignore: [old], tags: [v*]}}', 'push: {branches-ignore: null}', 'filter-narrowed'],
  ['{push: {branches: [main], tags-ignore: [rc*]}}', 'push: {tags-ignore: null}', 'filter-narrowed'],
  ['{push: {branches: [main]}}', 'push: {branches: null}'],
  ['{push: {branches: [main]}}', 'push: {branches: null, tags: [v*]}'],
  ['{push: {branches: [main], tags: [v*]}}', 'push: {branches: null, branches-ignore: [wip]}']
])('over the events %s, %s', async (events, edit, code = '') => {
  const ci = `on: ${events}\npermissions: {}\njobs: {app: {${JOB}}}`
  expect((await follow({ ci }, `on: {${edit}}`)).problems).toEqual(warned(code))
})

test.each([
  ['arch: {append: [arm]}', 'nothing-to-edit'],
  ['arch: [arm]'],
  ['go: {append: [3]}'],
  ['include: {append: [{go: 3}]}']
])('a matrix with one axis is given %s', async (edit, code = '') => {
  const { problems } = await follow(
    withJob(`strategy: {matrix: {go: [1, 2]}}, ${JOB}`),
    extending(`strategy: {matrix: {${edit}}}`)
  )
  expect(problems).toEqual(warned(code))
})

test.each([
  ['linux', '{append: [arm64]}', ['linux', 'arm64']],
  ['[linux, x64]', '{remove: [x64]}', ['linux']],
  ['[linux, x64]', '[arm64]', ['arm64']]
])('over runs-on: %s, labels: %s', async (runner, labels, expected) => {
  const { jobs } = await follow(
    withJob(`runs-on: ${runner}, steps: [{run: make}]`),
    extending(`runs-on: {labels: ${labels}}`)
  )
  expect(jobs.app['runs-on']).toEqual({ labels: expected })
})

describe('a fragment that includes another', () => {
  const library = withJob(`needs: [a, b], timeout-minutes: 3, ${JOB}`, `  a: {${JOB}}\n  b: {${JOB}}`)
  const including = (outer, inner = 'name: App', own = '') =>
    follow(
      library,
      extending(`include: outer, ${own}`),
      `fragments: {inner: {job: {${inner}}}, outer: {job: {include: inner, ${outer}}}}`
    )

  test("edits the job's lists and removes its keys", async () => {
    const { jobs, problems } = await including('needs: {remove: [a]}, timeout-minutes: null')
    expect([jobs.app, problems]).toEqual([
      { name: 'App', needs: ['b'], 'runs-on': 'linux', steps: [{ run: 'make' }] },
      []
    ])
  })

  test.each([
    ['enabled: true', '', true],
    ['enabled: null', '', true],
    ['name: App', '', false],
    ['enabled: false', 'enabled: true', true],
    ['enabled: true', 'enabled: false', false]
  ])('has %j over enabled: false, and the entry %j', async (outer, own, isOn) => {
    expect('app' in (await including(outer, 'enabled: false', own)).jobs).toBe(isOn)
  })

  test('is told when its permissions drop the others', async () => {
    const { problems } = await including('name: App', 'permissions: {packages: write}')
    expect(problems).toEqual(warned('permission-dropped', 'manifest:5'))
  })
})

describe('a patch', () => {
  const GROUP = '{parallel: [{id: vet, run: vet}, {id: unit, run: unit}]}'
  const TWO = '{name: Save, run: two}, {name: Save, run: three}'
  const OFF = '{name: Save, run: one, enabled: false}'
  const FRAGMENT = 'fragments: {save: {steps: [{name: Save, run: one}]}}'

  test.each([
    [GROUP, '{after: vet, steps: [{run: more}]}', 'doubtful-patch'],
    [GROUP, '{replace: vet, steps: [{run: first}, {run: second}]}', 'doubtful-patch'],
    [GROUP, '{replace: vet, steps: [{run: first}]}'],
    [GROUP, '{remove: vet}'],
    [`${OFF}, ${TWO}`, '{remove: Save, nth: 2}', 'doubtful-patch'],
    [`${TWO}, ${OFF}`, '{remove: Save, nth: 2}'],
    [`{include: save, enabled: false}, ${TWO}`, '{remove: Save, nth: 1}', 'doubtful-patch'],
    [`${TWO}, {include: save, enabled: false}`, '{remove: Save, nth: 1}'],
    [`${OFF}, {name: Save, run: two}, {run: end}`, '{remove: Save}'],
    ['{id: pack, run: one, enabled: false}, {run: pack}, {run: end}', '{remove: pack}', 'doubtful-patch'],
    [TWO, '{merge: Save, nth: 1, step: {enabled: false}}, {merge: Save, nth: 1, step: {run: four}}'],
    ['{name: Seed, run: seed}, {run: unit}', '{before: unit, steps: [{run: seed}]}', 'doubled-step'],
    ['{uses: actions/setup-go@v6}, {run: unit}', '{prepend: [{uses: actions/setup-go@v5}]}', 'doubled-step'],
    ['{run: seed}, {run: unit}', '{remove: seed}, {append: [{run: seed}]}'],
    ['{run: seed, enabled: false}, {run: unit}', '{prepend: [{run: seed}]}'],
    ['{run: seed}', '{append: [{run: seed, working-directory: web}]}']
  ])('to the steps %s is %s', async (steps, patches, code = '') => {
    expect((await follow(withSteps(steps, FRAGMENT), patching(patches))).problems).toEqual(warned(code))
  })

  test.each([
    ['second', 'must be a whole number'],
    ['0', 'must be at least 1']
  ])('with nth: %s is told that it %s', async (nth, message) => {
    const { diagnostics } = await follow(withSteps(TWO), patching(`{remove: Save, nth: ${nth}}`))
    expect(diagnostics.map(one => one.message)).toEqual([expect.stringContaining(message)])
  })
})

describe('the condition of a job that is off', () => {
  const MAIN = "github.ref_name == 'main'"
  const library = (gate, own) =>
    withJob(`enabled: false, if: "${gate}", ${JOB}`, `  ship: {needs: app, ${own && `if: "${own}", `}${JOB}}`)

  test.each([
    [MAIN, '', 'gate-dropped'],
    [`${MAIN} && vars.GO`, MAIN, 'gate-dropped'],
    [MAIN, `vars.GO && ${MAIN}`],
    [MAIN, 'always()'],
    ['always()', '']
  ])('is %j, and that of the job that needs it %j', async (gate, own, code = '') => {
    expect((await follow(library(gate, own))).problems).toEqual(warned(code, 'lib/ci.yml:4'))
  })

  test.each([['stop', 'gate-dropped'], ['continue']])(
    'in an earlier stage, with on_skip: %s',
    async (onSkip, code = '') => {
      const ci = `${HEAD}stages: [a, b]\non_skip: ${onSkip}\nhooks: {a: {gate: {enabled: false, if: vars.GO, ${JOB}}}, b: {ship: {${JOB}}}}`
      expect((await follow({ ci })).problems).toEqual(warned(code, 'lib/ci.yml:5'))
    }
  )
})

describe('an input', () => {
  const WHEN = '$[[ inputs.when ]]'
  const INPUTS = "inputs: {when: {default: 'true'}}"

  test.each([
    [`if: "${WHEN} && vars.A"`, 'vars.B || vars.C', 'input-precedence'],
    [`if: "\${{ !${WHEN} }}"`, 'vars.B && vars.C', 'input-precedence'],
    [`env: {X: "is \${{ vars.A && ${WHEN} }}"}`, 'vars.B || vars.C', 'input-precedence'],
    [`if: "vars.A && (${WHEN})"`, 'vars.B || vars.C'],
    [`if: "vars.A && ${WHEN}"`, 'vars.B && vars.C'],
    [`if: "vars.A || ${WHEN}"`, 'vars.B && vars.C'],
    [`if: "vars.A == '${WHEN}'"`, 'b || c'],
    [`env: {X: "a && ${WHEN}"}`, 'b || c']
  ])('in %s has the value %s', async (keys, value, code = '') => {
    const { problems } = await follow(withJob(`${keys}, ${JOB}`, INPUTS), `with: {when: ${value}}`)
    expect(problems).toEqual(warned(code, 'lib/ci.yml:4'))
  })

  test('is followed through a fragment to its condition', async () => {
    const fragments = `fragments: {go: {inputs: {if: {}}, steps: [{run: go, if: "($[[ inputs.if ]])"}]}}`
    const library = withSteps(`{include: go, with: {if: "vars.A && ${WHEN}"}}`, `${INPUTS}\n${fragments}`)
    expect((await follow(library, 'with: {when: vars.B || vars.C}')).problems).toEqual(
      warned('input-precedence', 'lib/ci.yml:4')
    )
  })

  const reading = own => `fragments: {go: {inputs: {${own}}, steps: [{run: "go ${WHEN}"}]}}`
  test.each([
    [`# ${WHEN}`, 'unused-input'],
    [reading('when: {default: a}'), 'unused-input'],
    [reading(`when: {default: "${WHEN}"}`)],
    [reading('')],
    [`name: "${WHEN}"`]
  ])('is given a value, and its file has %s', async (more, code = '') => {
    const library = withJob(JOB, `${INPUTS}\n${more}`)
    expect((await follow(library, 'with: {when: x}')).problems).toEqual(warned(code))
    expect((await follow(library, '', 'with: {when: x}')).problems).toEqual(warned(code, 'manifest:5'))
  })

  test('of a package or a fragment that does not read it is given a value', async () => {
    const library = {
      ...withJob(JOB),
      kit: `id: kit\n${INPUTS}\nfragments: {go: {${INPUTS}, steps: [{run: go}]}}`
    }
    for (const entry of [
      'packages: [{uses: kit.yml, with: {when: x}}]',
      `packages: [kit.yml], ${patching('{append: [{include: go, with: {when: x}}]}')}`
    ])
      expect((await follow(library, entry)).problems).toEqual(warned('unused-input'))
  })

  test("is given the root's value, which only a lower base reads", async () => {
    const root = withJob(JOB, `${INPUTS}\nname: "${WHEN}"`).ci
    expect(
      (await follow({ root, ci: `extends: root.yml\n${INPUTS}` }, '', 'with: {when: x}')).problems
    ).toEqual([])
  })
})

describe("a base's actions", () => {
  const PIN = 'c'.repeat(40)
  const library = ref =>
    withSteps(
      "{uses: acme/tool@v9}, {uses: 'acme/tool@$[[ inputs.ref ]]'}",
      `inputs: {ref: {default: v9}}\nactions: {acme/tool: ${ref}}`
    )
  const refsOf = ({ jobs }) => jobs.app.steps.map(({ uses }) => uses.split('@')[1])

  test.each([
    ['v3', 'v2', 'v3'],
    ['v3', 'v4', 'v4'],
    ['v3', 'v3.1.0', 'v3'],
    ['v3', 'main', 'main'],
    ['v3', PIN, PIN]
  ])('say %s where the repository wrote %s', async (ref, own, expected) => {
    const result = await follow(
      library(ref),
      `with: {ref: ${own}}, ${patching(`{append: [{uses: acme/tool@${own}}, {include: mine}]}`)}`,
      `fragments: {mine: {steps: [{uses: acme/tool@${own}}]}}`
    )
    expect(refsOf(result)).toEqual([ref, expected, expected, expected])
  })

  test.each([
    ['v3.0.0', PIN],
    ['v2.9.0', 'v3']
  ])('say v3 where the repository pinned %s in its package', async (version, expected) => {
    const own = `id: own\njobs:\n  mine:\n    uses: acme/tool/.github/workflows/w.yml@${PIN} # ${version}`
    const { jobs } = await follow(library('v3'), 'packages: [./own.yml]', '', { 'own.yml': own })
    expect(jobs.mine.uses.split('@')[1]).toBe(expected)
  })

  test("give way to the repository's own, which may lower anything", async () => {
    const result = await follow(library('v3'), 'with: {ref: v4}', 'actions: {acme/tool: v1}')
    expect(refsOf(result)).toEqual(['v1', 'v1'])
  })
})

test.each([
  [withJob(`enabled: false, ${JOB}`), false],
  [{ root: withJob(JOB).ci, ci: 'extends: root.yml\njobs: {app: {disable: true}}' }, false],
  [withJob(JOB), true]
])(
  "a job with the id of the library's is told to extend it only if that is on: %#",
  async (library, isOn) => {
    const { diagnostics } = await follow(library, `jobs: {app: {${JOB}}}`)
    const { hint } = diagnostics.find(({ code }) => code === 'duplicate-id')
    expect([hint.includes('extend'), hint.includes('replace')]).toEqual([isOn, true])
  }
)
